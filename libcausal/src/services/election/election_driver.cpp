#include "services/election/election_driver.hpp"

#include "causal/common/log.hpp"

#include <random>

namespace causal::detail {

election_driver::election_driver(settings own,
                                 const std::shared_ptr<network>& net,
                                 executor<lease_clock>& timers,
                                 executor<lease_clock>& disk)
  : settings_(std::move(own)),
    net_(net.get()),
    weak_net_(net),
    timers_(&timers),
    disk_(&disk),
    saved_(settings_.file ? settings_.file->saved() : term{}) {}

void election_driver::refresh_links() {
  if (left_)
    return;
  auto nodes = net_->members();
  auto& peers = settings_.peers;
  for (const auto& x : nodes)
    if (x.is_self)
      peers.erase(std::remove(peers.begin(), peers.end(), x.address),
                  peers.end());
  // Until an address is known to be this node's own, it counts as a member that
  // never votes, which can only make the quorum larger. When that changes the
  // number of members, the machine starts again.
  if (!check_ || check_->size() != peers.size() + 1)
    start_incarnation();
  config_check::changes changes;
  check_->update(nodes, lease_clock::now(), changes);
  apply(changes);
}

void election_driver::receive(link_id from, election_notice notice) {
  if (left_)
    return;
  auto at = check_->index_of(from);
  if (const auto* message = std::get_if<election_message>(&notice.body)) {
    if (!at)
      return;
    machine_->receive(*at, *message, moment::now());
    flush();
  } else if (auto* theirs = std::get_if<election_config>(&notice.body)) {
    refresh_links();
    if (theirs->wants_reply)
      send(from, check_->config_for(from, false));
    config_check::changes changes;
    check_->on_config(from, net_->name_of(from), std::move(*theirs),
                      lease_clock::now(), changes);
    // The sender may have restarted on the same link, and so have missed what
    // was sent. It is treated as newly connected.
    if (auto now_at = check_->index_of(from);
        now_at && changes.connected.empty())
      changes.connected.push_back(*now_at);
    apply(changes);
  } else if (const auto* x = std::get_if<instance_notice>(&notice.body)) {
    if (auto content = net_->unpack(x->handle);
        at && content && content->match_elements<caf::actor>())
      settings_.view->set_instance(x->of, content->get_as<caf::actor>(0));
  } else {
    on_left(from);
  }
}

void election_driver::on_left(link_id link) {
  if (left_)
    return;
  config_check::changes changes;
  check_->on_left(link, changes);
  apply(changes);
}

void election_driver::resign(term of) {
  if (left_ || !machine_->leads() || machine_->current()->held.number != of)
    return;
  machine_->resign(moment::now());
  flush();
}

void election_driver::retire(const leader_view& view) {
  if (left_ || &view != settings_.view.get())
    return;
  machine_->retire(moment::now());
  flush();
}

void election_driver::announce(term of, const caf::actor& instance) {
  auto handle = net_->pack(caf::make_message(instance));
  if (left_ || !handle)
    return;
  instance_ = {of, std::move(*handle)};
  for (voter_index x = own_index + 1; x < check_->size(); ++x)
    if ((*check_)[x].accepted)
      send((*check_)[x].link, instance_);
}

void election_driver::leave() {
  if (std::exchange(left_, true))
    return;
  machine_->retire(moment::now());
  flush();
  // This also goes to nodes that are not members, so that they forget any
  // conflict with this one.
  for (const auto& x : net_->members())
    send(x.link, goodbye{});
}

void election_driver::start_incarnation() {
  std::random_device source;
  election_incarnation incarnation{
    std::uniform_int_distribution<uint64_t>{1}(source)};
  check_.emplace(settings_.options, settings_.peers);
  machine_.emplace(settings_.options, check_->size(), incarnation, saved_,
                   moment::now());
}

void election_driver::apply(const config_check::changes& changes) {
  const auto& members = *check_;
  for (auto x : changes.disconnected)
    machine_->disconnect(x, moment::now());
  for (auto link : changes.needs_config)
    send(link, members.config_for(link, true));
  for (auto x : changes.connected) {
    machine_->connect(x, members[x].priority, moment::now());
    if (machine_->leads() && machine_->current()->held.number == instance_.of)
      send(members[x].link, instance_);
  }
  for (const auto& conflict : changes.conflicts)
    log(log_level::error, [&] { return describe(conflict); });
  settings_.view->set_conflict(members.conflict());
  flush();
}

void election_driver::flush() {
  // This comes before the release, so that no instance of the singleton can
  // start in a term that is over.
  publish();
  if (machine_->awaits_release()
      && !settings_.view->defer(leader_view::step::hand_over,
                                later([](election_driver& x) { x.flush(); }))) {
    machine_->release(moment::now());
    publish();
  }
  for (const auto& [to, what] : std::exchange(machine_->outbox(), {}))
    send((*check_)[to].link, what);
  if (left_)
    return;
  save();
  set_timer();
}

void election_driver::publish() {
  const auto& leader = machine_->current();
  if (!leader) {
    settings_.view->publish_vacancy();
    return;
  }
  if (leader->held != leader_name_.first)
    leader_name_ = {leader->held, (*check_)[leader->index].name};
  settings_.view->publish(leader_name_.second, leader->held.number,
                          machine_->leads(), leader->until);
}

void election_driver::save() {
  auto wanted = machine_->to_save();
  if (wanted <= saved_ || std::exchange(saving_, true))
    return;
  if (!settings_.file) {
    finish_saving(wanted, {});
    return;
  }
  auto failure = std::make_shared<std::string>();
  auto finish = later([wanted, failure](election_driver& x) {
    x.finish_saving(wanted, *failure);
  });
  disk_->post([file = settings_.file, wanted, failure, finish] {
    *failure = file->save(wanted);
    finish();
  });
}

void election_driver::finish_saving(term x, const std::string& failure) {
  saving_ = false;
  if (failure.empty()) {
    machine_->saved(saved_ = x, moment::now());
    flush();
  } else if (!settings_.view->close_reason()) {
    log(log_level::error, [&] { return failure; });
    settings_.view->close(fail(errc::unusable_file, failure));
    leave();
  }
}

void election_driver::set_timer() {
  auto due = machine_->next_wake();
  if (due >= timer_due_)
    return;
  timer_due_ = due;
  timers_->run_at(due, later([due](election_driver& x) {
                    if (x.timer_due_ != due)
                      return;
                    x.timer_due_ = never;
                    x.machine_->advance(moment::now());
                    x.flush();
                  }));
}

std::function<void()>
election_driver::later(std::function<void(election_driver&)> f) {
  return [net = weak_net_, self = weak_from_this(), f = std::move(f)] {
    if (auto alive = net.lock())
      alive->post([self, f] {
        if (auto member = self.lock(); member && !member->left_)
          f(*member);
      });
  };
}

void election_driver::send(link_id to, decltype(election_notice::body) body) {
  net_->send(
    to, election_topic,
    election_notice{settings_.options.election, std::move(body)}.encode());
}

} // namespace causal::detail
