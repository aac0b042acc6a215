#include "services/election/election_service.hpp"

#include "causal/common/log.hpp"
#include "compat/system.hpp"

namespace causal::detail {

void election_service::attach(runtime& home,
                              const std::shared_ptr<network>& net) {
  sys_ = &home.system();
  net_ = net.get();
  weak_net_ = net;
  local_ = &home.shared<electorate>();
  alarms_.emplace(launcher_for(*sys_, "causal.alarms"));
  disk_.emplace(launcher_for(*sys_, "causal.disk"));
}

caf::error election_service::join(node_member::papers own) {
  std::call_once(first_join_, [this] {
    on_shutdown(*sys_, [home = runtime::of(*sys_), this] {
      alarms_->stop();
      disk_->stop();
    });
  });
  auto refuse = [&own](errc code, const std::string& reason) {
    return fail(code, in_quotes(own.options.member)
                        + " cannot join the election "
                        + in_quotes(own.options.election) + ": " + reason);
  };
  auto& peers = own.peers;
  peers.erase(std::remove(peers.begin(), peers.end(), net_->self().name),
              peers.end());
  if (peers.size() >= max_election_members)
    return refuse(errc::limit_reached, "it would have more than "
                                         + std::to_string(max_election_members)
                                         + " members");
  std::lock_guard lock{mutex_};
  auto last = joined_.find(own.options.election);
  if (last == joined_.end() && joined_.size() == max_elections)
    return refuse(errc::limit_reached, "this node is in "
                                         + std::to_string(max_elections)
                                         + " elections");
  if (auto roll = local_->find(own.options.election);
      (roll && !roll->is_deserted())
      || (last != joined_.end() && !last->second->end()))
    return refuse(errc::duplicate, "a node with peers has one member, and this "
                                   "one has its own; end that first");
  joined_[own.options.election] = own.board;
  net_->post([this, own] {
    auto& member = members_[own.options.election];
    if (member)
      member->leave();
    member
      = std::make_shared<node_member>(own, weak_net_.lock(), *alarms_, *disk_);
    member->look_around();
  });
  return {};
}

void election_service::leave(const std::string& election,
                             const bulletin& board) {
  std::lock_guard lock{mutex_};
  auto at = joined_.find(election);
  if (at == joined_.end() || at->second.get() != &board)
    return;
  joined_.erase(at);
  net_->post([this, election] {
    if (auto node = members_.extract(election))
      node.mapped()->leave();
  });
}

void election_service::with_member(const std::string& election,
                                   std::function<void(node_member&)> f) {
  net_->post([this, election, f = std::move(f)] {
    if (auto at = members_.find(election); at != members_.end())
      f(*at->second);
  });
}

bool election_service::on_control_message(link_id from, byte_reader& letter) {
  // The other services may still get on with that node.
  if (auto version = letter.varint(); version != election_notice::version) {
    if (letter.ok() && strangers_.insert(from).second)
      log(log_level::error, [&] {
        return net_->name_of(from)
               + " gets no vote: its elections have version "
               + std::to_string(version) + ", and those of this node version "
               + std::to_string(election_notice::version)
               + "; run the same version on both";
      });
    return letter.ok();
  }
  auto notice = election_notice::decode(letter);
  if (!notice)
    return false;
  if (auto at = members_.find(notice->election); at != members_.end())
    at->second->receive(from, std::move(*notice));
  else
    answer_for_local(from, *notice);
  return true;
}

void election_service::on_down(link_id link, const std::string&) {
  strangers_.erase(link);
  for (const auto& x : members_)
    x.second->dismiss(link);
}

void election_service::on_tick() {
  for (const auto& x : members_)
    x.second->look_around();
}

void election_service::answer_for_local(link_id from,
                                        const election_notice& notice) {
  const auto* theirs = std::get_if<charter>(&notice.body);
  auto roll = local_->find(notice.election);
  if (theirs == nullptr || !theirs->wants_reply || !roll)
    return;
  log(log_level::error, [&] {
    return in_quotes(theirs->options.member) + " on " + net_->name_of(from)
           + " is refused by the election " + in_quotes(notice.election)
           + ": they disagree about the list of members, since this node had "
             "no peers when it began; give all members the same addresses";
  });
  net_->send(from, election_topic,
             election_notice{notice.election, charter{roll->rules}}.encode());
}

} // namespace causal::detail
