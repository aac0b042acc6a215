#include "services/election/election_service.hpp"

#include "base/record_codec.hpp"
#include "causal/common/log.hpp"
#include "compat/system.hpp"

namespace causal::detail {

void election_service::attach(runtime& home,
                              const std::shared_ptr<network>& net) {
  sys_ = &home.system();
  net_ = net.get();
  weak_net_ = net;
  local_ = &home.shared<local_election_registry>();
  timers_.emplace(launcher_for(*sys_, "causal.alarms"));
  disk_.emplace(launcher_for(*sys_, "causal.disk"));
}

caf::error election_service::join(election_driver::settings own) {
  std::call_once(first_join_, [this] {
    on_shutdown(*sys_, [home = runtime::of(*sys_), this] {
      timers_->stop();
      disk_->stop();
    });
  });
  auto& peers = own.peers;
  peers.erase(std::remove(peers.begin(), peers.end(), net_->self().name),
              peers.end());
  if (peers.size() >= max_election_members)
    return join_error(own.options, errc::limit_reached,
                      "it would have more than "
                        + std::to_string(max_election_members) + " members");
  std::lock_guard lock{mutex_};
  auto last = joined_.find(own.options.election);
  if (last == joined_.end() && joined_.size() == max_elections)
    return join_error(own.options, errc::limit_reached,
                      "this node is in " + std::to_string(max_elections)
                        + " elections");
  if (auto entry = local_->find(own.options.election);
      (entry && !entry->all_retired())
      || (last != joined_.end() && !last->second->close_reason()))
    return join_error(own.options, errc::duplicate,
                      "a node with peers has one member, and this "
                      "one has its own; end that first");
  joined_[own.options.election] = own.view;
  net_->post([this, own] {
    auto& member = drivers_[own.options.election];
    if (member)
      member->leave();
    member = std::make_shared<election_driver>(own, weak_net_.lock(), *timers_,
                                               *disk_);
    member->refresh_links();
  });
  return {};
}

void election_service::leave(const std::string& election,
                             const leader_view& view) {
  std::lock_guard lock{mutex_};
  auto at = joined_.find(election);
  if (at == joined_.end() || at->second.get() != &view)
    return;
  joined_.erase(at);
  net_->post([this, election] {
    if (auto node = drivers_.extract(election))
      node.mapped()->leave();
  });
}

void election_service::with_driver(const std::string& election,
                                   std::function<void(election_driver&)> f) {
  net_->post([this, election, f = std::move(f)] {
    if (auto at = drivers_.find(election); at != drivers_.end())
      f(*at->second);
  });
}

bool election_service::on_control_message(link_id from, byte_reader& in) {
  uint64_t version = 0;
  if (!decode_next(in, version))
    return false;
  // Another version does not break the link, since the other services may still
  // work with that node.
  if (version != election_notice::version) {
    if (incompatible_links_.insert(from).second)
      log(log_level::error, [&] {
        return net_->name_of(from)
               + " gets no vote: its elections have version "
               + std::to_string(version) + ", and those of this node version "
               + std::to_string(election_notice::version)
               + "; run the same version on both";
      });
    return true;
  }
  auto notice = election_notice::decode(in);
  if (!notice)
    return false;
  if (auto at = drivers_.find(notice->election); at != drivers_.end())
    at->second->receive(from, std::move(*notice));
  else
    answer_for_local(from, *notice);
  return true;
}

void election_service::on_down(link_id link, const std::string&) {
  incompatible_links_.erase(link);
  for (const auto& x : drivers_)
    x.second->on_left(link);
}

void election_service::on_tick() {
  for (const auto& x : drivers_)
    x.second->refresh_links();
}

void election_service::answer_for_local(link_id from,
                                        const election_notice& notice) {
  const auto* theirs = std::get_if<election_config>(&notice.body);
  auto entry = local_->find(notice.election);
  if (theirs == nullptr || !theirs->wants_reply || !entry)
    return;
  log(log_level::error, [&] {
    return in_quotes(theirs->options.member) + " on " + net_->name_of(from)
           + " is refused by the election " + in_quotes(notice.election)
           + ": they disagree about the list of members, since this node had "
             "no peers when it began; give all members the same addresses";
  });
  net_->send(
    from, election_topic,
    election_notice{notice.election, election_config{entry->rules}}.encode());
}

} // namespace causal::detail
