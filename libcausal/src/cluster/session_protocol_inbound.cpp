// The receiving half of a session.

#include "cluster/session_protocol.hpp"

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

bool is_printable(const std::string& text) {
  return std::all_of(text.begin(), text.end(),
                     [](char c) { return c >= ' ' && c <= '~'; });
}

} // namespace

void session_protocol::receive(byte_reader body, std::unique_ptr<cargo> load) {
  position at;
  at.first = stream_id{body.varint(INT64_MAX)};
  at.second = body.varint();
  if (at.first <= given_up_ && (body.ok() || lacks_plugin_)) {
    load->refuse(outdated);
    return;
  }
  if (!body.ok() || is_due(at) || at < in_.next)
    handle(at, body, *load);
  else
    hold(at, body, std::move(load));
  release_early_frames();
}

bool session_protocol::is_due(position at) const noexcept {
  return at == in_.next || (at.first > in_.next.first && at.second == 0);
}

void session_protocol::hold(position at, const byte_reader& body,
                            std::unique_ptr<cargo> load) {
  if (early_.count(at) != 0) {
    handle(at, body, *load);
    return;
  }
  early_bytes_ += body.remaining() + load->size() + frame_overhead;
  byte_buffer copy(body.position(), body.position() + body.remaining());
  early_.emplace(at, early_frame{std::move(copy), std::move(load)});
  if (early_bytes_ > max_early_bytes)
    break_off("has sent too much while an earlier message is missing");
}

void session_protocol::release_early_frames() {
  while (!early_.empty()) {
    auto at = early_.begin()->first;
    if (at.first > given_up_ && !is_due(at))
      return;
    auto frame = std::move(early_.extract(early_.begin()).mapped());
    early_bytes_ -= frame.body.size() + frame.load->size() + frame_overhead;
    gap_ticks_ = 0;
    if (at.first <= given_up_)
      frame.load->refuse(outdated);
    else
      handle(at, byte_reader{frame.body}, *frame.load);
  }
}

void session_protocol::handle(position at, byte_reader body, cargo& load) {
  auto type = body.up_to(kind::goodbye);
  std::string problem;
  if (!body.ok()) {
    problem = malformed;
  } else if (!is_due(at) || (type == kind::hello) != (at.second == 0)) {
    problem = "it is out of its place";
  } else if (type == kind::hello) {
    problem = read_hello(at.first, body);
  } else {
    ++in_.next.second;
    quiet_ticks_ = gap_ticks_ = 0;
    if (!open_) {
      open();
      owner_->on_up(*in_.other);
    }
    if (type == kind::letter)
      problem = read_letter(body);
    else if (type == kind::stamped)
      problem = read_stamped(body, load);
    has_left_ = has_left_ || type == kind::goodbye;
  }
  if (problem.empty())
    return;
  auto what = type == kind::stamped ? "a stamp" : "a frame";
  auto cause = std::string{"has sent "} + what + " that is refused: " + problem;
  load.refuse("the sending node " + cause);
  given_up_ = std::max(given_up_, at.first);
  // The link must end with this cause even if the node was silent before.
  open();
  break_off(cause);
}

std::string session_protocol::read_hello(stream_id stream, byte_reader& body) {
  auto given_up_there = stream_id{body.varint()};
  greeting other;
  other.card.origin = origin_id{body.varint()};
  other.card.name = body.text(max_node_name_size);
  other.settled = body.flag();
  if (!body.done() || !is_printable(other.card.name))
    return malformed;
  // A node that begins again without a word of this one's stream has forgotten
  // it. One that only answers a fresh start must not cause another.
  auto is_unheard = given_up_there >= out_.next.first
                    || (in_.other && given_up_there == stream_id{});
  if (in_.other || is_unheard)
    close("has lost track of this node");
  given_up_ = stream_id{static_cast<uint64_t>(stream) - 1};
  in_ = {{stream, 1}, {}, std::move(other), {}};
  quiet_ticks_ = gap_ticks_ = 0;
  if (is_unheard)
    begin_stream();
  open();
  owner_->on_up(*in_.other);
  return {};
}

std::string session_protocol::read_letter(byte_reader& body) {
  auto about = body.up_to(topic{topic_count - 1});
  auto is_last = body.flag();
  auto& letter = in_.unfinished_letter;
  if (!body.ok())
    return malformed;
  if (letter.size() + body.remaining() > max_control_message_size)
    return "its letter is too long";
  letter.insert(letter.end(), body.position(),
                body.position() + body.remaining());
  if (!is_last)
    return {};
  auto whole = std::exchange(letter, {});
  byte_reader in{whole};
  return owner_->on_control_message(about, in) ? "" : "its letter is malformed";
}

std::string session_protocol::read_stamped(byte_reader& body, cargo& load) {
  envelope env;
  auto how = body.up_to(form::stray);
  env.counted = how >= form::counted;
  if (how > form::counted)
    env.channel = how == form::stray ? channel_id::stray : channel_id::rest;
  if (how != form::blank)
    if (auto problem = in_.stamps.read(body, env); !problem.empty())
      return problem;
  if (!body.ok() || !owner_->on_stamped(env, body))
    return malformed;
  load.deliver(env);
  return {};
}

} // namespace causal::detail
