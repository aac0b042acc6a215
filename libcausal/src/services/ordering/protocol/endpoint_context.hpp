#pragma once

#include "services/ordering/protocol/endpoint_links.hpp"
#include "services/ordering/protocol/local_members.hpp"

namespace causal::detail {

/// How long a join request, or the first ballot of a view, waits for answers.
constexpr group_ticks group_retry_ticks = 10;

/// What an endpoint needs from the system or the simulator that runs it. These
/// functions must not call back into the endpoint.
class endpoint_host : public local_members::receiver {
public:
  /// Names a node that is expected and has no link, and says why.
  virtual std::optional<std::string> missing_node() = 0;

  /// Returns a higher number than each earlier call on this node.
  virtual endpoint_incarnation new_incarnation() = 0;

protected:
  ~endpoint_host() = default;
};

struct addressed_packet {
  origin_id to{};
  group_packet packet;
};

/// The state of a `group_endpoint` that outlasts its phases, and that the class
/// of each phase works on.
struct endpoint_context {
  endpoint_context(endpoint_host& owner, origin_id node, std::string node_name)
    : host(&owner),
      self{node, owner.new_incarnation(), std::move(node_name), {}},
      members(owner, view) {}

  endpoint_context(const endpoint_context&) = delete;

  endpoint_context& operator=(const endpoint_context&) = delete;

  /// Queues a packet, or drops it if the node has no link.
  void post(origin_id node, endpoint_incarnation to,
            group_packet::body_type body) {
    if (links.has(node))
      outbox.push_back(
        {node,
         {self.incarnation, to, is_in_group ? view.group : group_id{},
          is_in_group ? view.number : view_number{}, std::move(body)}});
  }

  /// The same, to another endpoint of `view`.
  void post(size_t rank, group_packet::body_type body) {
    const auto& to = view.endpoints[rank];
    post(to.node, to.incarnation, std::move(body));
  }

  endpoint_host* host;
  /// Its list of members stays empty.
  endpoint_info self;
  /// The latest view that was installed. Outside the group, its `order` is the
  /// one that the local members ask for.
  membership_view view;
  local_members members;
  endpoint_links links;
  std::vector<addressed_packet> outbox;
  /// The highest time of any message that was sent or received here.
  group_time time{};
  /// The last view in which a local member had the group's state.
  view_number state_view{};
  /// Whether the endpoint is running or leaving.
  bool is_in_group = false;
};

} // namespace causal::detail
