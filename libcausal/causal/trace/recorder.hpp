#pragma once

#include "causal/clock/envelope.hpp"
#include "causal/common/settings.hpp"
#include "causal/trace/json_line.hpp"
#include "causal/trace/trace_file.hpp"

#include <caf/fwd.hpp>

namespace causal::detail {

/// Writes what happens in one system as the lines that docs/formats.md lists.
/// Each event names its cause, and so needs no vector. Thread-safe.
class recorder {
public:
  static constexpr int version = 1;

  /// Says why on the standard error if it returns null.
  static std::unique_ptr<recorder>
  open(caf::actor_system& sys, origin_id origin, const trace_settings& config);

  /// Use `open`.
  recorder(caf::actor_system& sys, origin_id origin, bool with_contents,
           std::unique_ptr<trace_file> file);

  void close() { file_->close(); }

  // -- the fields of a message ------------------------------------------------

  json_line describe(const caf::mailbox_element& x) const;

  json_line describe(const caf::message& x) const;

  static json_line state_transfer();

  static json_line callback();

  // -- events -----------------------------------------------------------------

  void start(const stamp& at, const stamp& spawn, epoch colour);

  void spawn(const stamp& at, caf::actor_id child);

  /// The receiver is null if it is not known.
  void send(const stamp& at, const json_line& message,
            const caf::actor_control_block* receiver);

  /// Without content, it is a member's state.
  void multicast(const stamp& at, const caf::message* content,
                 const std::string& group);

  void receive(const stamp& at, const stamp& send, const json_line& message);

  void local(const stamp& at, std::string_view label);

  void restore(const stamp& at, const stamp& saved);

  void exit(const stamp& at, const caf::error& reason);

  // -- the rest ---------------------------------------------------------------

  void node(const std::string& name);

  void name(caf::actor_id actor, std::string_view text, bool is_enrolled);

  void cut(epoch which, const stamp& latest);

  void snapshot(epoch which, uint64_t number, origin_id starter);

  void leader(const std::string& election, const std::string& member,
              uint64_t term, bool is_mine, wall_time now);

private:
  void add_cause(json_line& line, const stamp& cause) const;

  void write(json_line& line) { file_->write(line.finish()); }

  caf::actor_system* sys_;
  origin_id origin_;
  bool with_contents_;
  std::unique_ptr<trace_file> file_;
};

} // namespace causal::detail
