#pragma once

#include "cluster/network.hpp"
#include "services/restore/restore_desk.hpp"
#include "services/snapshot/node_runs.hpp"

#include <condition_variable>
#include <set>

namespace causal::detail {

constexpr topic restore_topic{5};

constexpr std::chrono::hours max_restore_timeout{24 * 365};

/// The steps of a restore. The leading node has each node take each step before
/// any takes the next. So no actor runs before all messages are back in flight,
/// and none can overtake them.
enum class restore_step : uint8_t { offer, claims, settle, release, answer };

/// Holds this node's desk, leads a restore, and follows another node's.
class restore_service final : public node_service {
public:
  /// Called once, before the network starts.
  void attach(runtime& home) { home_ = &home; }

  // -- restore_service.cpp: this node's desk, on any thread -------------------

  /// Without a `leader`, this node leads.
  caf::error open(runtime& home, archive_ptr contents, link_id leader = {});

  bool is_claimed(const std::string& name) const {
    return desk()->is_claimed(name);
  }

  caf::error await_offer(caf::timespan timeout);

  // -- leading.cpp: for the thread that restores ------------------------------

  caf::error offer_to_others(archive& contents, caf::timespan timeout);

  caf::error settle_all(caf::timespan timeout);

  /// Lets the actors of `runs` go on, or without any, ends them.
  caf::error release_all(const std::optional<node_runs>& runs,
                         caf::timespan timeout);

  // -- restore_service.cpp: on the network thread -----------------------------

  void on_up(link_id link, const node_identity&) override {
    links_.insert(link);
  }

  void on_down(link_id link, const std::string& loss) override;

  bool on_control_message(link_id from, byte_reader& letter) override;

  void on_stop() override { worker_ = nullptr; }

private:
  /// One step at all other nodes.
  struct round {
    uint64_t number = 0;
    bool has_begun = false;
    /// The names of the nodes that have yet to answer.
    std::map<link_id, std::string> awaited;
    std::vector<directory> answers;
    caf::error problem;
  };

  std::shared_ptr<restore_desk> desk() const;

  /// The restore has failed unless there are `runs`.
  void close(std::optional<node_runs> runs, link_id leader);

  /// Has the other nodes take `step`, and waits for their answers.
  caf::expected<std::vector<directory>>
  lead(restore_step step, byte_buffer payload, caf::timespan timeout);

  void begin_round(restore_step step, uint64_t number,
                   const byte_buffer& payload);

  bool take_answer(link_id from, uint64_t number, byte_reader& letter);

  /// Takes a step for another node. Runs in the worker.
  caf::expected<directory> follow(link_id leader, restore_step step,
                                  const byte_buffer& payload,
                                  const directory& all);

  /// These two register the actors, and learn routes to them, as CAF does for
  /// any handle. So the second is for the network thread.
  byte_buffer write_directory(const directory& x) const;

  directory read_directory(const byte_buffer& bytes) const;

  void hand_to_worker(std::function<void()> f);

  runtime* home_ = nullptr;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  /// The mutex guards these four.
  std::shared_ptr<restore_desk> desk_;
  link_id leader_{};
  /// A restore has begun, and has neither failed nor been awaited.
  bool has_news_ = false;

  round round_;
  /// The rest is for the network thread.
  std::set<link_id> links_;
  /// The nodes that have got this node's offer, with their names.
  std::map<link_id, std::string> followers_;
  caf::actor worker_;
};

} // namespace causal::detail
