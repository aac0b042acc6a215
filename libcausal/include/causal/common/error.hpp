#pragma once

#include "causal/common/types.hpp"

#include <exception>
#include <string>

namespace causal {

/// The codes of the library's errors. Each error also has a text that says
/// what happened, to what, and what to do next.
enum class errc : uint8_t {
  /// The system's config has not been passed to `causal::init`.
  not_initialized = 1,
  /// An option or an argument has a value that makes no sense.
  invalid_argument,
  /// Two actors claim the same name or priority.
  duplicate,
  /// A state or a message cannot be serialized.
  unserializable,
  /// An actor did not do its part in time.
  timeout,
  /// A snapshot has no state of that name.
  unknown_name,
  /// A snapshot has a state of that name, but of another type.
  type_mismatch,
  /// A service has as many open requests as it accepts.
  limit_reached,
  /// A service ended before it could answer.
  stopped,
  /// A node that is needed is away, or has gone before it did its part.
  node_lost,
  /// This node cannot listen, or another refuses what it has sent.
  network_failure,
  /// A file cannot be read or written, is damaged, or is in use.
  unusable_file,
  /// A stored snapshot is not what was written.
  damaged,
  /// A file is not a store, or has a format that this program cannot read.
  wrong_format,
  /// The declared channels do not carry all messages, or all markers.
  broken_graph,
  /// A restore is unfinished, or was given up.
  restoring,
  /// A causal actor has called a function that would wait for that actor.
  would_deadlock,
  /// A snapshot is not stored, since a node has lost the states that the newest
  /// stored one has.
  node_restarted,
};

std::string to_string(errc x);

CAUSAL_INSPECT_AS_INTEGER(errc)

/// Returns the text of an error of this library, or else `to_string(x)`.
std::string describe(const caf::error& x);

namespace detail {

caf::error fail(errc code, std::string text);

/// Runs the user's code in `f`, which returns why it has failed or an empty
/// string, and turns an exception into such a reason.
template <class F>
std::string failure_of(F f) {
  try {
    return f();
  } catch (const std::exception& thrown) {
    return std::string{"it threw: "} + thrown.what();
  } catch (...) {
    return "it threw an exception";
  }
}

/// Puts a user's text in quotes, and makes it printable.
std::string in_quotes(const std::string& text);

} // namespace detail

} // namespace causal

CAUSAL_ERROR_CODE_ENUM(causal::errc)
