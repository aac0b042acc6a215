#pragma once

#include "causal/event_observer.hpp"
#include "services/trace/json_line.hpp"
#include "services/trace/trace_file.hpp"

#include <caf/fwd.hpp>

namespace causal::detail {

class runtime;

/// The values of the options under `causal.trace`.
struct trace_settings {
  /// Empty for no trace.
  std::string file;
  uint64_t max_size = uint64_t{1} << 30U;
  bool with_contents = false;
};

/// Writes what happens in one system as the lines that docs/formats.md lists.
/// Each event names its direct cause in place of a vector clock, whose size
/// would grow with the number of actors. Thread-safe.
class recorder final : public event_observer {
public:
  static constexpr int version = 1;

  /// Gives `home` a recorder, or says on the standard error why it gets none.
  static void install(runtime& home, const trace_settings& config);

  /// Null unless `causal.trace.file` names a file that can be written.
  static recorder* of(runtime& home);

  /// Use `install`.
  recorder(caf::actor_system& sys, origin_id origin, bool with_contents,
           std::unique_ptr<trace_file> file);

  void close() { file_->close(); }

  // -- events -----------------------------------------------------------------

  bool wants_contents() const override { return with_contents_; }

  void on_spawn(const stamp& at, caf::actor_id child) override;

  void on_start(const stamp& at, const stamp& spawn) override;

  void on_send(const stamp& at, const observed_message& x) override;

  void on_receive(const stamp& at, const stamp& send,
                  const observed_message& x) override;

  void on_local(const stamp& at, std::string_view label) override;

  void on_restore(const stamp& at, const stamp& saved) override;

  void on_exit(const stamp& at, const caf::error& reason) override;

  void on_name(actor_uid actor, std::string_view name,
               bool is_enrolled) override;

  void on_cut(epoch which, const stamp& latest) override;

  // -- what other services add ------------------------------------------------

  void node(const std::string& name);

  void snapshot(epoch which, uint64_t number, origin_id starter);

  void leader(const std::string& election, const std::string& member,
              uint64_t term, bool is_mine, wall_time now);

private:
  void add_cause(json_line& line, const stamp& cause) const;

  void add_message(json_line& line, const observed_message& x) const;

  void write(json_line& line) { file_->write(line.finish()); }

  caf::actor_system* sys_;
  origin_id origin_;
  bool with_contents_;
  std::unique_ptr<trace_file> file_;
};

} // namespace causal::detail
