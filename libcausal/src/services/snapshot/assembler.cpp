#include "services/snapshot/assembler.hpp"

#include "hooks/enrollment_hook.hpp"
#include "services/snapshot/channel_graph.hpp"

#include <algorithm>
#include <unordered_map>

namespace causal::detail {

namespace {

constexpr const char* how_to_serialize
  = "; give the type an inspect function and register it with CAF";

/// Builds one snapshot, and stops at the first record that it cannot take.
class assembler {
public:
  assembler(caf::actor_system& sys, uint64_t number, const cut_scope& scope,
            std::vector<snapshot_part>& parts)
    : sys_(&sys), scope_(&scope), parts_(&parts) {
    data.number = number;
  }

  caf::error build() {
    for (auto step : {&assembler::add_nodes, &assembler::find_names,
                      &assembler::check_graph, &assembler::add_states,
                      &assembler::add_messages, &assembler::add_actors})
      if (auto problem = (this->*step)())
        return problem;
    return {};
  }

  snapshot_data data;

private:
  caf::error add_nodes() {
    for (auto& part : *parts_) {
      if (part.is_restoring && !scope_->names_only)
        return refuse(errc::restoring,
                      "a restore is unfinished" + on(part)
                        + "; finish it first, or if it has failed, restart all "
                          "nodes and restore again");
      if (!part.stray.empty())
        return refuse_stray(part.stray + on(part));
      data.crashed.insert(data.crashed.end(), part.crashed.begin(),
                          part.crashed.end());
      data.has_work = data.has_work || part.has_work;
      data.nodes.push_back({part.node, part.identity.origin,
                            part.has_subscribers, part.identity.name,
                            std::move(part.baseline)});
    }
    return {};
  }

  /// Looks up only the actors that will have to be named, which are often few.
  caf::error find_names() {
    for (auto& part : *parts_) {
      for (auto& x : part.messages) {
        if (!x.receiver_node.empty() && !find_remote_receiver(x))
          continue;
        messages_.push_back(&x);
        names_[x.sent.actor()].last_known = x.sender_name;
        names_[x.receiver];
      }
      for (const auto& x : part.actors)
        names_[x.actor].last_known = x.name;
    }
    if (!names_.empty())
      for (const auto& part : *parts_)
        for (const auto& x : part.states)
          if (auto at = names_.find(x.at.actor());
              at != names_.end() && !at->second.first_state)
            at->second.first_state = x.name;
    return {};
  }

  caf::error check_graph() {
    if (!scope_->by_markers)
      return {};
    for (const auto* x : messages_)
      if (x->channel == channel_id::stray)
        return refuse_stray(in_quotes(name_of(x->sent.actor()))
                            + " has sent to "
                            + in_quotes(name_of(x->receiver)));
    for (const auto& part : *parts_)
      for (const auto& x : part.actors)
        if (!x.channels.empty())
          graph_[x.actor];
    for (const auto& part : *parts_)
      for (const auto& x : part.states)
        if (graph_.count(x.at.actor()) == 0)
          return refuse_graph("no marker can leave " + in_quotes(x.name)
                              + ", which has declared no channel");
    for (const auto& part : *parts_)
      for (const auto& x : part.actors)
        if (auto problem = add_channels(x))
          return problem;
    if (graph_.empty())
      return refuse_graph("no actor has declared a channel");
    if (auto gap = find_unreachable(graph_))
      return refuse_graph("no marker from " + in_quotes(name_of(gap->first))
                          + " can reach " + in_quotes(name_of(gap->second)));
    return {};
  }

  caf::error add_channels(const actor_record& x) {
    for (const auto& channel : x.channels) {
      auto receiver = data.uid_of(channel.to);
      if (graph_.count(receiver) != 0)
        graph_[x.actor].push_back(receiver);
      else if (!channel.has_ended)
        return refuse_graph(
          in_quotes(name_of(x.actor)) + " has a channel to "
          + in_quotes(name_of(receiver))
          + ", which has declared none for a marker to leave by");
    }
    return {};
  }

  caf::error add_states() {
    auto& states = data.states.records;
    for (auto& part : *parts_) {
      auto& more = part.states.records;
      for (const auto& x : more)
        if (!x->has_place())
          if (auto problem = check_state(*x->content))
            return problem;
      if (states.empty())
        states = std::move(more);
      else
        std::move(more.begin(), more.end(), std::back_inserter(states));
    }
    if (states.size() < states.capacity() / 2)
      states.shrink_to_fit();
    if (auto at = data.states.sort_by_name())
      return refuse(
        errc::duplicate,
        "the name " + in_quotes(data.states[*at].name)
          + " is enrolled twice, by actor "
          + label_of(data.states[*at].at.actor()) + " and actor "
          + label_of(data.states[*at + 1].at.actor())
          + (scope_->names_only
               ? "; if one is left from an earlier run, restart its node"
               : "; give each state a name of its own"));
    for (const auto& name : scope_->only)
      if (data.find(name) == nullptr)
        return refuse(errc::unknown_name,
                      "it is limited to " + in_quotes(name)
                        + ", which no living actor has enrolled");
    return {};
  }

  caf::error check_state(const state_record& x) const {
    auto failure = x.failure;
    for (const auto& nested : x.state.messages)
      if (failure.empty())
        failure = serialization_failure(*sys_, nested);
    if (failure.empty())
      return {};
    if (failure == enrollment::local_variable
        || failure == cow_with_outside_parts)
      return refuse(errc::invalid_argument,
                    in_quotes(x.name) + " cannot be saved: " + failure);
    return refuse(errc::unserializable, "the state " + in_quotes(x.name)
                                          + " of type " + x.state.type
                                          + " cannot be serialized (" + failure
                                          + ')' + how_to_serialize);
  }

  caf::error add_messages() {
    std::stable_sort(messages_.begin(), messages_.end(),
                     [](auto* x, auto* y) { return x->sent < y->sent; });
    for (auto* x : messages_) {
      auto from = name_of(x->sent.actor());
      auto to = name_of(x->receiver);

      // For Chandy–Lamport, a message from an actor outside the graph of
      // channels is an outside input, which no snapshot holds.
      auto is_input = scope_->by_markers && x->channel == channel_id::none
                      && graph_.count(x->sent.actor()) == 0;
      if (is_input || !is_covered(x->receiver))
        continue;
      if (x->failure.empty())
        x->failure = serialization_failure(*sys_, x->content);
      if (!x->failure.empty())
        return refuse(errc::unserializable,
                      "a message from " + in_quotes(from) + " to "
                        + in_quotes(to) + " cannot be serialized (" + x->failure
                        + ')' + how_to_serialize);
      data.in_flight.push_back({std::move(from), std::move(to),
                                std::move(x->content), std::move(x->sent),
                                x->delay});
      data.routes.push_back(
        {x->receiver, std::move(x->how), std::move(x->description)});
    }
    return {};
  }

  caf::error add_actors() {
    for (auto& part : *parts_) {
      for (auto& x : part.actors) {
        if (!is_covered(x.actor))
          continue;
        if (x.open_requests > 0)
          data.open_requests[name_of(x.actor)] = x.open_requests;
        if (x.pending_actions > 0)
          data.pending_actions[name_of(x.actor)] = x.pending_actions;
        if (!x.channels.empty())
          data.actors.push_back(std::move(x));
      }
    }
    return {};
  }

  /// Tells whether the messages to `x`, and its closures, are in the scope.
  bool is_covered(actor_uid x) const {
    return (scope_->only.empty() || names_.at(x).first_state)
           && (!scope_->by_markers || graph_.count(x) != 0);
  }

  /// Completes the ID of a receiver on another node. Returns false if that is
  /// no actor of the snapshot, which makes the message an outside output.
  bool find_remote_receiver(message_record& x) const {
    for (const auto& part : *parts_) {
      if (to_string(part.node) != x.receiver_node)
        continue;
      x.receiver = {part.identity.origin, x.receiver.serial()};
      return !std::binary_search(part.absent_receivers.begin(),
                                 part.absent_receivers.end(),
                                 x.receiver.serial());
    }
    return false;
  }

  std::string on(const snapshot_part& x) const {
    return parts_->size() == 1 ? "" : " on " + x.identity.name;
  }

  /// CAF's ID, and the node if there are several.
  std::string label_of(actor_uid actor) const {
    auto id = std::to_string(actor.serial());
    for (const auto& part : *parts_)
      if (part.identity.origin == actor.origin())
        return parts_->size() == 1 ? id : id + '@' + part.identity.name;
    return to_string(actor);
  }

  std::string name_of(actor_uid actor) const {
    auto at = names_.find(actor);
    if (at != names_.end() && at->second.first_state)
      return *at->second.first_state;
    if (at != names_.end() && at->second.last_known)
      return *at->second.last_known;
    return '#' + label_of(actor);
  }

  caf::error refuse(errc code, const std::string& reason) const {
    return fail(code, "snapshot " + std::to_string(data.number)
                        + " failed: " + reason);
  }

  caf::error refuse_graph(const std::string& reason) const {
    return refuse(errc::broken_graph,
                  reason
                    + "; declare channels that lead from each actor to "
                      "each other");
  }

  caf::error refuse_stray(const std::string& what) const {
    return refuse(errc::broken_graph,
                  what
                    + " outside the declared channels; declare that one too");
  }

  struct known_names {
    /// The first of the actor's states that is in the snapshot.
    std::optional<std::string> first_state;
    /// For an actor that has ended, or whose states are not in the scope.
    std::shared_ptr<const std::string> last_known;
  };

  caf::actor_system* sys_;
  const cut_scope* scope_;
  std::vector<snapshot_part>* parts_;
  std::unordered_map<actor_uid, known_names> names_;
  std::vector<message_record*> messages_;
  channel_graph graph_;
};

} // namespace

caf::expected<snapshot> assemble(caf::actor_system& sys, uint64_t number,
                                 const cut_scope& scope,
                                 std::vector<snapshot_part> parts) {
  assembler result{sys, number, scope, parts};
  if (auto problem = result.build())
    return problem;
  return snapshot{std::move(result.data)};
}

} // namespace causal::detail
