#pragma once

#include "trace/json.hpp"

#include "causal/clock/actor_uid.hpp"

#include <optional>

namespace causal::cli::trace {

/// The fields of one line of a trace, with their types checked.
///
/// A field that is missing or wrong reads as zero or empty and leaves a flaw,
/// so a caller reads all that it needs and then asks once.
class trace_line {
public:
  /// Returns false unless `text` is a JSON object.
  bool read(std::string_view text);

  /// The first that was met, or empty.
  const std::string& flaw() const noexcept { return flaw_; }

  // A path is a key, or one within the cause, as in "cause.actor".

  bool has(std::string_view path) const { return find(path) != nullptr; }

  uint64_t count(std::string_view path, uint64_t least = 0,
                 uint64_t most = UINT64_MAX);

  std::string_view text(std::string_view path);

  /// Empty if there is no such field.
  std::string_view optional_text(std::string_view path);

  bool is_true(std::string_view path) const;

  origin_id origin(std::string_view path);

private:
  const json_field* find(std::string_view path) const;

  void demand(std::string_view path, std::string_view what);

  std::vector<json_field> fields_;
  std::string flaw_;
};

/// In hexadecimal, as in a trace.
std::string name_of(origin_id x);

} // namespace causal::cli::trace
