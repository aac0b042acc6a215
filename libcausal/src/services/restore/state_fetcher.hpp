#pragma once

#include "services/restore/restore_messages.hpp"

#include <condition_variable>
#include <deque>
#include <thread>

namespace causal::detail {

/// A follower's source of states, which asks the leader's `state_server`.
///
/// `enroll` must return with the state, so the actor's thread waits for it.
/// That may be any worker or service thread, and so nothing but the network
/// thread is needed to end the wait: the waiting threads decode the replies
/// themselves, one at a time and in order, since the stamps are one stream.
class state_fetcher final : public state_source {
public:
  /// The leader may send states ahead. Those that no actor has taken make up at
  /// most this many bytes, and an eighth of what has been taken.
  static constexpr uint64_t first_allowance = uint64_t{4} << 10U;

  /// Called on the network thread. A wait fails when no byte has come for
  /// `timeout`.
  state_fetcher(runtime& home, link_id leader, restore_round offer,
                caf::timespan timeout);

  restore_round offer() const noexcept { return offer_; }

  caf::expected<archived_state_ptr> get(size_t index) override;

  // -- on the network thread --------------------------------------------------

  /// Takes a `states` message, whose step and round have been read.
  void on_reply(bulk_parser reply);

  void on_progress();

  /// Fails all waits, and all later ones.
  void close(const caf::error& reason);

private:
  using clock = std::chrono::steady_clock;

  void request(size_t index);

  /// Decodes the first of `replies_`, without the lock.
  void decode_reply(std::unique_lock<std::mutex>& lock);

  runtime* home_;
  link_id leader_;
  std::string leader_name_;
  restore_round offer_;
  caf::timespan timeout_;
  std::thread::id network_thread_ = std::this_thread::get_id();

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<bulk_parser> replies_;
  /// Whoever has set this may use `stamps_`.
  bool is_decoding_ = false;
  stamp_reader stamps_;
  /// Those that have had no reply, in order.
  std::deque<fetch_request> requests_;
  /// The states that no actor has taken yet, by their indices.
  std::map<size_t, archived_state_ptr> arrived_;
  /// The `offered_size` of those, and of the ones that have been taken.
  uint64_t arrived_size_ = 0;
  uint64_t taken_size_ = 0;
  clock::time_point progressed_;
  caf::error problem_;
};

} // namespace causal::detail
