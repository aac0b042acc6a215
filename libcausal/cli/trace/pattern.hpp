#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace causal::cli::trace {

/// A multi-line regular expression in JavaScript's syntax, whose search takes
/// linear time or is given up.
///
/// PCRE2's own limit starts afresh at each position and overlooks long runs
/// such as `\S*`, so a search could still take hours. Here all steps share one
/// budget, which is refilled only as the search advances through the text.
class pattern {
public:
  enum class outcome { match, none, runaway };
  enum class group_id : unsigned { whole };

  /// @param role names it in an error, as in "the delimiter".
  pattern(std::string_view source, std::string_view role);
  ~pattern();

  std::optional<group_id> group(const char* name) const;

  /// Finds the next match that is not empty.
  /// @pre `subject` is UTF-8, and a character begins at `from`.
  outcome find(std::string_view subject, size_t from = 0);

  /// A part of the latest match; empty if the group took no part.
  std::string_view operator[](group_id x) const noexcept;

  /// Where the latest attempt began.
  const char* position() const noexcept;

private:
  struct engine;

  std::unique_ptr<engine> engine_;
};

} // namespace causal::cli::trace
