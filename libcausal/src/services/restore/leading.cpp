// How the node with the store takes all nodes through a restore.

#include "services/restore/restore_service.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

constexpr size_t max_failure_size = 8192;

/// Leaves room for the heading.
constexpr size_t max_payload_size = max_control_message_size - 64;

caf::error check_claimed(const archive& contents, const directory& all) {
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

caf::error restore_service::offer_to_others(archive& contents,
                                            caf::timespan timeout) {
  byte_buffer payload;
  if (home_->net() != nullptr)
    for (auto block : encode(contents))
      write_text(payload, block);
  auto answers = lead(restore_step::offer, std::move(payload), timeout);
  return answers ? caf::error{} : answers.error();
}

caf::error restore_service::settle_all(caf::timespan timeout) {
  auto own = desk();
  auto all = own->claims();
  if (!all)
    return all.error();
  auto others = lead(restore_step::claims, {}, timeout);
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
  others = lead(restore_step::settle, write_directory(*all), timeout);
  return others ? caf::error{} : others.error();
}

caf::error restore_service::release_all(const std::optional<node_runs>& runs,
                                        caf::timespan timeout) {
  auto verdict = to_bytes(runs.has_value());
  if (runs)
    runs->write(verdict);
  auto answers = lead(restore_step::release, std::move(verdict), timeout);
  close(answers ? runs : std::nullopt, {});
  return answers ? caf::error{} : answers.error();
}

caf::expected<std::vector<directory>>
restore_service::lead(restore_step step, byte_buffer payload,
                      caf::timespan timeout) {
  if (home_->net() == nullptr)
    return std::vector<directory>{};
  std::unique_lock lock{mutex_};
  round_ = {round_.number + 1};
  home_->net()->post(
    [this, step, number = round_.number, payload = std::move(payload)] {
      begin_round(step, number, payload);
    });
  if (!changed_.wait_for(lock, timeout, [this] {
        return round_.has_begun && round_.awaited.empty();
      }))
    return fail(errc::timeout,
                "the restore failed: node "
                  + (round_.has_begun ? round_.awaited.begin()->second
                                      : home_->net()->self().name)
                  + " has not answered within " + caf::deep_to_string(timeout)
                  + "; raise restore_options::timeout");
  if (round_.problem)
    return round_.problem;
  return std::exchange(round_.answers, {});
}

void restore_service::begin_round(restore_step step, uint64_t number,
                                  const byte_buffer& payload) {
  auto& net = *home_->net();
  if (step == restore_step::offer) {
    followers_.clear();
    for (auto link : links_)
      followers_[link] = net.name_of(link);
  }
  round begun{number, true};
  auto letter = to_bytes(step, number);
  if (!followers_.empty())
    write_bytes(letter, payload);
  for (const auto& [link, name] : followers_) {
    if (links_.count(link) == 0) {
      begun.problem = fail(errc::node_lost, "the restore failed: node " + name
                                              + " has been lost");
    } else if (payload.size() > max_payload_size) {
      begun.problem = fail(
        errc::limit_reached,
        "the restore failed: there is more than 1 GiB to send to node " + name);
    } else {
      begun.awaited[link] = name;
      net.send(link, restore_topic, letter);
    }
  }
  std::lock_guard lock{mutex_};
  if (round_.number == number)
    round_ = std::move(begun);
  changed_.notify_all();
}

bool restore_service::take_answer(link_id from, uint64_t number,
                                  byte_reader& letter) {
  auto code = letter.up_to(errc{UINT8_MAX});
  auto failure = letter.text().substr(0, max_failure_size);
  auto claims = read_directory(letter.bytes());
  std::lock_guard lock{mutex_};
  auto at = round_.awaited.find(from);
  if (!letter.done() || number != round_.number || at == round_.awaited.end())
    return letter.done();
  if (code != errc{} && !round_.problem)
    round_.problem = fail(code, "on node " + at->second + ", " + failure);
  round_.answers.push_back(std::move(claims));
  round_.awaited.erase(at);
  changed_.notify_all();
  return true;
}

} // namespace causal::detail
