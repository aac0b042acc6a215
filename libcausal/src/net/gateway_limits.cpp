// The gateway's limits on the size of frames, in both directions.

#include "base/words.hpp"
#include "causal/common/log.hpp"
#include "cluster/trailer.hpp"
#include "core/service_actor.hpp"
#include "net/gateway.hpp"

#include <cstdio>

namespace causal::detail {

namespace {

namespace basp = caf::io::basp;

/// The connecting side sends only its node ID.
constexpr size_t max_client_handshake_size = 1024;

/// The answer also lists the interface of a published actor.
constexpr size_t max_server_handshake_size = size_t{256} << 10U;

/// A trailer, and the name of the stamping node with its size in one byte.
constexpr size_t max_added_size = max_trailer_size + trailer_suffix_size + 256;

static_assert(max_server_handshake_size <= gateway::max_read_size);

} // namespace

bool gateway::is_handshake(const header& head) noexcept {
  return head.operation == frame_type::client_handshake
         || head.operation == frame_type::server_handshake;
}

size_t gateway::size_limit(const header& head) const noexcept {
  if (head.operation == frame_type::client_handshake)
    return max_client_handshake_size;
  if (head.operation == frame_type::server_handshake)
    return max_server_handshake_size;
  return home_->config().max_message_size
         + (head.has(any_trailer) ? max_added_size : 0);
}

std::string gateway::excess(size_t size) const {
  return counted(size, "byte")
         + ", which is more than causal.max-message-size ("
         + grouped(home_->config().max_message_size) + ')';
}

std::string gateway::check_header(const caf::io::new_data_msg& x) {
  header head;
  if (read_values(proxies(), x.buf.data(), x.buf.size(), head)
      || !basp::valid(head))
    return "has sent something that is not a frame of CAF's";
  if (!is_handshake(head)) {
    if (established_.count(x.handle) == 0)
      return "has sent a frame before its handshake";
    if (head.payload_len > size_limit(head))
      return "has sent a message of " + excess(head.payload_len);
    return {};
  }
  auto is_client = static_cast<bool>(this_context->callback);
  if (is_client != (head.operation == frame_type::server_handshake))
    return "has sent the wrong side's handshake";
  // CAF would read the payload of a handshake even if there is none.
  if (head.payload_len == 0 || head.payload_len > size_limit(head))
    return "has sent a handshake of " + counted(head.payload_len, "byte")
           + ", and not 1 to " + grouped(size_limit(head));
  return {};
}

std::string gateway::check_payload(const header& head,
                                   const io_buffer& payload) {
  auto is_exit = head.operation == frame_type::down_message;
  auto is_direct = head.operation == frame_type::direct_message;
  // CAF decodes no message that has no receiver here.
  if (head.operation == frame_type::monitor_message || head.dest_actor == own_id
      || !needs_trial(head, payload)
      || !(is_exit || head.has(header::named_receiver_flag)
           || system().registry().get(head.dest_actor)))
    return {};
  caf::node_id from;
  caf::node_id to;
  if (!is_direct
      && (read_values(proxies(), payload.data(), payload.size(), from, to)
          || to != this_node()))
    return {};
  auto reason = failure_of([&] {
    caf::message content;
    caf::error exit_reason;
    auto problem = is_exit ? read_values(proxies(), payload.data(),
                                         payload.size(), from, to, exit_reason)
                   : is_direct
                     ? read_content(proxies(), payload, content)
                     : read_content(proxies(), payload, content, from, to);
    return fails_trial(problem) ? render(problem) : std::string{};
  });
  return reason.empty()
           ? reason
           : "has sent a message that cannot be decoded: " + reason;
}

std::optional<io_buffer> gateway::add_piece(const caf::io::new_data_msg& x) {
  auto& payload = established_.at(x.handle).partial_payload;
  payload.insert(payload.end(), x.buf.begin(), x.buf.end());
  auto missing = this_context->hdr.payload_len - payload.size();
  if (missing == 0)
    return std::exchange(payload, {});
  expect_bytes(x.handle, missing);
  return std::nullopt;
}

void gateway::expect_bytes(connection x, size_t size) {
  configure_read(
    x, caf::io::receive_policy::exactly(std::min(size, max_read_size)));
}

void gateway::refuse(connection x, const std::string& why) {
  auto node = instance.tbl().lookup_direct(x);
  // Of clients that are not nodes, logs only the first, the second, the fourth,
  // and so on.
  unknown_clients_refused_ += node ? 0U : 1U;
  if (node || (unknown_clients_refused_ & (unknown_clients_refused_ - 1)) == 0)
    log(log_level::warning, [&] {
      return "the connection with "
             + to_string(endpoint{remote_addr(x), remote_port(x)})
             + " is closed: the other side " + why;
    });
  if (node)
    manager_->drop(node, why);
  close_connection(x, malformed_frame);
  if (node)
    close_connection(node);
}

caf::error gateway::oversize_error(const caf::node_id& to, size_t size) const {
  const auto* other = manager_->find(to);
  return fail(errc::limit_reached,
              "a message to node " + (other ? other->name() : to_string(to))
                + " is not sent: it has " + excess(size)
                + "; split it, or raise that option on all nodes");
}

void gateway::report_unsent(const caf::error& problem,
                            const caf::strong_actor_ptr& sender,
                            const caf::strong_actor_ptr& receiver,
                            caf::message_id id) {
  log(log_level::error, [&problem] { return describe(problem); });
  auto content = caf::make_message(problem);
  if (id.is_response() && receiver)
    post(receiver, std::move(content), id);
  else if (sender && !has_ended(*sender->get()))
    post(sender, std::move(content),
         id.is_request() ? id.response_id() : caf::make_message_id());
  else
    std::fprintf(stderr, "*** %s\n", describe(problem).c_str());
}

io_buffer& gateway::get_buffer(connection x) {
  auto& buffer = wr_buf(x);
  frame_start_ = {x, buffer.size()};
  return buffer;
}

void gateway::flush(connection x) {
  if (auto start = std::exchange(frame_start_, std::nullopt);
      start && start->first == x
      && wr_buf(x).size() > start->second + home_->config().max_message_size)
    retract_if_oversized(x, start->second);
  // CAF takes a connection that it has just made for silent since the clock's
  // start, and would close it at its next heartbeat. Its first flush is that of
  // the handshake.
  if (auto at = ctx.find(x);
      at != ctx.end() && at->second.last_seen == caf::actor_clock::time_point{})
    at->second.last_seen = clock().now();
  basp_broker::flush(x);
}

void gateway::retract_if_oversized(connection x, size_t start) {
  auto& buffer = wr_buf(x);
  const auto* payload = buffer.data() + start + basp::header_size;
  auto size = buffer.size() - start - basp::header_size;
  header head;
  if (read_values(proxies(), buffer.data() + start, basp::header_size, head)
      || size <= size_limit(head))
    return;
  auto from = this_node();
  auto to = instance.tbl().lookup_direct(x);
  if (head.operation != frame_type::direct_message)
    std::ignore = read_values(proxies(), payload, size, from, to);
  buffer.resize(start);
  buffer.shrink_to_fit();
  auto problem = oversize_error(to, size);
  if (head.operation == frame_type::down_message) {
    instance.write_down_message(context(), buffer, to, head.source_actor,
                                problem);
    return;
  }
  auto id = caf::make_message_id(head.operation_data);
  report_unsent(problem, find_actor(from, head.source_actor),
                id.is_response() ? find_actor(to, head.dest_actor) : nullptr,
                id);
}

caf::strong_actor_ptr gateway::find_actor(const caf::node_id& node,
                                          caf::actor_id id) {
  if (id == caf::invalid_actor_id)
    return nullptr;
  return node == this_node() ? system().registry().get(id)
                             : proxies().get_or_put(node, id);
}

} // namespace causal::detail
