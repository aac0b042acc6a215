#include "services/restore/restore_leader.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

constexpr size_t max_failure_size = 8192;

/// Leaves room for the step, the round's number and the payload's size.
constexpr size_t max_payload_size = max_control_message_size - 64;

caf::error check_claimed(const archive& contents, const claimant_list& all) {
  constexpr size_t max_named = 5;
  std::string names;
  size_t count = 0;
  for (size_t i = 0; i < all.size(); ++i)
    if (!all[i] && ++count <= max_named)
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

caf::error restore_leader::offer_to_others(archive& contents,
                                           caf::timespan timeout) {
  byte_buffer payload;
  if (home_->net() != nullptr)
    for (auto block : encode(contents))
      encode_to(payload, block);
  auto answers = run_round(restore_step::offer, std::move(payload), timeout);
  return answers ? caf::error{} : answers.error();
}

caf::error restore_leader::settle_all(caf::timespan timeout) {
  auto own = slot_->participant();
  auto all = own->claims();
  if (!all)
    return all.error();
  auto others = run_round(restore_step::claims, {}, timeout);
  if (!others)
    return others.error();
  for (const auto& claims : *others)
    for (size_t i = 0; i < std::min(claims.size(), all->size()); ++i)
      if (claims[i])
        (*all)[i] = claims[i];
  if (auto problem = check_claimed(own->contents(), *all))
    return problem;
  if (auto problem = own->settle(*all); problem || others->empty())
    return problem;
  others = run_round(restore_step::settle, pack_claimants(*home_->net(), *all),
                     timeout);
  return others ? caf::error{} : others.error();
}

caf::error restore_leader::release_all(const std::optional<node_runs>& runs,
                                       caf::timespan timeout) {
  auto answers = run_round(restore_step::release, encode(runs), timeout);
  slot_->close(answers ? runs : std::nullopt);
  return answers ? caf::error{} : answers.error();
}

caf::expected<std::vector<claimant_list>>
restore_leader::run_round(restore_step step, byte_buffer payload,
                          caf::timespan timeout) {
  if (home_->net() == nullptr)
    return std::vector<claimant_list>{};
  std::unique_lock lock{mutex_};
  round_ = {round_.number + 1};
  home_->net()->post(
    [this, step, number = round_.number, payload = std::move(payload)] {
      begin_round(step, number, payload);
    });
  if (!changed_.wait_for(lock, timeout, [this] {
        return round_.has_begun && round_.replies.is_complete();
      }))
    return fail(errc::timeout,
                "the restore failed: node "
                  + (round_.has_begun
                       ? round_.followers.at(*round_.replies.awaited().begin())
                       : home_->net()->self().name)
                  + " has not answered within " + caf::deep_to_string(timeout)
                  + "; raise restore_options::timeout");
  if (round_.problem)
    return round_.problem;
  return std::exchange(round_.replies.answers(), {});
}

void restore_leader::begin_round(restore_step step, uint64_t number,
                                 const byte_buffer& payload) {
  auto& net = *home_->net();
  if (step == restore_step::offer) {
    followers_.clear();
    for (auto link : links_)
      followers_[link] = net.name_of(link);
  }
  round begun{number, true};
  for (const auto& [link, name] : followers_) {
    if (links_.count(link) == 0)
      begun.problem = fail(errc::node_lost, "the restore failed: node " + name
                                              + " has been lost");
    else if (payload.size() > max_payload_size)
      begun.problem = fail(
        errc::limit_reached,
        "the restore failed: there is more than 1 GiB to send to node " + name);
    else
      begun.followers[link] = name;
  }
  // The others get the step even if one is lost, since it may be their release.
  if (!begun.followers.empty()) {
    auto message = encode(step, number, payload);
    begun.replies.ask(begun.followers, [&](link_id to) {
      net.send(to, restore_topic, message);
    });
  }
  std::lock_guard lock{mutex_};
  // The restoring thread may have timed out, and gone on to another round.
  if (round_.number == number)
    round_ = std::move(begun);
  changed_.notify_all();
}

void restore_leader::on_down(link_id link, const std::string& loss) {
  links_.erase(link);
  std::lock_guard lock{mutex_};
  if (round_.replies.remove_link(link) && !round_.problem)
    round_.problem = fail(errc::node_lost, "the restore failed: " + loss);
  changed_.notify_all();
}

void restore_leader::on_answer(link_id from, uint64_t number,
                               const restore_answer& x) {
  auto claimants = unpack_claimants(*home_->net(), x.claimants);
  std::lock_guard lock{mutex_};
  if (number != round_.number
      || !round_.replies.add_answer(from, std::move(claimants)))
    return;
  if (x.code != errc{} && !round_.problem)
    round_.problem = fail(x.code, "on node " + round_.followers.at(from) + ", "
                                    + x.failure.substr(0, max_failure_size));
  changed_.notify_all();
}

} // namespace causal::detail
