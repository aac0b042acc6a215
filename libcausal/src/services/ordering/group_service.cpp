#include "services/ordering/group_service.hpp"

#include "base/record_codec.hpp"

#include <algorithm>

namespace causal::detail {

void group_service::attach(const std::shared_ptr<network>& net) {
  net_ = net.get();
  weak_net_ = net;
}

std::shared_ptr<group_driver>
group_service::driver_for(runtime& home, const std::string& group) {
  std::lock_guard lock{mutex_};
  if (auto at = drivers_.find(group); at != drivers_.end())
    return at->second;
  // An idle driver is dropped only to make space. The group may yet act on a
  // join request that it has withdrawn, and it can then leave in good order.
  for (auto at = drivers_.begin();
       at != drivers_.end() && drivers_.size() == max_groups;)
    at = at->second.use_count() == 1 && at->second->is_idle()
           ? drivers_.erase(at)
           : std::next(at);
  if (drivers_.size() == max_groups)
    return nullptr;
  auto driver
    = std::make_shared<group_driver>(home, weak_net_, group, serials_);
  driver->set_silent_node(silent_node_);
  for (const auto& [link, node] : nodes_)
    driver->link_up(node, link);
  return drivers_[group] = driver;
}

group_service::driver_list group_service::drivers() const {
  driver_list result;
  for (const auto& x : drivers_)
    result.push_back(x.second);
  return result;
}

void group_service::update_silent_node() {
  // The drivers see for themselves, and at once, which peers are away.
  auto peers = net_->members();
  auto all_here = std::all_of(peers.begin(), peers.end(), [](const auto& x) {
    return x.is_self || x.link != link_id{};
  });
  auto found = all_here ? net_->missing_node() : std::nullopt;
  if (found == silent_node_)
    return;
  std::lock_guard lock{mutex_};
  silent_node_ = found;
  for (const auto& x : drivers_)
    x.second->set_silent_node(found);
}

void group_service::on_up(link_id link, const node_identity& identity) {
  update_silent_node();
  std::unique_lock lock{mutex_};
  nodes_[link] = identity;
  auto all = drivers();
  lock.unlock();
  for (const auto& driver : all)
    driver->link_up(identity, link);
}

void group_service::on_down(link_id link, const std::string&) {
  update_silent_node();
  std::unique_lock lock{mutex_};
  auto node = nodes_.extract(link);
  auto all = node ? drivers() : driver_list{};
  lock.unlock();
  for (const auto& driver : all)
    driver->link_down(node.mapped().origin);
}

bool group_service::on_bulk_message(link_id from, bulk_message&& message) {
  auto in = reader_of(message.front().view());
  auto well_formed = receive(from, in, {message.begin() + 1, message.end()});
  // The state may have come too late, and then this is its last reference.
  net_->dispose(std::move(message));
  return well_formed;
}

bool group_service::receive(link_id from, byte_reader& in,
                            bulk_message packed_state) {
  std::string group;
  decode_next(in, at_most(group, max_group_name_size));
  caf_payload_codec payloads{*net_, from};
  payloads.packed_state = std::move(packed_state);
  auto packet = read_packet(in, payloads);
  auto node = nodes_.find(from);
  if (!packet || node == nodes_.end())
    return false;
  std::unique_lock lock{mutex_};
  auto at = drivers_.find(group);
  auto driver = at != drivers_.end() ? at->second : nullptr;
  lock.unlock();
  if (driver)
    return driver->receive(node->second.origin, std::move(*packet));
  if (auto reply = group_endpoint::reply_without_endpoint(*packet)) {
    auto bytes = encode(group);
    write_packet(*reply, payloads, bytes);
    net_->send(from, group_topic, bytes);
  }
  return true;
}

void group_service::prepare_shutdown() {
  std::unique_lock lock{mutex_};
  auto all = drivers();
  lock.unlock();
  for (const auto& driver : all)
    driver->remove_all();
  auto limit = std::chrono::steady_clock::now() + max_shutdown_wait;
  for (const auto& driver : all)
    driver->await_idle(limit);
}

void group_service::on_stop() {
  // Their messages hold actors, which must go before the system does.
  std::unique_lock lock{mutex_};
  auto all = std::exchange(drivers_, {});
  lock.unlock();
}

void group_service::on_outgoing(link_id, envelope& env,
                                const caf::strong_actor_ptr&,
                                const caf::message&, byte_buffer& piggyback) {
  if (const auto& attachment = stamp_access::attachment(env.sent))
    group_past{attachment}.write(piggyback);
}

void group_service::on_incoming(link_id, byte_reader& piggyback,
                                envelope& env) {
  if (piggyback.remaining() > 0)
    stamp_access::attachment(env.sent)
      = group_past::read(piggyback).to_attachment();
}

} // namespace causal::detail
