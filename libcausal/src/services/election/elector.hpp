#pragma once

#include "causal/election/election_options.hpp"
#include "core/service_actor.hpp"
#include "services/election/leader_view.hpp"
#include "services/election/state_file.hpp"

namespace causal::detail {

/// The election actor, which answers the requests of users for one member. This
/// base class has what is the same within a system and across nodes.
class elector : public service_actor {
public:
  /// Checks the options and opens the state file, and closes the view if either
  /// fails. Otherwise a subclass then joins in its constructor, so that members
  /// that are spawned one after the other join in that order.
  elector(caf::actor_config& cfg, std::shared_ptr<runtime> home,
          election_options options);

  /// Returns null for any other kind of actor.
  static elector* of(const caf::actor& x) noexcept;

  const char* name() const final { return "causal.election"; }

  const std::shared_ptr<leader_view>& view() const noexcept { return view_; }

  /// Tells the other members where the singleton runs. Called on any thread.
  virtual void announce(term of, const caf::actor& instance) = 0;

  /// Does nothing unless this member leads.
  void resign();

protected:
  /// The requests that users make.
  caf::message_handler requests();

  void on_end() final;

  /// Takes this member out of the election because of a fault.
  void give_up(caf::error why);

  /// Brings the view up to date before it is read.
  virtual void refresh() {}

  /// This member has resigned from the term `of`. The view shows that already.
  virtual void on_resign(term of) = 0;

  /// This member would leave, but has to wait for its singleton to end.
  virtual void on_leave_deferred() {}

  election_options options_;
  std::shared_ptr<leader_view> view_;
  /// Null if there is none.
  std::shared_ptr<state_file> file_;
  /// Leaves the election. Set on joining, and called once, on any thread and
  /// perhaps after this actor is gone.
  std::function<void()> leave_;

private:
  caf::result<void> subscribe(const caf::actor_addr& who);

  void leave_election();
};

caf::actor spawn_local_elector(caf::actor_system& sys,
                               election_options options);

/// `peers` may include this node's own address.
caf::actor spawn_node_elector(caf::actor_system& sys, election_options options,
                              std::vector<std::string> peers);

} // namespace causal::detail
