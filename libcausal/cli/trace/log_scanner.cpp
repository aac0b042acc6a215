#include "trace/log_scanner.hpp"

#include "trace/limits.hpp"
#include "trace/pattern.hpp"
#include "trace/trouble.hpp"
#include "trace/words.hpp"

#include <algorithm>

namespace causal::cli::trace {

namespace {

/// Blank lines and trailing spaces are mostly noise. But an event with no text
/// leaves just those, and a pattern can ask for them. So a file that has them
/// is scanned with and without, and the scan with more events counts.
enum class keeping { text_only, blank_lines, everything };

class scan {
public:
  scan(const log_layout& layout, keeping kept, file_id file,
       const findings& found)
    : unmatched(layout.title),
      file_(file),
      found_(found),
      event_(layout.syntax.event, "the pattern"),
      host_(required("host")),
      clock_(required("clock")),
      text_(required("event")) {
    if (!layout.syntax.delimiter.empty())
      delimiter_.emplace(layout.syntax.delimiter, "the delimiter");
    copy_lines(layout.body, kept);
  }

  void run(progress& meter) {
    std::string_view all = *log.text;
    meter.begin("Matching", all.size());
    std::string label;
    size_t from = 0;
    while (delimiter_ && find(*delimiter_, "the delimiter", all, from)) {
      auto match = (*delimiter_)[pattern::group_id::whole];
      auto end = offset_of(match.data());
      read_section(all.substr(from, end - from), label, meter);
      cover(match);
      auto name = delimiter_->group("trace");
      label = name ? (*delimiter_)[*name] : "";
      from = end + match.size();
    }
    read_section(all.substr(from), label, meter);
    for (const auto& x : lines_)
      if (!x.is_accounted_for)
        unmatched.add(x.number);
  }

  scanned_log log;
  line_tally unmatched;
  /// The records whose clock names their host.
  size_t plausible = 0;
  bool saw_blank_line = false;
  bool saw_trailing_space = false;

private:
  struct line {
    size_t offset;
    line_number number;
    bool is_accounted_for;
  };

  pattern::group_id required(const char* name) const {
    if (auto group = event_.group(name))
      return *group;
    throw trouble{concat({"the pattern for ", printable(found_.name_of(file_)),
                          " lacks the group (?<", name,
                          ">...); it needs host, clock and event"})};
  }

  void copy_lines(line_cursor at, keeping kept) {
    std::string text;
    text.reserve(at.rest().size());
    while (at.next()) {
      auto trimmed = at.trimmed();
      saw_blank_line |= trimmed.empty();
      saw_trailing_space |= trimmed.size() != at.line().size();
      if (trimmed.empty() && kept == keeping::text_only)
        continue;
      lines_.push_back({text.size(), at.number(), trimmed.empty()});
      text.append(kept == keeping::everything ? at.line() : trimmed) += '\n';
    }
    log.text = std::make_unique<std::string>(std::move(text));
  }

  size_t offset_of(const char* x) const noexcept {
    return static_cast<size_t>(x - log.text->data());
  }

  std::vector<line>::iterator line_at(const char* x) {
    auto is_reached = [offset = offset_of(x)](const line& candidate) {
      return candidate.offset <= offset;
    };
    return std::partition_point(lines_.begin(), lines_.end(), is_reached) - 1;
  }

  void cover(std::string_view match) {
    auto end = offset_of(match.data()) + match.size();
    for (auto x = line_at(match.data()); x != lines_.end() && x->offset < end;
         ++x)
      x->is_accounted_for = true;
  }

  bool find(pattern& what, std::string_view role, std::string_view subject,
            size_t from) {
    auto outcome = what.find(subject, from);
    if (outcome == pattern::outcome::runaway)
      throw trouble{concat(
        {found_.name_of({file_, line_at(what.position())->number}), ": ", role,
         " backtracks too much here; begin it with ^, and avoid a repetition "
         "in a repetition, such as (.*)*"})};
    return outcome == pattern::outcome::match;
  }

  void read_section(std::string_view text, const std::string& label,
                    progress& meter) {
    std::vector<log_record> records;
    for (size_t from = 0; find(event_, "the pattern", text, from);) {
      auto match = event_[pattern::group_id::whole];
      auto clock = event_[clock_];
      auto number
        = line_at(clock.empty() ? match.data() : clock.data())->number;
      records.push_back({{file_, number}, event_[host_], clock, event_[text_]});
      plausible += contains(clock, event_[host_]) ? 1U : 0U;
      check_event_count(++record_count_);
      cover(match);
      meter.reach(offset_of(match.data()));
      from = static_cast<size_t>(match.data() - text.data()) + match.size();
    }
    if (!records.empty())
      log.sections.push_back({label, std::move(records)});
  }

  file_id file_;
  const findings& found_;
  pattern event_;
  pattern::group_id host_;
  pattern::group_id clock_;
  pattern::group_id text_;
  std::optional<pattern> delimiter_;
  std::vector<line> lines_;
  size_t record_count_ = 0;
};

trouble no_events(const log_layout& layout, const std::string& name) {
  auto at = layout.body;
  if (!at.next_filled())
    return trouble{printable(name)
                   + " has no events; check that the program "
                     "which writes it has run"};
  auto sample = concat(
    {"line ", std::to_string(at.number()), " is ", in_quotes(at.trimmed())});
  if (layout.is_guessed)
    return trouble{concat(
      {printable(name), " is neither a trace nor a log in GoVector's layout (",
       sample, "); describe its events with --regex, as in --regex='",
       R"((?<host>\S*) (?<clock>{.*})\n(?<event>.*)')"})};
  return trouble{concat({"the pattern matches nothing in ", printable(name),
                         " (", sample, "); correct it with --regex"})};
}

} // namespace

scanned_log scan_log(std::string_view text, file_id file,
                     const log_syntax& given, findings& found,
                     progress& meter) {
  auto layout = layout_of(text, given);
  auto scan_with = [&](keeping kept) {
    auto result = std::make_unique<scan>(layout, kept, file, found);
    result->run(meter);
    return result;
  };
  auto best = scan_with(keeping::text_only);
  auto consider = [&best](std::unique_ptr<scan> other) {
    if (other->plausible > best->plausible)
      best = std::move(other);
  };
  if (best->saw_blank_line)
    consider(scan_with(keeping::blank_lines));
  if (best->saw_trailing_space && best->unmatched.count > 0)
    consider(scan_with(keeping::everything));
  if (best->log.sections.empty())
    throw no_events(layout, found.name_of(file));
  if (best->unmatched.count > 0)
    found.add_note(file, "the pattern did not match "
                           + best->unmatched.in_words("line"));
  return std::move(best->log);
}

} // namespace causal::cli::trace
