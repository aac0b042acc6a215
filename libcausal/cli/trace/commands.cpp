#include "trace/commands.hpp"

#include "trace/ancestry.hpp"
#include "trace/check_report.hpp"
#include "trace/event_explainer.hpp"
#include "trace/files.hpp"
#include "trace/page.hpp"
#include "trace/perfetto_export.hpp"
#include "trace/reader.hpp"
#include "trace/shiviz_export.hpp"
#include "trace/svg.hpp"
#include "trace/trouble.hpp"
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

/// A logger may leave out events, and the order of the rest is still right. But
/// ShiViz's format has no way to skip a number.
findings::gap_is gaps_for(const request& args) {
  return args.what == action::check
             || (args.what == action::export_to
                 && args.format == export_format::shiviz)
           ? findings::gap_is::problem
           : findings::gap_is::note;
}

class command {
public:
  /// Refuses what it can before any file is read.
  command(const request& args, progress& meter)
    : args_(args),
      meter_(meter),
      files_(args.operands),
      found_(gaps_for(args)) {
    if (args.what == action::why)
      split_off_events();
    if (args.what == action::view)
      medium_ = medium_of(args.output_file);
    for (const auto& path : files_)
      if (is_same_file(path, args.output_file))
        throw trouble{printable(path) + " is an input; write to another file"};
  }

  answer run() && {
    read();
    auto text = produce();
    if (!args_.output_file.empty())
      save(args_.output_file, std::exchange(text, {}));
    return {std::move(text), found_.notes(),
            args_.what == action::check && found_.problem_count() > 0};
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
    reader in{args_.syntax, found_, meter_};
    for (const auto& path : files_)
      in.add(path, load(path));
    runs_ = std::move(in).finish();
    if (auto number = args_.execution) {
      if (*number - 1 >= runs_.size())
        throw trouble{concat({"there is no execution ", std::to_string(*number),
                              "; the input has ", grouped(runs_.size())})};
      std::swap(runs_.front(), runs_[*number - 1]);
      runs_.resize(1);
    }
  }

  std::string produce() {
    if (args_.what == action::check) {
      check_report result{runs_, found_, meter_};
      return args_.json ? result.json() : result.text();
    }
    demand_soundness();
    if (args_.what == action::export_to)
      return args_.format == export_format::shiviz ? to_shiviz(runs_, meter_)
                                                   : to_perfetto(runs_, meter_);
    if (runs_.size() > 1)
      found_.add_note(file_id{}, "this is the first of "
                                   + counted(runs_.size(), "execution")
                                   + "; --execution chooses another");
    return args_.what == action::why ? why(runs_.front()) : view(runs_.front());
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
    event_explainer teller{run, found_, args_.messages};
    auto first = event_named(run, events_.front());
    return events_.size() == 1
             ? teller.why(first)
             : teller.relate(first, event_named(run, events_.back()));
  }

  std::string view(const execution& run) const {
    auto plan = lay_out(run, excerpt{run, args_.part});
    auto title = files_.front().substr(files_.front().rfind('/') + 1);
    if (files_.size() > 1)
      title += " and " + counted(files_.size() - 1, "more file");
    if (!run.label.empty())
      title += ": " + run.label;
    return medium_ == medium::page ? to_page(plan, found_, title)
                                   : to_svg(plan, found_.notes(), title);
  }

  const request& args_;
  progress& meter_;
  std::vector<std::string> files_;
  std::vector<std::string> events_;
  medium medium_ = medium::page;
  findings found_;
  std::vector<execution> runs_;
};

} // namespace

answer carry_out(const request& args, progress& meter) {
  return command{args, meter}.run();
}

bool run_on_console(const request& args) {
  auto meter = isatty(STDERR_FILENO) != 0
                 ? progress{std::cerr, progress_interval}
                 : progress{};
  auto result = carry_out(args, meter);
  meter.clear();
  for (const auto& note : result.notes)
    std::cerr << note << '\n';
  if (!(std::cout << result.text << std::flush))
    throw trouble{"cannot write to the standard output"};
  return result.has_finding;
}

} // namespace causal::cli::trace
