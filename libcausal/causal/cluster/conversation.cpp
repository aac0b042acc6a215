// The life of a conversation, and its sending half. See reception.cpp for the
// other.

#include "causal/cluster/conversation.hpp"

#include "causal/cluster/trailer.hpp"

#include <algorithm>
#include <utility>

namespace causal::detail {

void conversation::start() {
  begin_stream();
  open();
}

void conversation::tick() {
  if (lacks_plugin_)
    return;
  if (!early_.empty() && ++gap_ticks_ > patience_)
    break_off("has sent messages that got lost on their way");
  else if (++quiet_ticks_ > patience_)
    close("has stopped answering");
  transmit(begin_frame(kind::beat));
}

void conversation::found_plain() {
  if (!in_.other)
    stop({});
}

void conversation::stop(const std::string& cause) {
  lacks_plugin_ = true;
  quiet_ticks_ = 0;
  given_up_ = stream_id{UINT64_MAX};
  close(cause);
  release_early_frames();
}

void conversation::say_goodbye() {
  transmit(begin_frame(kind::goodbye));
}

void conversation::break_off(const std::string& cause) {
  given_up_ = std::max(given_up_, in_.next.first);
  if (!early_.empty())
    given_up_ = std::max(given_up_, early_.rbegin()->first.first);
  close(cause);
  in_ = {};
  release_early_frames();
  quiet_ticks_ = 0;
  start();
}

void conversation::send_letter(topic about, const byte_buffer& letter) {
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

byte_buffer conversation::stamp(const envelope& env, const byte_buffer& notes,
                                bool& whole) {
  auto body = begin_frame(kind::stamped);
  write_fields(body, form_of(env));
  whole = env.sent.empty() || out_.stamps.write(env, body);
  body.insert(body.end(), notes.begin(), notes.end());
  finish_trailer(body);
  return body;
}

conversation::form conversation::form_of(const envelope& env) noexcept {
  if (env.sent.empty() || !env.counted)
    return env.sent.empty() ? form::blank : form::uncounted;
  if (env.channel == channel_id::none)
    return form::counted;
  return env.channel == channel_id::stray ? form::stray : form::on_channel;
}

byte_buffer conversation::begin_frame(kind type) {
  constexpr size_t usual_size = 64;
  byte_buffer body;
  body.reserve(usual_size);
  write_fields(body, out_.next.first, out_.next.second++, type);
  return body;
}

void conversation::transmit(byte_buffer body, bool is_greeting) {
  if (lacks_plugin_)
    return;
  finish_trailer(body);
  owner_->transmit(body, is_greeting);
}

void conversation::begin_stream() {
  out_ = {{owner_->new_stream(), 0}, {}};
  auto body = begin_frame(kind::hello);
  write_fields(body, given_up_, own_.card.origin, own_.card.name, own_.settled);
  transmit(std::move(body), true);
}

void conversation::open() {
  if (!std::exchange(open_, true))
    owner_->on_open();
}

void conversation::close(const std::string& cause) {
  if (std::exchange(open_, false))
    owner_->on_down(cause);
}

} // namespace causal::detail
