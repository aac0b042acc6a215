#pragma once

#include "services/ordering/group_packet.hpp"

#include <deque>
#include <map>

namespace causal::detail {

/// The messages of one view at one station: which to deliver, to send again,
/// and to forget.
///
/// Each message goes to each station, also one for a single member, and is kept
/// until all have it. So any survivor can pass on what a lost station has sent.
///
/// In **causal** order, a message waits for those in its past that are for this
/// station. In **total** order, the message with the least (time, station) is
/// delivered once all stations have acknowledged it. Their earlier messages
/// have then come, and their later ones will have a greater time.
class message_log {
public:
  class listener {
  public:
    virtual void on_release(const group_message& x) = 0;

    /// No station holds back this one's message `x` any more.
    virtual void on_settled(const group_message& x) = 0;

  protected:
    ~listener() = default;
  };

  /// `view` must outlive the log.
  message_log(listener& owner, const roll& view, size_t own_place);

  void send(group_message x);

  /// Returns false if `x` cannot be from a sound station.
  bool receive(size_t from, packets::bundle& x);

  /// While a newcomer lacks its state, all messages count as held back.
  void set_awaiting_state(bool is_so);

  /// What the station at `to` has yet to be told, if that is due.
  std::optional<packets::bundle> bundle_for(size_t to);

  bool has_due_bundles() const noexcept { return due_.any(); }

  /// Acknowledgements that only free memory wait for a bundle, or for `hurry`.
  bool owes_acknowledgements() const noexcept { return owed_.any(); }

  void hurry() noexcept { due_ |= owed_; }

  /// Nothing is due to a station without a link, until `rewind`.
  void pass_over(size_t to) noexcept { due_[to] = owed_[to] = false; }

  /// What has been sent to `to` and not acknowledged may be lost.
  void rewind(size_t to);

  size_t held_back() const noexcept { return held_back_; }

  /// For each station, its messages that some other may lack.
  std::vector<message_run> unstable() const;

  /// Tells whether `x` goes on from the messages that are here.
  bool fits(const decree& x) const;

  /// Delivers the rest of the view, as does each station that `x` has heard.
  void close(const decree& x);

private:
  struct entry {
    group_message message;
    bool is_released = false;
  };

  /// One station's messages, and what it has acknowledged.
  struct stream {
    log_index end() const noexcept { return first + entries.size(); }

    entry& at(log_index i) { return entries[i - first]; }

    message_run since(log_index i) const;

    std::deque<entry> entries;
    log_index first = 0;
    /// All before this have been released here.
    log_index released = 0;
    /// How many messages of each station it has.
    std::vector<log_index> has;
    /// How many of this station's have been sent to it, and released there.
    log_index sent_there = 0;
    log_index released_there = 0;
  };

  entry& append(size_t station, group_message x);

  void admit(size_t station, group_message x);

  bool is_for_here(member_number to) const;

  /// Tells whether a message that must come before `x` has not.
  bool lacks_cause(const group_message& x, bool multicasts_only = false) const;

  /// How many of the messages of `station` all stations have.
  log_index stable(size_t station) const;

  /// How many of this station's messages no station holds back.
  log_index settled() const;

  void release(entry& x);

  void release_in_causal_order();

  void release_in_total_order();

  /// Releases what can be, and forgets what nobody will ask for.
  void proceed();

  listener* owner_;
  const roll* view_;
  size_t own_;
  std::map<member_number, size_t> homes_;
  std::vector<stream> streams_;
  /// The next two are for causal order. A sender's queue is never empty.
  std::map<member_number, std::deque<entry*>> waiting_;
  std::map<group_channel, group_time> delivered_;
  station_set others_;
  station_set due_;
  station_set owed_;
  size_t held_back_ = 0;
  bool awaits_state_ = false;
};

} // namespace causal::detail
