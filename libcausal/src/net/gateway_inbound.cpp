// The frames that the gateway reads.

#include "cluster/trailer.hpp"
#include "compat/elements.hpp"
#include "core/actor_context.hpp"
#include "net/gateway.hpp"

namespace causal::detail {

namespace {

namespace basp = caf::io::basp;

/// While this exists, new proxies take the neighbour `hop` as their route.
class hop_scope {
public:
  explicit hop_scope(caf::node_id hop)
    : hop_(std::move(hop)), outer_(std::exchange(proxy::last_hop, &hop_)) {}

  hop_scope(const hop_scope&) = delete;

  hop_scope& operator=(const hop_scope&) = delete;

  ~hop_scope() { proxy::last_hop = outer_; }

private:
  caf::node_id hop_;
  const caf::node_id* outer_;
};

} // namespace

/// CAF's part of a frame, with the trailer cut off.
class gateway::incoming_payload final : public frame_payload {
public:
  incoming_payload(gateway& owner, connection from, caf::node_id source,
                   header head, io_buffer payload)
    : owner_(&owner),
      from_(from),
      source_(std::move(source)),
      head_(head),
      payload_(std::move(payload)) {
    head_.flags = 0;
    head_.payload_len = static_cast<uint32_t>(payload_.size());
  }

  void deliver(envelope& env) override {
    auto& protocol = owner_->instance;
    hop_scope hop{protocol.tbl().lookup_direct(from_)};
    delivery_scope scope{env, *owner_->home_, id().is_response()};
    if (head_.operation == frame_type::down_message) {
      end_proxy(env);
      return;
    }
    protocol.handle(owner_->context(), from_, head_, &payload_);
    if (env.counted && !scope.delivered())
      record_dead_letter(env);
  }

  void refuse(const std::string& reason) override {
    if (head_.operation == frame_type::down_message) {
      envelope blank;
      deliver(blank);
    } else if (auto waiting = find_requester()) {
      post(waiting, caf::make_message(fail(errc::network_failure, reason)),
           id().is_request() ? id().response_id() : id());
    }
  }

  size_t size() const noexcept override { return payload_.size(); }

private:
  caf::message_id id() const noexcept {
    return caf::make_message_id(head_.operation_data);
  }

  /// The actor that waits for this message or for its response, if any.
  caf::strong_actor_ptr find_requester() const {
    if (id().is_response())
      return owner_->system().registry().get(head_.dest_actor);
    if (!id().is_request() || head_.dest_actor == own_id)
      return nullptr;
    return owner_->find_actor(source_, head_.source_actor);
  }

  /// Handles a counted message whose receiver has ended. If it was sent before
  /// the current cut and the receiver ended after it, the snapshot must list it
  /// as in flight. Naming this node in the record makes the cut check that.
  void record_dead_letter(envelope& env) {
    auto& home = *owner_->home_;
    auto cut = home.cuts().current();
    if (env.colour == cut)
      return;
    auto receiver = owner_->system().registry().get(head_.dest_actor);
    if (receiver && actor_context::of(receiver) == nullptr)
      return;
    message_record record{env,
                          {home.origin(), head_.dest_actor},
                          {},
                          to_string(owner_->this_node())};
    record.failure = failure_of([&] {
      auto& proxies = owner_->proxies();
      caf::node_id from;
      caf::node_id to;
      auto problem
        = head_.operation == frame_type::routed_message
            ? read_content(proxies, payload_, record.content, from, to)
            : read_content(proxies, payload_, record.content);
      return problem ? render(problem) : std::string{};
    });
    home.cuts().count(env);
    home.cuts().drop(env, cut, [&record] { return std::move(record); });
  }

  /// Ends the proxy of an actor that has exited. CAF would do so in a later
  /// step, when the exit's stamp is no longer at hand.
  void end_proxy(const envelope& env) {
    auto& proxies = owner_->proxies();
    caf::node_id source;
    caf::node_id destination;
    caf::error reason;
    if (read_values(proxies, payload_.data(), payload_.size(), source,
                    destination, reason))
      reason = caf::exit_reason::unknown;
    auto actor = proxies.get(source_, head_.source_actor);
    if (auto* x = remote_actor::of(actor)) {
      x->exit_envelope.emplace(env.sent, env.sender_name, weight{}, env.colour);
      x->exit_envelope->ahead = env.ahead;
    }
    proxies.erase(source_, head_.source_actor, std::move(reason));
  }

  gateway* owner_;
  connection from_;
  /// The node of the sending actor.
  caf::node_id source_;
  header head_;
  io_buffer payload_;
};

void gateway::read(caf::io::new_data_msg& x) {
  set_context(x.handle);
  if (auto* other = manager_->find(instance.tbl().lookup_direct(x.handle)))
    other->protocol().on_activity();
  if (this_context->cstate != basp::await_payload) {
    if (auto problem = check_header(x); problem.empty())
      handle(x);
    else
      refuse(x.handle, problem);
  } else if (is_handshake(this_context->hdr)) {
    handle_handshake(x);
  } else if (this_context->hdr.payload_len <= max_read_size) {
    handle(x);
  } else if (auto payload = add_piece(x)) {
    caf::io::new_data_msg whole{x.handle, std::move(*payload)};
    handle(whole);
  }
  if (auto state = ctx.find(x.handle); state != ctx.end())
    suspend_connection_timeout(state->second);
}

void gateway::handle(caf::io::new_data_msg& x) {
  auto& head = this_context->hdr;
  auto is_payload = this_context->cstate == basp::await_payload;
  auto is_ours
    = is_payload && (head.has(any_trailer) || head.dest_actor == own_id);
  auto neighbour = instance.tbl().lookup_direct(x.handle);
  // When two nodes connect to each other at once, CAF 1.1 can leave each
  // writing to a connection on which the other does not know it.
  auto next
    = is_ours && !neighbour ? basp::redundant_connection : basp::await_header;
  hop_scope hop{std::move(neighbour)};
  if (auto problem = is_payload ? check_payload(head, x.buf) : std::string{};
      !problem.empty()) {
    refuse(x.handle, problem);
    return;
  }
  if (next == basp::await_header
      && !(is_ours && handle_plugin_frame(x.handle, head, x.buf)))
    next = instance.handle(context(), x, head, is_payload);
  advance(x.handle, next);
}

void gateway::handle_handshake(caf::io::new_data_msg& x) {
  auto& head = this_context->hdr;
  auto known = instance.tbl().lookup_direct(x.handle);
  caf::node_id node;
  if (read_values(proxies(), x.buf.data(), x.buf.size(), node) || !node
      || (known && known != node)) {
    refuse(x.handle, "has sent a handshake without its node ID");
    return;
  }
  // This node has connected to itself, and the client end is about to close.
  // CAF would take that end for another node, and then report it as lost.
  if (node == this_node() && head.operation == frame_type::client_handshake) {
    advance(x.handle, basp::await_header);
    return;
  }
  hop_scope hop{std::move(known)};
  auto next = instance.handle(context(), x, head, true);
  if (!requires_shutdown(next))
    established_[x.handle].socket = &*by_id(x.handle);
  advance(x.handle, next);
}

void gateway::advance(connection x, basp::connection_state next) {
  if (requires_shutdown(next)) {
    connection_cleanup(x, to_sec(next));
    close(x);
    release(x);
  } else if (std::exchange(this_context->cstate, next) != next) {
    expect_bytes(x, next == basp::await_payload ? this_context->hdr.payload_len
                                                : basp::header_size);
  }
}

bool gateway::handle_plugin_frame(connection from, header& head,
                                  io_buffer& payload) {
  auto source = *proxy::last_hop;
  auto destination = this_node();
  auto is_routed = head.operation == frame_type::routed_message
                   || head.operation == frame_type::down_message;
  if (!is_trusted(from)
      || (is_routed ? static_cast<bool>(read_values(
            proxies(), payload.data(), payload.size(), source, destination))
                    : head.operation != frame_type::direct_message)) {
    head.flags &= static_cast<uint8_t>(~any_trailer);
    return false;
  }
  if (destination != this_node())
    return head.has(any_trailer)
           && forward_elsewhere(head, source, destination);
  if (head.has(any_trailer))
    return handle_trailer(from, head, payload, std::move(source));
  if (!caf::make_message_id(head.operation_data).is_response())
    return false;
  handle_bounce(head, source);
  return true;
}

bool gateway::forward_elsewhere(header& head, const caf::node_id& source,
                                const caf::node_id& destination) {
  if (route_to(destination) != session_manager::route::none)
    return false;
  // There is no route, or one that is not trusted with stamps.
  head.flags &= static_cast<uint8_t>(~any_trailer);
  if (instance.tbl().lookup(destination) || head.dest_actor != own_id)
    return false;
  auto id = caf::make_message_id(static_cast<uint64_t>(bounce::no_route));
  if (auto x = begin_frame(destination, source, id.response_id(), 0, own_id))
    write(*x, {});
  return true;
}

void gateway::handle_bounce(const header& head, const caf::node_id& source) {
  auto* other = manager_->find(source);
  if (other == nullptr)
    return;
  auto id = caf::make_message_id(head.operation_data).request_id();
  if (id.integer_value() == static_cast<uint64_t>(bounce::no_plugin))
    other->protocol().on_hello_bounced();
  else if (route_to(source) == session_manager::route::indirect)
    manager_->drop(source, "can no longer be reached");
}

bool gateway::handle_trailer(connection from, header& head, io_buffer& payload,
                             caf::node_id source) {
  auto parts = split_off_trailer(
    reinterpret_cast<const uint8_t*>(payload.data()), payload.size());
  // The legacy hello of a node of this version, or of a later one. It may lack
  // the legacy flag: a node of version 1 removes that, and only that, from what
  // it passes on from or to a connection that it does not trust.
  if (head.has(has_trailer)
      && (head.has(has_legacy_trailer)
          || (parts.version == legacy_wire_version
              && head.dest_actor == own_id)))
    return true;
  const auto& neighbour = *proxy::last_hop;
  auto stamper = head.has(by_neighbour) ? neighbour : source;
  auto& size = parts.content_size;
  if (head.has(names_stamper)) {
    size_t name_size = size > 0 ? static_cast<uint8_t>(payload[--size]) : 0;
    size -= std::min(size, name_size);
    if (read_values(proxies(), payload.data() + size,
                    std::min(name_size, payload.size() - size), stamper))
      stamper = neighbour;
  }
  if (stamper && stamper != neighbour && stamper != this_node()
      && instance.tbl().add_indirect(neighbour, stamper))
    learned_new_node_indirectly(stamper);

  auto* other = manager_->find_or_start(stamper);
  if (other == nullptr)
    return false;
  auto& protocol = other->protocol();
  auto version = head.has(has_trailer) ? parts.version : legacy_wire_version;
  if (version != wire_version)
    protocol.receive_other_version(version, parts.body);
  else if (protocol.is_refused())
    protocol.on_activity();
  // CAF delivers the messages of a refused node as plain ones. It must not
  // bounce its hello, which would say that this node lacks the plugin.
  if (!protocol.sends_trailers())
    return protocol.is_refused() && head.dest_actor == own_id;
  auto content = std::make_unique<incoming_payload>(
    *this, from, std::move(source), head,
    io_buffer(payload.data(), payload.data() + size));
  if (parts.problem.empty()) {
    protocol.receive(parts.body, std::move(content));
  } else {
    auto cause = "has sent a stamp that is refused: " + parts.problem;
    content->refuse("the sending node " + cause);
    protocol.reset(cause);
  }
  return true;
}

} // namespace causal::detail
