#include "net/peer_session.hpp"

#include "causal/common/log.hpp"
#include "cluster/trailer.hpp"
#include "net/session_manager.hpp"

namespace causal::detail {

namespace {

unsigned patience_of(const settings& config) {
  auto ticks = config.node_timeout / config.heartbeat_interval;
  return static_cast<unsigned>(std::min(ticks, int64_t{1} << 31U));
}

} // namespace

peer_session::peer_session(session_manager& board, caf::node_id node)
  : board_(&board),
    node_(std::move(node)),
    talk_(*this, board.own_, patience_of(board.home_->config())) {}

std::string peer_session::name() const {
  if (auto address = board_->member_address(node_))
    return *address;
  return card_ ? card_->card.name : to_string(node_);
}

peer peer_session::status() const {
  return {name(), is_up_, is_up_ ? std::string{} : absence_, node_,
          card_ ? card_->card.origin : origin_id{}};
}

byte_buffer peer_session::notes_for(envelope& env,
                                    const caf::strong_actor_ptr& receiver,
                                    const caf::message& content) {
  byte_buffer notes;
  byte_buffer note;
  board_->for_each_service([&](topic about, node_service& service) {
    note.clear();
    service.on_outgoing(link_, env, receiver, content, note);
    if (!note.empty()) {
      write_fields(notes, about);
      write_bytes(notes, note);
    }
  });
  return notes;
}

byte_buffer peer_session::trailer_for(envelope& env,
                                      const caf::strong_actor_ptr& receiver,
                                      const caf::message& content) {
  if (!talk_.has_plugin())
    return {};
  byte_buffer notes;
  if (link_ == link_id{})
    env.share.fail(loss());
  else
    notes = notes_for(env, receiver, content);
  auto whole = true;
  auto trailer = talk_.stamp(env, notes, whole);
  if (!whole && !std::exchange(has_warned_of_size_, true))
    log(log_level::warning, [this] {
      return "a vector of more than "
             + std::to_string(stamp_stream::max_entries)
             + " entries goes to node " + name()
             + " as pruned; consider causal.clock=lamport";
    });
  return trailer;
}

void peer_session::refuse_version(uint8_t version) {
  if (!talk_.has_plugin())
    return;
  auto cause = "speaks version " + std::to_string(version)
               + " of libcausal's wire format, and this node version "
               + std::to_string(wire_version)
               + "; their messages get no stamps until both run the same";
  talk_.stop(cause);
  absence_ = std::move(cause);
}

stream_id peer_session::new_stream() {
  return stream_id{++board_->streams_};
}

void peer_session::transmit(const byte_buffer& trailer, bool is_greeting) {
  board_->line_->transmit(node_, trailer, is_greeting);
}

void peer_session::on_open() {
  link_ = link_id{++board_->links_opened_};
  board_->links_[link_] = this;
  board_->for_each_service([this](topic, auto& x) { x.on_open(link_); });
}

void peer_session::on_up(const greeting& x) {
  card_ = x;
  is_up_ = true;
  board_->note_presence(*this);
  board_->for_each_service([&](topic, auto& y) { y.on_up(link_, x.card); });
  board_->tell_watchers(status());
  log(log_level::info, [this] { return "node " + name() + " is up"; });
}

void peer_session::on_down(const std::string& cause) {
  absence_ = cause.empty() ? "does not have libcausal's middleman" : cause;
  auto was_up = std::exchange(is_up_, false);
  auto text = cause.empty() ? cause : loss();
  if (!cause.empty())
    log(log_level::warning, [&text] { return text; });
  board_->note_presence(*this);
  board_->for_each_service([&](topic, auto& x) { x.on_down(link_, text); });
  board_->links_.erase(std::exchange(link_, {}));
  if (was_up)
    board_->tell_watchers(status());
}

bool peer_session::on_control_message(topic about, byte_reader& letter) {
  auto* service = board_->services_[static_cast<size_t>(about)];
  return service == nullptr || service->on_control_message(link_, letter);
}

bool peer_session::on_stamped(envelope& env, byte_reader& notes) {
  std::array<byte_buffer, topic_count> by_topic;
  while (notes.remaining() > 0) {
    auto about = notes.up_to(topic{topic_count - 1});
    by_topic[static_cast<size_t>(about)] = notes.bytes();
  }
  auto well_formed = notes.ok();
  board_->for_each_service([&](topic about, node_service& service) {
    byte_reader note{by_topic[static_cast<size_t>(about)]};
    if (well_formed)
      service.on_incoming(link_, note, env);
    well_formed = well_formed && note.done();
  });
  // The sender's side of the computation must not hear that all went well.
  if (!well_formed)
    env.share.fail("node " + name() + " has sent a malformed stamp");
  else if (!env.sent.empty())
    env.ahead = board_->is_ahead(env.sent, *this);
  return well_formed;
}

} // namespace causal::detail
