// The life of a session, and its sending half. See reception.cpp for the
// other.

#include "cluster/session_protocol.hpp"

#include "cluster/trailer.hpp"

#include <algorithm>
#include <utility>

namespace causal::detail {

void session_protocol::start() {
  begin_stream();
  open();
}

void session_protocol::tick() {
  if (lacks_plugin_)
    return;
  if (!early_.empty() && ++gap_ticks_ > patience_)
    break_off("has sent messages that got lost on their way");
  else if (++quiet_ticks_ > patience_)
    close("has stopped answering");
  transmit(begin_frame(kind::beat));
}

void session_protocol::found_plain() {
  if (!in_.other)
    stop({});
}

void session_protocol::stop(const std::string& cause) {
  lacks_plugin_ = true;
  quiet_ticks_ = 0;
  given_up_ = stream_id{UINT64_MAX};
  close(cause);
  release_early_frames();
}

void session_protocol::say_goodbye() {
  transmit(begin_frame(kind::goodbye));
}

void session_protocol::break_off(const std::string& cause) {
  given_up_ = std::max(given_up_, in_.next.first);
  if (!early_.empty())
    given_up_ = std::max(given_up_, early_.rbegin()->first.first);
  close(cause);
  in_ = {};
  release_early_frames();
  quiet_ticks_ = 0;
  start();
}

void session_protocol::send_control_message(topic about,
                                            const byte_buffer& letter) {
  size_t sent = 0;
  do {
    auto size = std::min(piece_size, letter.size() - sent);
    auto body = begin_frame(kind::letter);
    write_fields(body, about, sent + size == letter.size());
    body.insert(body.end(), letter.data() + sent, letter.data() + sent + size);
    transmit(std::move(body));
    sent += size;
  } while (sent < letter.size());
}

byte_buffer session_protocol::stamp(const envelope& env,
                                    const byte_buffer& notes, bool& whole) {
  auto body = begin_frame(kind::stamped);
  write_fields(body, form_of(env));
  whole = env.sent.empty() || out_.stamps.write(env, body);
  body.insert(body.end(), notes.begin(), notes.end());
  finish_trailer(body);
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

void session_protocol::transmit(byte_buffer body, bool is_greeting) {
  if (lacks_plugin_)
    return;
  finish_trailer(body);
  owner_->transmit(body, is_greeting);
}

void session_protocol::begin_stream() {
  out_ = {{owner_->new_stream(), 0}, {}};
  auto body = begin_frame(kind::hello);
  write_fields(body, given_up_, own_.card.origin, own_.card.name, own_.settled);
  transmit(std::move(body), true);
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
