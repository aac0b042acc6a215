// The frames that the gateway writes.

#include "causal/common/log.hpp"
#include "cluster/trailer.hpp"
#include "core/actor_context.hpp"
#include "core/service_actor.hpp"
#include "net/gateway.hpp"

#include <caf/actor_registry.hpp>
#include <caf/detail/sync_request_bouncer.hpp>

namespace causal::detail {

std::optional<gateway::outgoing_frame>
gateway::begin_frame(const caf::node_id& from, const caf::node_id& to,
                     caf::message_id id, caf::actor_id sender,
                     caf::actor_id receiver) {
  auto way = instance.tbl().lookup(to);
  if (!way)
    return std::nullopt;
  outgoing_frame x{
    to,
    way->hdl,
    {frame_type::direct_message, 0, 0, id.integer_value(), sender, receiver},
    {}};
  auto is_neighbour = way->next_hop == to;
  if (from == this_node() && is_neighbour)
    return x;
  x.head.operation = frame_type::routed_message;
  std::ignore = write_values(system(), x.payload, from, to);
  if (from != this_node())
    x.head.flags = is_neighbour ? by_neighbour : names_stamper;
  return x;
}

void gateway::finish_frame(outgoing_frame& x, envelope& env,
                           const caf::strong_actor_ptr& receiver,
                           const caf::message& content) {
  auto* other = manager_->find_or_start(x.to);
  if (other != nullptr && route_to(x.to) != session_manager::route::none) {
    write(x, other->trailer_for(env, receiver, content));
    return;
  }
  if (other != nullptr && other->protocol().has_plugin())
    env.share.fail("node " + other->name() + " can no longer be reached");
  write(x, {});
}

void gateway::write(outgoing_frame& x, const byte_buffer& trailer) {
  using byte = io_buffer::value_type;
  if (trailer.empty()) {
    x.head.flags = 0;
  } else {
    x.head.flags
      |= trailer.back() == legacy_wire_version ? any_trailer : has_trailer;
    if (auto before = x.payload.size(); x.head.has(names_stamper)) {
      std::ignore = write_values(system(), x.payload, this_node());
      x.payload.push_back(static_cast<byte>(x.payload.size() - before));
    }
    const auto* first = reinterpret_cast<const byte*>(trailer.data());
    x.payload.insert(x.payload.end(), first, first + trailer.size());
  }
  write_frame(*this, wr_buf(x.next_hop), x.head, x.payload);
  basp_broker::flush(x.next_hop);
}

void gateway::send(outgoing_message& x) {
  const auto& sender = x.element->sender;
  auto id = x.element->mid;
  auto frame = begin_frame(
    sender ? sender->node() : this_node(), x.receiver->node(), id,
    sender ? sender->id() : caf::invalid_actor_id, x.receiver->id());
  if (!frame) {
    static_cast<proxy*>(x.receiver->get())->report_loss(x.env.share);
    caf::detail::sync_request_bouncer{
      caf::exit_reason::remote_link_unreachable}(*x.element);
    return;
  }
  auto reason = failure_of([&] {
    auto problem
      = write_content(system(), frame->payload, *x.element, x.content);
    return problem ? render(problem) : std::string{};
  });
  if (!reason.empty()) {
    auto problem = fail(errc::unserializable,
                        "a message to actor " + std::to_string(x.receiver->id())
                          + " on another node cannot be serialized: " + reason);
    log(log_level::error, [&problem] { return describe(problem); });
    if (id.is_response())
      post(x.receiver, caf::make_message(problem), id);
    else if (sender && id.is_request())
      post(sender, caf::make_message(problem), id.response_id());
    return;
  }
  if (frame->payload.size() > home_->config().max_message_size) {
    auto problem = oversize_error(frame->to, frame->payload.size());
    // A requester that gets the error may still finish the work.
    if (id.is_async())
      x.env.share.fail(describe(problem));
    report_unsent(problem, sender, x.receiver, id);
    return;
  }
  if (sender && sender->node() == this_node())
    system().registry().put(sender->id(), sender);
  finish_frame(*frame, x.env, x.receiver, x.content);
}

void gateway::transmit(const caf::node_id& to, const byte_buffer& trailer,
                       bool is_hello) {
  if (route_to(to) == session_manager::route::none)
    return;
  auto id = caf::make_message_id(
    is_hello ? static_cast<uint64_t>(bounce::no_plugin) : 0);
  if (auto frame = begin_frame(this_node(), to, id, own_id, own_id))
    write(*frame, trailer);
}

void gateway::proxy_announced(const caf::node_id& node, caf::actor_id id) {
  if (id == own_id)
    return;
  auto actor = system().registry().get(id);
  if (actor_context::of(actor) == nullptr) {
    basp_broker::proxy_announced(node, id);
    return;
  }
  auto [at, is_new] = watched_.try_emplace(id);
  at->second.insert(node);
  if (!is_new)
    return;
  // The functor runs in the ending actor, so the notification gets its envelope
  // like any down message.
  actor->get()->attach_functor(
    [this, id, self = address(), home = home_,
     dying = actor->address()](const caf::error& why) {
      auto news = make_element(caf::actor_cast<caf::strong_actor_ptr>(dying),
                               caf::make_message(caf::down_msg{dying, why}));
      auto x = std::make_shared<outgoing_message>(
        home, actor_context::seal_for(*home, *news, nullptr));
      run_in(self, [this, id, why, x] { announce_exit(id, why, x->env); });
    });
}

void gateway::announce_exit(caf::actor_id id, const caf::error& reason,
                            envelope& env) {
  auto watchers = watched_.extract(id);
  for (const auto& node : watchers.mapped()) {
    auto way = instance.tbl().lookup(node);
    if (!way)
      continue;
    outgoing_frame x{
      node,
      way->hdl,
      {frame_type::down_message, 0, 0, 0, id, caf::invalid_actor_id},
      {}};
    // The other node must hear of the exit even if it cannot hear why.
    caf::error substitute;
    if (write_values(system(), x.payload, this_node(), node, reason))
      substitute = caf::exit_reason::unknown;
    else if (x.payload.size() > home_->config().max_message_size)
      substitute = oversize_error(node, x.payload.size());
    if (substitute) {
      x.payload.clear();
      std::ignore
        = write_values(system(), x.payload, this_node(), node, substitute);
    }
    finish_frame(x, env, nullptr, {});
  }
}

} // namespace causal::detail
