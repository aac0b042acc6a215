#include "services/restore/state_fetcher.hpp"

#include <algorithm>

namespace causal::detail {

state_fetcher::state_fetcher(runtime& home, link_id leader, restore_round offer,
                             caf::timespan timeout)
  : home_(&home),
    leader_(leader),
    leader_name_(home.net()->name_of(leader)),
    offer_(offer),
    timeout_(timeout) {}

caf::expected<archived_state_ptr> state_fetcher::get(size_t index) {
  // The application's brokers run there too.
  if (std::this_thread::get_id() == network_thread_)
    return fail(
      errc::would_deadlock,
      "the restore failed: an actor that a broker has spawned enrolls "
      "a state in its constructor, which would wait for it on the "
      "network thread; enroll it in make_behavior");
  auto start = clock::now();
  std::unique_lock lock{mutex_};
  while (!problem_) {
    if (auto x = arrived_.extract(index)) {
      arrived_size_ -= offered_size(*x.mapped());
      taken_size_ += offered_size(*x.mapped());
      return std::move(x.mapped());
    }
    auto deadline = std::max(start, progressed_) + timeout_;
    if (!replies_.empty() && !is_decoding_) {
      decode_reply(lock);
    } else if (std::none_of(requests_.begin(), requests_.end(),
                            [index](auto& x) { return x.index == index; })) {
      request(index);
    } else if (is_decoding_) {
      changed_.wait(lock);
    } else if (clock::now() < deadline) {
      changed_.wait_until(lock, deadline);
    } else {
      problem_ = fail(errc::timeout, "the restore failed: node " + leader_name_
                                       + " has sent no state for "
                                       + caf::deep_to_string(timeout_)
                                       + "; raise restore_options::timeout");
      changed_.notify_all();
    }
  }
  return problem_;
}

void state_fetcher::request(size_t index) {
  auto limit = first_allowance + taken_size_ / 8;
  auto used = arrived_size_;
  for (const auto& x : requests_)
    used += x.allowance;
  requests_.push_back({index, std::min(limit - std::min(limit, used),
                                       fetch_request::max_allowance)});
  auto message = begin_restore_message(restore_step::fetch, offer_);
  encode_to(message.head, requests_.back());
  post_restore_message(*home_->net(), leader_, std::move(message).finish());
}

void state_fetcher::decode_reply(std::unique_lock<std::mutex>& lock) {
  auto reply = std::move(replies_.front());
  replies_.pop_front();
  is_decoding_ = true;
  lock.unlock();
  restore_outcome outcome;
  std::map<size_t, archived_state_ptr> states;
  decode_next(reply.head, outcome);
  while (reply.head.remaining() > 0)
    states.insert(read_offered_state(reply, stamps_));
  if (!reply.done())
    outcome = {errc::network_failure, "the restore failed: node " + leader_name_
                                        + " has sent a malformed state"};
  lock.lock();
  is_decoding_ = false;
  progressed_ = clock::now();
  if (outcome.code != errc{} && !problem_)
    problem_ = fail(outcome.code, std::move(outcome.failure));
  if (!requests_.empty())
    requests_.pop_front();
  for (const auto& x : states)
    if (!problem_ && arrived_.insert(x).second)
      arrived_size_ += offered_size(*x.second);
  changed_.notify_all();
}

void state_fetcher::on_reply(bulk_parser reply) {
  std::lock_guard lock{mutex_};
  if (!problem_)
    replies_.push_back(std::move(reply));
  changed_.notify_all();
}

void state_fetcher::on_progress() {
  std::lock_guard lock{mutex_};
  progressed_ = clock::now();
}

void state_fetcher::close(const caf::error& reason) {
  std::lock_guard lock{mutex_};
  if (!problem_)
    problem_ = reason;
  replies_.clear();
  arrived_.clear();
  changed_.notify_all();
}

} // namespace causal::detail
