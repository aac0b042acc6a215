#include "services/ordering/group_service.hpp"

#include <algorithm>

namespace causal::detail {

void group_service::attach(const std::shared_ptr<network>& net) {
  net_ = net.get();
  weak_net_ = net;
}

std::shared_ptr<group_room> group_service::room_for(runtime& home,
                                                    const std::string& group) {
  std::lock_guard lock{mutex_};
  if (auto at = rooms_.find(group); at != rooms_.end())
    return at->second;
  // An idle room stays while it can, for a decree that answers its application.
  for (auto at = rooms_.begin();
       at != rooms_.end() && rooms_.size() == max_groups;)
    at = at->second.use_count() == 1 && at->second->is_idle() ? rooms_.erase(at)
                                                              : std::next(at);
  if (rooms_.size() == max_groups)
    return nullptr;
  auto room = std::make_shared<group_room>(home, weak_net_, group, serials_);
  room->set_silent_node(silent_node_);
  for (const auto& [link, node] : nodes_)
    room->link_up(node, link);
  return rooms_[group] = room;
}

group_service::room_list group_service::rooms() const {
  room_list result;
  for (const auto& x : rooms_)
    result.push_back(x.second);
  return result;
}

void group_service::look_for_silence() {
  // The rooms see for themselves, and at once, which peers are away.
  auto peers = net_->members();
  auto all_here = std::all_of(peers.begin(), peers.end(), [](const auto& x) {
    return x.is_self || x.link != link_id{};
  });
  auto found = all_here ? net_->missing_node() : std::nullopt;
  if (found == silent_node_)
    return;
  std::lock_guard lock{mutex_};
  silent_node_ = found;
  for (const auto& x : rooms_)
    x.second->set_silent_node(found);
}

void group_service::on_up(link_id link, const node_identity& card) {
  look_for_silence();
  std::unique_lock lock{mutex_};
  nodes_[link] = card;
  auto all = rooms();
  lock.unlock();
  for (const auto& room : all)
    room->link_up(card, link);
}

void group_service::on_down(link_id link, const std::string&) {
  look_for_silence();
  std::unique_lock lock{mutex_};
  auto node = nodes_.extract(link);
  auto all = node ? rooms() : room_list{};
  lock.unlock();
  for (const auto& room : all)
    room->link_down(node.mapped().origin);
}

bool group_service::on_control_message(link_id from, byte_reader& letter) {
  auto group = letter.text(max_group_name_size);
  parcel_codec parcels{*net_, from};
  auto packet = read_packet(letter, parcels);
  auto node = nodes_.find(from);
  if (!packet || node == nodes_.end())
    return false;
  std::unique_lock lock{mutex_};
  auto at = rooms_.find(group);
  auto room = at != rooms_.end() ? at->second : nullptr;
  lock.unlock();
  if (room)
    return room->receive(node->second.origin, std::move(*packet));
  if (auto reply = station::answer_for_nobody(*packet)) {
    auto bytes = to_bytes(group);
    write_packet(*reply, parcels, bytes);
    net_->send(from, group_topic, bytes);
  }
  return true;
}

void group_service::prepare_shutdown() {
  std::unique_lock lock{mutex_};
  auto all = rooms();
  lock.unlock();
  for (const auto& room : all)
    room->dismiss();
  auto limit = std::chrono::steady_clock::now() + max_farewell;
  for (const auto& room : all)
    room->await_idle(limit);
}

void group_service::on_stop() {
  // Their messages hold actors, which must go before the system does.
  std::unique_lock lock{mutex_};
  auto all = std::exchange(rooms_, {});
  lock.unlock();
}

void group_service::on_outgoing(link_id, envelope& env,
                                const caf::strong_actor_ptr&,
                                const caf::message&, byte_buffer& note) {
  if (const auto& past = stamp_access::groups(env.sent); !past.empty())
    past.write(note);
}

void group_service::on_incoming(link_id, byte_reader& note, envelope& env) {
  if (note.remaining() > 0)
    stamp_access::groups(env.sent) = group_past::read(note);
}

} // namespace causal::detail
