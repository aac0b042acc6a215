#include "trace/log_layout.hpp"

#include "trace/limits.hpp"
#include "trace/pattern.hpp"
#include "trace/trouble.hpp"
#include "trace/words.hpp"

namespace causal::cli::trace {

namespace {

/// GoVector can put a time before the host.
constexpr std::string_view clock_line
  = R"(^[ \t]*(?:\d+ )?(?<host>\S+)[ \t]+(?<clock>\{.*\})$)";

/// Each process of one run writes its own date here, so that is no label.
constexpr std::string_view govector_delimiter
  = R"(^=== (?:Execution #[A-Z][a-z]{2} .*|(?<trace>.*)) ===$)";

bool is_pattern(std::string_view line) {
  return contains(line, "(?<host>") || contains(line, "(?<clock>");
}

std::string_view within_limit(std::string_view source) {
  if (source.size() > limits::pattern_bytes)
    throw trouble{concat({in_quotes(source), " is over the limit of ",
                          counted(limits::pattern_bytes, "byte"),
                          " for a pattern; give a shorter one"})};
  return source;
}

/// Anchors a pattern to whole lines, as ShiViz does with those in its header.
std::string anchored(std::string_view source) {
  return concat({"^(?:", within_limit(source), ")$"});
}

/// Editors add and remove blank lines, so the second line of a header cannot be
/// told by its place alone.
bool is_delimiter(const line_cursor& header, const line_cursor& next,
                  const std::string& event_source) {
  if (contains(next.line(), "(?<trace>"))
    return true;
  if (next.number() != header.number() + 1)
    return false;
  std::string sample;
  auto at = header;
  for (size_t i = 0; i < limits::title_lines && at.next_filled(); ++i)
    sample.append(at.trimmed()) += '\n';
  pattern event{event_source, "the pattern"};
  return event.find(sample) != pattern::outcome::match
         || event[pattern::group_id::whole].data() != sample.data();
}

std::optional<log_layout> read_header(std::string_view text,
                                      const std::string& given_event) {
  line_tally title;
  for (line_cursor at{text};
       title.count <= limits::title_lines && at.next_filled();
       title.add(at.number())) {
    if (!is_pattern(at.line()))
      continue;
    log_layout result{
      {given_event.empty() ? anchored(at.trimmed()) : given_event}, at, title};
    if (at.next_filled()
        && is_delimiter(result.body, at, result.syntax.event)) {
      result.syntax.delimiter = anchored(at.trimmed());
      result.body = at;
    }
    return result;
  }
  return std::nullopt;
}

/// A title can stand above the first clock and a footer below the last, so the
/// clock is taken to come second only if it also ends the file.
std::string guess_pattern(std::string_view text) {
  pattern clock{clock_line, "the pattern"};
  auto is_clock = [&clock](std::string_view line) {
    return clock.find(line) == pattern::outcome::match
           && contains(clock[*clock.group("clock")],
                       concat({"\"", clock[*clock.group("host")], "\""}));
  };
  std::string_view first;
  std::string_view last;
  for (line_cursor at{text}; at.next_filled();) {
    last = at.trimmed();
    first = first.empty() ? last : first;
  }
  return is_clock(last) && !is_clock(first)
           ? concat({R"(^(?<event>.*)\n)", clock_line})
           : concat({clock_line, R"(\n(?<event>.*))"});
}

} // namespace

log_layout layout_of(std::string_view text, const log_syntax& given) {
  within_limit(given.event);
  within_limit(given.delimiter);
  auto result = read_header(text, given.event)
                  .value_or(log_layout{given, line_cursor{text}});
  if (result.syntax.event.empty()) {
    result.syntax = {guess_pattern(text), std::string{govector_delimiter}};
    result.is_guessed = true;
  }
  if (!given.delimiter.empty())
    result.syntax.delimiter = given.delimiter;
  return result;
}

} // namespace causal::cli::trace
