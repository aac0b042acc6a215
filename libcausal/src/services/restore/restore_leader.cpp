#include "services/restore/restore_leader.hpp"

#include "core/task_runner.hpp"
#include "services/restore/settlements.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

caf::error check_claimed(const archive& contents,
                         const std::vector<bool>& is_claimed) {
  constexpr size_t max_named = 5;
  std::string names;
  size_t count = 0;
  for (size_t i = 0; i < is_claimed.size(); ++i)
    if (!is_claimed[i] && ++count <= max_named)
      names += (names.empty() ? "" : ", ") + in_quotes(contents.states[i].name);
  if (count == 0)
    return {};
  if (count > max_named)
    names += " and " + std::to_string(count - max_named) + " more";
  return fail(errc::unknown_name,
              "the restore failed: nobody has claimed " + names
                + "; spawn an actor that enrolls each name between "
                  "begin_restore and finish, or give a factory; if they still "
                  "run on other nodes, restart all nodes");
}

} // namespace

caf::error restore_leader::offer_to_others(const archive_ptr& contents,
                                           const state_catalog& catalog,
                                           caf::timespan timeout) {
  std::unique_lock lock{mutex_};
  followers_ = links_;
  server_ = std::make_shared<state_server>(contents, next_round());
  lock.unlock();
  auto answers
    = run_round(restore_step::offer, timeout, [&](link_id, bulk_builder& out) {
        encode_to(out.head, timeout);
        write_catalog(catalog, out.head);
      });
  return answers ? caf::error{} : answers.error();
}

caf::error restore_leader::settle_all(const archive_ptr& contents,
                                      caf::timespan timeout) {
  auto own = slot_->participant();
  auto all = own->claims();
  if (!all)
    return all.error();
  auto others = run_round(restore_step::claims, timeout, [](auto, auto&) {});
  if (!others)
    return others.error();
  std::vector<bool> is_claimed(all->size());
  for (size_t i = 0; i < all->size(); ++i)
    is_claimed[i] = (*all)[i] != nullptr;
  if (others->empty()) {
    auto problem = check_claimed(*contents, is_claimed);
    return problem ? problem : own->settle(*all, contents->in_flight);
  }

  auto& net = *home_->net();
  std::vector<state_claim> claims(all->size());
  for (auto& [index, handle] : pack_claimants(net, *all))
    claims[index].handle = std::move(handle);
  for (auto& [link, answer] : *others) {
    packed_claimants theirs;
    decode(answer.head, theirs);
    for (auto& [index, handle] : theirs) {
      if (index >= claims.size())
        break;
      claims[index] = {link, std::move(handle)};
      is_claimed[index] = true;
      (*all)[index] = nullptr;
    }
  }
  if (auto problem = check_claimed(*contents, is_claimed))
    return problem;
  auto settlements = make_settlements(*contents, claims);
  const auto& here = settlements[link_id{}];
  unpack_claimants(net, here.claimants, *all);
  if (auto problem = own->settle(*all, here.in_flight))
    return problem;
  auto answers = run_round(restore_step::settle, timeout,
                           [&](link_id to, bulk_builder& out) {
                             write_settlement(settlements[to], contents, out);
                           });
  return answers ? caf::error{} : answers.error();
}

caf::error restore_leader::release_all(const std::optional<node_runs>& runs,
                                       caf::timespan timeout) {
  // This also drops the states that are on their way, ahead of the release.
  std::unique_lock lock{mutex_};
  auto server = std::exchange(server_, nullptr);
  lock.unlock();
  server = nullptr;
  auto answers = run_round(
    restore_step::release, timeout,
    [&runs](link_id, bulk_builder& out) { encode_to(out.head, runs); });
  slot_->close(answers ? runs : std::nullopt);
  return answers ? caf::error{} : answers.error();
}

caf::expected<restore_leader::answer_list>
restore_leader::run_round(restore_step step, caf::timespan timeout,
                          const step_writer& write) {
  std::unique_lock lock{mutex_};
  auto number = next_round();
  round_ = {number, {}, {}};
  auto followers = followers_;
  lock.unlock();
  std::map<link_id, bulk_message> messages;
  for (const auto& [link, name] : followers) {
    auto out = begin_restore_message(step, number);
    write(link, out);
    if (bulk_size(messages[link] = std::move(out).finish()) > max_bulk_size)
      return fail(errc::limit_reached,
                  std::string{"the restore failed: there is more than "}
                    + max_bulk_size_in_words + " to send to node " + name);
  }

  lock.lock();
  // The others get the step even if one is lost, since it may be their release.
  for (const auto& [link, name] : followers) {
    if (links_.count(link) != 0)
      continue;
    messages.erase(link);
    round_.problem = fail(errc::node_lost, "the restore failed: node " + name
                                             + " has been lost");
  }
  round_.replies.ask(messages, [&](link_id to) {
    post_restore_message(*home_->net(), to, std::move(messages[to]));
  });
  for (auto start = clock::now(); !round_.replies.is_complete();) {
    auto deadline = std::max(start, progressed_) + timeout;
    if (clock::now() >= deadline)
      return fail(errc::timeout,
                  "the restore failed: node "
                    + followers.at(*round_.replies.awaited().begin())
                    + " has not answered within " + caf::deep_to_string(timeout)
                    + "; raise restore_options::timeout");
    changed_.wait_until(lock, deadline);
  }
  if (round_.problem)
    return round_.problem;
  return std::exchange(round_.replies.answers(), {});
}

bool restore_leader::has_all_followers() const {
  std::lock_guard lock{mutex_};
  return !followers_.empty()
         && std::all_of(followers_.begin(), followers_.end(),
                        [this](auto& x) { return links_.count(x.first) != 0; });
}

bool restore_leader::is_overdue(clock::time_point start,
                                caf::timespan timeout) const {
  std::lock_guard lock{mutex_};
  return clock::now() - std::max(start, progressed_) >= timeout;
}

void restore_leader::on_up(link_id link) {
  auto name = home_->net()->name_of(link);
  std::lock_guard lock{mutex_};
  links_[link] = std::move(name);
}

void restore_leader::on_down(link_id link, const std::string& loss) {
  std::unique_lock lock{mutex_};
  links_.erase(link);
  if (round_.replies.remove_link(link) && !round_.problem)
    round_.problem = fail(errc::node_lost, "the restore failed: " + loss);
  changed_.notify_all();
  if (!server_ || followers_.count(link) == 0)
    return;
  lock.unlock();
  // A node that was only silent may not notice that the link has ended, and
  // would hold its actors for good.
  auto release = begin_restore_message(restore_step::release, {});
  encode_to(release.head, std::optional<node_runs>{});
  home_->net()->send_bulk(link, restore_topic, std::move(release).finish(), {});
}

bool restore_leader::on_answer(link_id from, restore_round number,
                               bulk_parser answer) {
  restore_outcome outcome;
  if (!decode_next(answer.head, outcome))
    return false;
  std::lock_guard lock{mutex_};
  if (number != round_.number
      || !round_.replies.add_answer(from, {from, std::move(answer)}))
    return true;
  if (outcome.code != errc{} && !round_.problem)
    round_.problem = fail(outcome.code, "on node " + followers_.at(from) + ", "
                                          + outcome.failure);
  changed_.notify_all();
  return true;
}

bool restore_leader::on_fetch(link_id from, restore_round offer,
                              byte_reader& request) {
  fetch_request x;
  if (!decode(request, x))
    return false;
  auto* net = home_->net();
  std::unique_lock lock{mutex_};
  if (!server_ || server_->offer() != offer || followers_.count(from) == 0) {
    lock.unlock();
    auto over = fail(errc::restoring, "the restore is over");
    net->send_bulk(from, restore_topic, state_server::refusal(offer, over), {});
    return true;
  }
  progressed_ = clock::now();
  std::weak_ptr<state_server> server = server_;
  lock.unlock();
  // A reply copies little. On the bulk thread, each would wait for a listing of
  // all actors.
  if (!worker_)
    worker_ = spawn_service<task_runner>(home_->system(), lane::control);
  // If the restore ends first, its release ends the follower's wait.
  run_in(worker_.address(), [net, server, from, x] {
    if (auto open = server.lock())
      post_restore_message(*net, from, open->reply(from, x),
                           [server] { return !server.expired(); });
  });
  return true;
}

void restore_leader::on_progress() {
  std::lock_guard lock{mutex_};
  progressed_ = clock::now();
}

} // namespace causal::detail
