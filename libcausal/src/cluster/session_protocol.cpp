// The life cycle of a session, and its sending half.

#include "cluster/session_protocol.hpp"

#include "base/record_codec.hpp"
#include "cluster/trailer.hpp"

#include <algorithm>
#include <utility>

namespace causal::detail {

void session_protocol::send_legacy_hello() {
  // Version 1 shows the name in its errors. It also finds a member by its name,
  // so a fixed address must stay as it is.
  auto name = own_.identity.name;
  if (!own_.has_fixed_address)
    name += " (which speaks version " + std::to_string(wire_version)
            + " of libcausal's wire format; upgrade this node)";
  auto body
    = encode(position{owner_->new_stream(), 0}, kind::hello, stream_id{},
             own_.identity.origin, name, own_.has_fixed_address);
  finish_trailer(body, legacy_wire_version);
  owner_->transmit(body, false);
}

void session_protocol::start() {
  begin_stream();
  open();
}

void session_protocol::tick() {
  if (refusal_) {
    ++silent_ticks_;
    if (refusal_->version == legacy_wire_version)
      send_legacy_hello();
    else
      begin_stream();
  }
  if (is_stopped_)
    return;
  if (!early_.empty() && ++gap_ticks_ > timeout_ticks_)
    reset("has sent messages that got lost on their way");
  else if (++silent_ticks_ > timeout_ticks_)
    close("has stopped answering");
  transmit(begin_frame(kind::heartbeat));
  out_.bulk.drop_unwanted();
  fill_window();
}

void session_protocol::on_hello_bounced() {
  if (!in_.other && !is_stopped_)
    stop({});
}

void session_protocol::stop(const std::string& cause) {
  is_stopped_ = true;
  silent_ticks_ = 0;
  abandoned_ = stream_id{UINT64_MAX};
  close(cause);
  release_early_frames();
  out_.bulk.clear();
  in_.bulk.clear();
  owner_->dispose(out_.bulk.take_spent());
  owner_->dispose(in_.bulk.take_spent());
}

void session_protocol::refuse_node(uint8_t version, const std::string& cause,
                                   const std::optional<node_hello>& other) {
  silent_ticks_ = 0;
  if (refusal_ && (refusal_->has_name || !other))
    return;
  refusal_ = {version, cause, other.has_value()};
  owner_->on_refused(other, cause);
  stop(cause);
}

void session_protocol::send_goodbye() {
  while (!is_silent() && !out_.bulk.is_idle())
    send_bulk_piece();
  transmit(begin_frame(kind::goodbye));
}

void session_protocol::reset(const std::string& cause) {
  abandoned_ = std::max(abandoned_, in_.next.first);
  if (!early_.empty())
    abandoned_ = std::max(abandoned_, early_.rbegin()->first.first);
  close(cause);
  clear_inbound();
  release_early_frames();
  silent_ticks_ = 0;
  start();
}

void session_protocol::send_control_message(topic about,
                                            const byte_buffer& message) {
  if (is_known_to_lack(about))
    return;
  size_t sent = 0;
  do {
    auto size = std::min(piece_size, message.size() - sent);
    auto body = begin_frame(kind::control);
    encode_to(body, about, sent + size == message.size());
    body.insert(body.end(), message.data() + sent,
                message.data() + sent + size);
    transmit(std::move(body));
    sent += size;
  } while (sent < message.size());
}

void session_protocol::send_bulk_message(topic about, bulk_message message,
                                         bulk_condition is_wanted) {
  if (is_stopped_ || is_known_to_lack(about))
    return owner_->dispose(std::move(message));
  out_.bulk.push(about, std::move(message), std::move(is_wanted));
  out_.bulk.drop_unwanted();
  fill_window();
}

void session_protocol::send_bulk_piece() {
  auto body = begin_frame(kind::bulk_piece);
  out_.bulk.write_piece(body);
  transmit(std::move(body));
}

void session_protocol::fill_window() {
  while (!out_.bulk.is_idle() && out_.bulk.fits_window())
    send_bulk_piece();
  owner_->dispose(out_.bulk.take_spent());
}

byte_buffer session_protocol::stamp(const envelope& env,
                                    const byte_buffer& piggybacks,
                                    bool& whole) {
  auto body = begin_frame(kind::stamped);
  auto head_size = body.size();
  write_fields(body, form_of(env));
  whole = env.sent.empty() || out_.stamps.write(env, body);
  body.insert(body.end(), piggybacks.begin(), piggybacks.end());
  if (body.size() - head_size > piece_size) {
    --out_.next.second;
    body = send_in_pieces({body.data() + head_size, body.size() - head_size});
  }
  finish_trailer(body);
  return body;
}

byte_buffer session_protocol::send_in_pieces(byte_reader rest) {
  const auto* next = rest.position();
  const auto* end = next + rest.remaining();
  for (; static_cast<size_t>(end - next) > piece_size; next += piece_size) {
    auto body = begin_frame(kind::stamp_piece);
    body.insert(body.end(), next, next + piece_size);
    transmit(std::move(body));
  }
  auto body = begin_frame(kind::stamped);
  body.insert(body.end(), next, end);
  return body;
}

session_protocol::form session_protocol::form_of(const envelope& env) noexcept {
  if (env.sent.empty() || !env.counted)
    return env.sent.empty() ? form::blank : form::uncounted;
  if (env.channel == channel_id::none)
    return form::counted;
  return env.channel == channel_id::stray ? form::stray : form::on_channel;
}

byte_buffer session_protocol::begin_frame(kind type) {
  constexpr size_t usual_size = 64;
  byte_buffer body;
  body.reserve(usual_size);
  write_fields(body, out_.next.first, out_.next.second++, type);
  return body;
}

void session_protocol::transmit(byte_buffer body) {
  if (is_stopped_)
    return;
  finish_trailer(body);
  owner_->transmit(body, false);
}

void session_protocol::begin_stream() {
  out_.bulk.clear();
  owner_->dispose(out_.bulk.take_spent());
  out_ = {};
  out_.next = {owner_->new_stream(), 0};
  auto body = begin_frame(kind::hello);
  encode_to(body, abandoned_, own_.identity.origin, own_.identity.name,
            own_.has_fixed_address, own_.topics);
  finish_trailer(body);
  owner_->transmit(body, true);
}

void session_protocol::open() {
  if (!std::exchange(open_, true))
    owner_->on_open();
}

void session_protocol::close(const std::string& cause) {
  if (std::exchange(open_, false))
    owner_->on_down(cause);
}

} // namespace causal::detail
