#include "trace/commands.hpp"

#include "trace/ancestry.hpp"
#include "trace/files.hpp"
#include "trace/page.hpp"
#include "trace/perfetto_export.hpp"
#include "trace/reader.hpp"
#include "trace/shiviz_export.hpp"
#include "trace/svg.hpp"
#include "trace/trouble.hpp"
#include "trace/verdict.hpp"
#include "trace/why.hpp"
#include "trace/words.hpp"

#include <algorithm>
#include <iostream>

#include <unistd.h>

namespace causal::cli::trace {

namespace {

constexpr std::chrono::milliseconds progress_interval{200};

enum class medium : uint8_t { page, picture };

medium medium_of(const std::string& path) {
  auto ending = path.substr(std::min(path.rfind('.'), path.size()));
  for (auto& c : ending)
    c = static_cast<char>(std::tolower(static_cast<uint8_t>(c)));
  if (ending == ".html" || ending == ".htm")
    return medium::page;
  if (ending == ".svg")
    return medium::picture;
  throw trouble{concat({"cannot tell what to draw from the name ",
                        in_quotes(path), "; end it with .html or .svg"})};
}

/// A logger may leave out events, and the rest still tell a true story. But
/// ShiViz's format has no way to skip a number.
findings::gap_is gaps_for(const request& wish) {
  return wish.what == action::check
             || (wish.what == action::export_to
                 && wish.format == export_format::shiviz)
           ? findings::gap_is::problem
           : findings::gap_is::note;
}

class command {
public:
  /// Refuses what it can before any file is read.
  command(const request& wish, progress& meter)
    : wish_(wish),
      meter_(meter),
      files_(wish.operands),
      found_(gaps_for(wish)) {
    if (wish.what == action::why)
      split_off_events();
    if (wish.what == action::view)
      medium_ = medium_of(wish.output_file);
    for (const auto& path : files_)
      if (is_same_file(path, wish.output_file))
        throw trouble{printable(path) + " is an input; write to another file"};
  }

  answer run() && {
    read();
    auto text = produce();
    if (!wish_.output_file.empty())
      save(wish_.output_file, std::exchange(text, {}));
    return {std::move(text), found_.notes(),
            wish_.what == action::check && found_.problem_count() > 0};
  }

private:
  void split_off_events() {
    if (files_.size() < 2)
      throw trouble{"name an event after the files, as in HOST:NUMBER"};
    do {
      events_.insert(events_.begin(), std::move(files_.back()));
      files_.pop_back();
    } while (events_.size() < 2 && files_.size() > 1
             && !is_file(files_.back()));
  }

  void read() {
    reader in{wish_.syntax, found_, meter_};
    for (const auto& path : files_)
      in.add(path, load(path));
    runs_ = std::move(in).finish();
    if (auto number = wish_.execution) {
      if (*number - 1 >= runs_.size())
        throw trouble{concat({"there is no execution ", std::to_string(*number),
                              "; the input has ", grouped(runs_.size())})};
      std::swap(runs_.front(), runs_[*number - 1]);
      runs_.resize(1);
    }
  }

  std::string produce() {
    if (wish_.what == action::check) {
      verdict result{runs_, found_, meter_};
      return wish_.json ? result.json() : result.text();
    }
    demand_soundness();
    if (wish_.what == action::export_to)
      return wish_.format == export_format::shiviz ? to_shiviz(runs_, meter_)
                                                   : to_perfetto(runs_, meter_);
    if (runs_.size() > 1)
      found_.add_note(file_id{}, "this is the first of "
                                   + counted(runs_.size(), "execution")
                                   + "; --execution chooses another");
    return wish_.what == action::why ? why(runs_.front()) : view(runs_.front());
  }

  void demand_soundness() const {
    if (std::all_of(runs_.begin(), runs_.end(),
                    [](const execution& x) { return x.is_sound; }))
      return;
    const auto& first = found_.problems().front();
    throw trouble{concat(
      {found_.name_of(first.where), ": ", first.text,
       "; mend the input first: `causal trace check` finds ",
       counted(found_.problem_count() + found_.noted_gap_count(), "problem")})};
  }

  std::string why(const execution& run) const {
    narrator teller{run, found_, wish_.messages};
    auto first = event_named(run, events_.front());
    return events_.size() == 1
             ? teller.why(first)
             : teller.relate(first, event_named(run, events_.back()));
  }

  std::string view(const execution& run) const {
    auto plan = lay_out(run, excerpt{run, wish_.part});
    auto title = files_.front().substr(files_.front().rfind('/') + 1);
    if (files_.size() > 1)
      title += " and " + counted(files_.size() - 1, "more file");
    if (!run.label.empty())
      title += ": " + run.label;
    return medium_ == medium::page ? to_page(plan, found_, title)
                                   : to_svg(plan, found_.notes(), title);
  }

  const request& wish_;
  progress& meter_;
  std::vector<std::string> files_;
  std::vector<std::string> events_;
  medium medium_ = medium::page;
  findings found_;
  std::vector<execution> runs_;
};

} // namespace

answer carry_out(const request& wish, progress& meter) {
  return command{wish, meter}.run();
}

bool run_on_console(const request& wish) {
  auto meter = isatty(STDERR_FILENO) != 0
                 ? progress{std::cerr, progress_interval}
                 : progress{};
  auto result = carry_out(wish, meter);
  meter.clear();
  for (const auto& note : result.notes)
    std::cerr << note << '\n';
  if (!(std::cout << result.text << std::flush))
    throw trouble{"cannot write to the standard output"};
  return result.has_finding;
}

} // namespace causal::cli::trace
