#include "services/election/node_member.hpp"

#include "causal/common/log.hpp"

#include <random>

namespace causal::detail {

node_member::node_member(papers own, const std::shared_ptr<network>& net,
                         executor<lease_clock>& alarms,
                         executor<lease_clock>& disk)
  : own_(std::move(own)),
    net_(net.get()),
    weak_net_(net),
    alarms_(&alarms),
    disk_(&disk),
    saved_(own_.file ? own_.file->saved() : term{}) {}

void node_member::look_around() {
  if (left_)
    return;
  auto nodes = net_->members();
  auto& peers = own_.peers;
  for (const auto& x : nodes)
    if (x.is_self)
      peers.erase(std::remove(peers.begin(), peers.end(), x.address),
                  peers.end());
  // Until an address is known to be this node's own, it is a member that never
  // votes. That errs on the safe side.
  if (!seats_ || seats_->size() != peers.size() + 1)
    begin_life();
  seating::changes news;
  seats_->update(nodes, lease_clock::now(), news);
  apply(news);
}

void node_member::receive(link_id from, election_notice notice) {
  if (left_)
    return;
  auto at = seats_->seat_of(from);
  if (const auto* message = std::get_if<election_message>(&notice.body)) {
    if (!at)
      return;
    machine_->receive(*at, *message, moment::now());
    serve();
  } else if (auto* theirs = std::get_if<charter>(&notice.body)) {
    look_around();
    if (theirs->wants_reply)
      send(from, seats_->charter_for(from, false));
    seating::changes news;
    seats_->greet(from, net_->name_of(from), std::move(*theirs),
                  lease_clock::now(), news);
    // It may have started a new life, and so have missed what was sent.
    if (auto now_at = seats_->seat_of(from); now_at && news.met.empty())
      news.met.push_back(*now_at);
    apply(news);
  } else if (const auto* x = std::get_if<instance_notice>(&notice.body)) {
    if (auto content = net_->unpack(x->handle);
        at && content && content->match_elements<caf::actor>())
      own_.board->set_instance(x->of, content->get_as<caf::actor>(0));
  } else {
    dismiss(from);
  }
}

void node_member::dismiss(link_id link) {
  if (left_)
    return;
  seating::changes news;
  seats_->dismiss(link, news);
  apply(news);
}

void node_member::resign(term of) {
  if (left_ || !machine_->leads() || machine_->current()->held.number != of)
    return;
  machine_->resign(moment::now());
  serve();
}

void node_member::retire(const bulletin& board) {
  if (left_ || &board != own_.board.get())
    return;
  machine_->retire(moment::now());
  serve();
}

void node_member::announce(term of, const caf::actor& instance) {
  auto handle = net_->pack(caf::make_message(instance));
  if (left_ || !handle)
    return;
  instance_ = {of, std::move(*handle)};
  for (seat x = own_seat + 1; x < seats_->size(); ++x)
    if ((*seats_)[x].taken)
      send((*seats_)[x].link, instance_);
}

void node_member::leave() {
  if (std::exchange(left_, true))
    return;
  machine_->retire(moment::now());
  serve();
  // Also to nodes that are not members, which may have a dispute with this one.
  for (const auto& x : net_->members())
    send(x.link, goodbye{});
}

void node_member::begin_life() {
  std::random_device source;
  life_id life{std::uniform_int_distribution<uint64_t>{1}(source)};
  seats_.emplace(own_.options, own_.peers);
  machine_.emplace(own_.options, seats_->size(), life, saved_, moment::now());
}

void node_member::apply(const seating::changes& news) {
  const auto& seats = *seats_;
  for (auto x : news.parted)
    machine_->part(x, moment::now());
  for (auto link : news.reached)
    send(link, seats.charter_for(link, true));
  for (auto x : news.met) {
    machine_->meet(x, seats[x].priority, moment::now());
    if (machine_->leads() && machine_->current()->held.number == instance_.of)
      send(seats[x].link, instance_);
  }
  for (const auto& dispute : news.disputes)
    log(log_level::error, [&] { return describe(dispute); });
  own_.board->set_dispute(seats.dispute());
  serve();
}

void node_member::serve() {
  // From here on, no instance of the singleton can start in a term that is
  // over.
  publish();
  if (machine_->awaits_release()
      && !own_.board->defer(bulletin::step::give_way,
                            later([](node_member& x) { x.serve(); }))) {
    machine_->release(moment::now());
    publish();
  }
  for (const auto& [to, what] : std::exchange(machine_->outbox(), {}))
    send((*seats_)[to].link, what);
  if (left_)
    return;
  save();
  set_alarm();
}

void node_member::publish() {
  const auto& reign = machine_->current();
  if (!reign) {
    own_.board->publish_vacancy();
    return;
  }
  if (reign->held != named_.first)
    named_ = {reign->held, (*seats_)[reign->leader].name};
  own_.board->publish(named_.second, reign->held.number, machine_->leads(),
                      reign->until);
}

void node_member::save() {
  auto wanted = machine_->to_save();
  if (wanted <= saved_ || std::exchange(saving_, true))
    return;
  if (!own_.file) {
    finish_saving(wanted, {});
    return;
  }
  auto failure = std::make_shared<std::string>();
  auto finish = later(
    [wanted, failure](node_member& x) { x.finish_saving(wanted, *failure); });
  disk_->post([file = own_.file, wanted, failure, finish] {
    *failure = file->save(wanted);
    finish();
  });
}

void node_member::finish_saving(term x, const std::string& failure) {
  saving_ = false;
  if (failure.empty()) {
    machine_->saved(saved_ = x, moment::now());
    serve();
  } else if (!own_.board->end()) {
    log(log_level::error, [&] { return failure; });
    own_.board->close(fail(errc::unusable_file, failure));
    leave();
  }
}

void node_member::set_alarm() {
  auto due = machine_->next_wake();
  if (due >= alarm_)
    return;
  alarm_ = due;
  alarms_->run_at(due, later([due](node_member& x) {
                    if (x.alarm_ != due)
                      return;
                    x.alarm_ = never;
                    x.machine_->advance(moment::now());
                    x.serve();
                  }));
}

std::function<void()> node_member::later(std::function<void(node_member&)> f) {
  return [net = weak_net_, self = weak_from_this(), f = std::move(f)] {
    if (auto alive = net.lock())
      alive->post([self, f] {
        if (auto member = self.lock(); member && !member->left_)
          f(*member);
      });
  };
}

void node_member::send(link_id to, decltype(election_notice::body) body) {
  net_->send(to, election_topic,
             election_notice{own_.options.election, std::move(body)}.encode());
}

} // namespace causal::detail
