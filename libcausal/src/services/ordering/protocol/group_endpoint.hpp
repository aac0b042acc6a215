#pragma once

#include "services/ordering/protocol/decision_relay.hpp"
#include "services/ordering/protocol/group_joiner.hpp"
#include "services/ordering/protocol/view_change.hpp"

namespace causal::detail {

/// One node's part in one ordered group: a state machine for virtually
/// synchronous multicast. The processes of the protocol are these endpoints,
/// and each acts for all members on its node.
///
/// A group goes through **views**, in each of which its members are fixed. All
/// endpoints that pass from one view to the next have delivered the same
/// messages in it. An endpoint goes through these phases, each with its class:
///
/// 1. Outside the group, `group_joiner` asks all nodes to admit it, or founds
///    the group if none runs it.
/// 2. In a view, `running_view` exchanges messages, which its `message_log`
///    puts in causal or total order. It also transfers states to newcomers.
/// 3. Any join, leave or loss ends the view. `view_change` freezes it, and has
///    a majority agree by Paxos on a **decision**: the view's final messages,
///    and the next members. What is sent meanwhile is deferred to the next
///    view.
/// 4. Each endpoint delivers those messages, installs the next view, and has a
///    `decision_relay` pass the decision on. One that is not in the next view
///    is **leaving**: it stays until the others have the decision, or are lost.
///
/// This class routes each packet to its phase, and makes the transitions.
///
/// A link keeps its order, and can lose only its tail. An endpoint sends a
/// decision before anything else in the new view, and again on each new link.
/// So one that hears of a later view without its decision has been excluded.
/// It starts over in a new **incarnation**, with its members as newcomers.
/// Only a `state_transfer` may be overtaken, so that a large state holds up
/// nothing else. That is as if its donor had been slow to provide it.
///
/// Time passes only by `tick`, so a node that wakes from a pause suspects no
/// other. Not thread-safe.
class group_endpoint {
public:
  group_endpoint(endpoint_host& host, origin_id node, std::string node_name)
    : context_(host, node, std::move(node_name)), joiner_(context_) {}

  /// Tells whether it has no member, and nothing to finish.
  bool is_idle() const noexcept {
    return !context_.is_in_group && context_.members.empty();
  }

  const membership_view& view() const noexcept { return context_.view; }

  size_t held_back() const noexcept;

  // -- for members ------------------------------------------------------------

  void join(member_info member, group_order order, size_t max_held,
            group_ticks grace);

  void leave(local_member_id member);

  /// Says why `from` cannot send `size` bytes now, if so.
  std::optional<group_problem> check_send(local_member_id from, size_t size);

  /// Begins a message, and adds it to the sender's `past`.
  /// @pre `check_send` has agreed.
  group_message address(local_member_id from, member_number to,
                        group_past& past, wall_time now);

  /// Takes the message from `address`, with its payload and size.
  void send(group_message x);

  /// Answers the host's `ask_for_state`.
  void provide_state(state_request request, std::shared_ptr<group_payload> x);

  // -- for the network --------------------------------------------------------

  /// `address` is where the node listens, or empty if it does not. Only one run
  /// can listen there, so any earlier one is lost as soon as it has no link.
  void link_up(origin_id node, const std::string& address);

  void link_down(origin_id node);

  /// Returns false if `x` breaks the protocol.
  bool receive(origin_id from, group_packet x);

  /// What a node replies to `x` if it does not have the endpoint that `x` is
  /// for, if anything.
  static std::optional<group_packet>
  reply_without_endpoint(const group_packet& x);

  bool has_output() const noexcept;

  /// The later this is called, the more each batch carries.
  std::vector<addressed_packet> take_output();

  bool needs_ticks() const noexcept;

  void tick();

private:
  /// The two parts that last for one view.
  struct current_view {
    current_view(endpoint_context& context, size_t rank)
      : running(context, rank), change(context, running) {}

    running_view running;
    view_change change;
  };

  /// Says what a member waits for that has yet to be admitted.
  std::string obstacle();

  // -- routing: those that return a bool do so as `receive` does --------------

  /// A packet from incarnation `x` shows that the node's earlier ones ended.
  void note_incarnation(origin_id node, endpoint_incarnation x);

  bool on_join_request(origin_id from, endpoint_incarnation incarnation,
                       packets::join_request x);

  /// For a packet of this group, from any of its views.
  bool on_group_packet(origin_id from, group_packet& x);

  /// For a packet of the current view, from the endpoint with rank `from`.
  bool on_view_packet(size_t from, group_packet::body_type& body);

  bool on_decision(const view_decision& x);

  // -- transitions ------------------------------------------------------------

  /// Does whatever the state calls for and has not been done.
  void advance();

  void install(view_decision x);

  /// Tells the failure detector which nodes matter now.
  void watch_nodes();

  /// The group has gone on without this endpoint.
  void rejoin();

  /// Goes back outside the group, in a new incarnation.
  void start_over();

  endpoint_context context_;
  group_joiner joiner_;
  /// None while outside the group, or leaving it.
  std::optional<current_view> current_;
  /// None while outside the group, or once all have the latest decision.
  std::optional<decision_relay> relay_;
};

} // namespace causal::detail
