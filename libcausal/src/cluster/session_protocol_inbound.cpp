// The receiving half of a session.

#include "cluster/session_protocol.hpp"

#include "base/record_codec.hpp"
#include "cluster/trailer.hpp"

#include <algorithm>
#include <utility>

namespace causal::detail {

namespace {

constexpr size_t max_node_name_size = 512;

/// What an early frame costs beside its bytes.
constexpr size_t frame_overhead = 256;

constexpr const char* malformed
  = "it is truncated or holds a number that is out of range";

constexpr const char* outdated
  = "the link between the nodes broke before this message was handled";

constexpr const char* unknown_kind
  = "this node does not know the kind of frame that the message came in";

/// Reads the fields with which a hello begins in every version, so that a node
/// of another version can be named.
bool read_hello_prefix(byte_reader& in, stream_id& abandoned, node_hello& x) {
  auto& name = x.identity.name;
  return decode_next(in, abandoned, x.identity.origin,
                     at_most(name, max_node_name_size), x.has_fixed_address)
         && std::all_of(name.begin(), name.end(),
                        [](char c) { return c >= ' ' && c <= '~'; });
}

} // namespace

void session_protocol::receive(byte_reader body,
                               std::unique_ptr<frame_payload> payload) {
  position at;
  decode_next(body, at_most(at.first, INT64_MAX), at.second);
  if (at.first <= abandoned_ && (body.ok() || is_stopped_)) {
    payload->refuse(outdated);
    return;
  }
  if (!body.ok() || is_due(at) || at < in_.next)
    handle(at, body, *payload);
  else
    hold(at, body, std::move(payload));
  release_early_frames();
}

void session_protocol::receive_other_version(uint8_t version,
                                             byte_reader body) {
  position at;
  kind type{};
  stream_id abandoned{};
  node_hello other;
  auto is_hello = decode_next(body, at, type) && type == kind::hello
                  && read_hello_prefix(body, abandoned, other);
  refuse_node(version,
              "speaks version " + std::to_string(version)
                + " of libcausal's wire format, and this node version "
                + std::to_string(wire_version) + "; upgrade "
                + (version < wire_version ? "that" : "this")
                + " node, or disconnect the two",
              is_hello ? std::optional{other} : std::nullopt);
}

bool session_protocol::is_due(position at) const noexcept {
  return at == in_.next || (at.first > in_.next.first && at.second == 0);
}

void session_protocol::hold(position at, const byte_reader& body,
                            std::unique_ptr<frame_payload> payload) {
  if (early_.count(at) != 0) {
    handle(at, body, *payload);
    return;
  }
  early_bytes_ += body.remaining() + payload->size() + frame_overhead;
  byte_buffer copy(body.position(), body.position() + body.remaining());
  early_.emplace(at, early_frame{std::move(copy), std::move(payload)});
  if (early_bytes_ > max_early_bytes)
    reset("has sent too much while an earlier message is missing");
}

void session_protocol::release_early_frames() {
  while (!early_.empty()) {
    auto at = early_.begin()->first;
    if (at.first > abandoned_ && !is_due(at))
      return;
    auto frame = std::move(early_.extract(early_.begin()).mapped());
    early_bytes_ -= frame.body.size() + frame.payload->size() + frame_overhead;
    gap_ticks_ = 0;
    if (at.first <= abandoned_)
      frame.payload->refuse(outdated);
    else
      handle(at, byte_reader{frame.body}, *frame.payload);
  }
}

void session_protocol::handle(position at, byte_reader body,
                              frame_payload& payload) {
  kind type{};
  std::string problem;
  if (!decode_next(body, type)) {
    problem = malformed;
  } else if (!is_due(at) || (type == kind::hello) != (at.second == 0)) {
    problem = "it is out of its place";
  } else if (type == kind::hello) {
    problem = read_hello(at.first, body);
  } else {
    ++in_.next.second;
    silent_ticks_ = gap_ticks_ = 0;
    if (!open_) {
      open();
      owner_->on_up(*in_.other);
    }
    if (type == kind::control)
      problem = read_control(body);
    else if (type == kind::stamped)
      problem = read_stamped(body, payload);
    else if (type == kind::bulk_piece)
      problem = read_bulk_piece(body);
    else if (type == kind::bulk_acknowledgement)
      problem = read_bulk_acknowledgement(body);
    else if (type == kind::stamp_piece)
      problem = add_piece(body);
    else if (type > kind::stamp_piece)
      payload.refuse(unknown_kind);
    has_left_ = has_left_ || type == kind::goodbye;
  }
  if (problem.empty())
    return;
  auto what = type == kind::stamped ? "a stamp" : "a frame";
  auto cause = std::string{"has sent "} + what + " that is refused: " + problem;
  payload.refuse("the sending node " + cause);
  abandoned_ = std::max(abandoned_, at.first);
  // The link must end with this cause even if the node was silent before.
  open();
  reset(cause);
}

std::string session_protocol::read_hello(stream_id stream, byte_reader& body) {
  stream_id abandoned_there{};
  node_hello other;
  // Any bytes after the topics are fields that a later release has added.
  if (!read_hello_prefix(body, abandoned_there, other)
      || !decode_next(body, at_most(other.topics, max_topics)))
    return malformed;
  for (uint8_t number = 0; number < first_optional_topic; ++number) {
    if (other.topics.count(topic{number}) != 0)
      continue;
    refuse_node(wire_version,
                "lacks the service of topic " + std::to_string(number)
                  + ", which every node must have; run a complete libcausal "
                    "there, or disconnect the two",
                other);
    return {};
  }
  // This node's stream must restart if the other node has abandoned it, or has
  // lost its state, which shows in a second hello that has abandoned nothing. A
  // hello that only answers a restart must not cause another.
  auto must_restart = abandoned_there >= out_.next.first
                      || (in_.other && abandoned_there == stream_id{});
  if (in_.other || must_restart)
    close("has lost track of this node");
  abandoned_ = stream_id{static_cast<uint64_t>(stream) - 1};
  clear_inbound();
  in_.next = {stream, 1};
  in_.other = std::move(other);
  silent_ticks_ = gap_ticks_ = 0;
  if (must_restart)
    begin_stream();
  open();
  owner_->on_up(*in_.other);
  return {};
}

void session_protocol::clear_inbound() {
  in_.bulk.clear();
  owner_->dispose(in_.bulk.take_spent());
  in_ = {};
}

std::string session_protocol::add_piece(const byte_reader& body) {
  auto& message = in_.partial_message;
  if (message.size() + body.remaining() > max_control_message_size)
    return "its control message or stamp is too long";
  message.insert(message.end(), body.position(),
                 body.position() + body.remaining());
  return {};
}

std::string session_protocol::read_control(byte_reader& body) {
  topic about{};
  auto is_last = false;
  if (!decode_next(body, about, is_last))
    return malformed;
  if (auto problem = add_piece(body); !problem.empty() || !is_last)
    return problem;
  auto whole = std::exchange(in_.partial_message, {});
  byte_reader in{whole};
  return owner_->on_control_message(about, in)
           ? ""
           : "its control message is malformed";
}

std::string session_protocol::read_bulk_piece(byte_reader& body) {
  auto [about, whole, problem] = in_.bulk.read_piece(body);
  if (!problem.empty())
    return problem;
  owner_->dispose(in_.bulk.take_spent());
  if (auto total = in_.bulk.take_acknowledgement()) {
    auto answer = begin_frame(kind::bulk_acknowledgement);
    encode_to(answer, in_.next.first, *total);
    transmit(std::move(answer));
  }
  if (!whole)
    owner_->on_bulk_progress(about);
  else if (!owner_->on_bulk_message(about, std::move(*whole)))
    return "its bulk message is malformed";
  return {};
}

std::string session_protocol::read_bulk_acknowledgement(byte_reader& body) {
  stream_id stream{};
  uint64_t total = 0;
  if (!decode(body, stream, total))
    return malformed;
  // This node may have begun another stream since.
  if (stream != out_.next.first)
    return {};
  if (!out_.bulk.acknowledge(total))
    return "it acknowledges bytes that were not sent";
  for (auto about : out_.bulk.busy_topics())
    owner_->on_bulk_progress(about);
  fill_window();
  return {};
}

std::string session_protocol::read_stamped(byte_reader& body,
                                           frame_payload& payload) {
  byte_buffer whole;
  if (!in_.partial_message.empty()) {
    if (auto problem = add_piece(body); !problem.empty())
      return problem;
    whole = std::exchange(in_.partial_message, {});
    body = byte_reader{whole};
  }
  envelope env;
  form how{};
  decode_next(body, at_most(how, form::stray));
  env.counted = how >= form::counted;
  if (how > form::counted)
    env.channel = how == form::stray ? channel_id::stray : channel_id::rest;
  if (how != form::blank)
    if (auto problem = in_.stamps.read(body, env); !problem.empty())
      return problem;
  if (!body.ok() || !owner_->on_stamped(env, body))
    return malformed;
  payload.deliver(env);
  return {};
}

} // namespace causal::detail
