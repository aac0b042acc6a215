#pragma once

#include "services/ordering/protocol/group_packet.hpp"

#include <deque>
#include <map>

namespace causal::detail {

/// The messages of one view at one endpoint: which to deliver, to send again,
/// and to forget.
///
/// Each message goes to each endpoint, also one for a single member, and is
/// kept until all have it. So any survivor can pass on what a lost endpoint has
/// sent.
///
/// A message is **held back** until its order allows to **release** it to the
/// local members. In causal order, it waits for the messages in its past that
/// are for this endpoint. Total order is Lamport's: the message with the least
/// (time, rank) is released once all endpoints have acknowledged it. Their
/// earlier messages have then come, and their later ones will have a greater
/// time.
///
/// A message is **stable** when all endpoints have it, and **settled** when all
/// have released it. Its sender's limits count it until then. Endpoints are
/// named by their ranks.
class message_log {
public:
  class listener {
  public:
    virtual void on_release(const group_message& x) = 0;

    /// No endpoint holds back `x`, which was sent from here, any more.
    virtual void on_settled(const group_message& x) = 0;

  protected:
    ~listener() = default;
  };

  /// `view` must outlive the log.
  message_log(listener& owner, const membership_view& view, size_t own_rank);

  void send(group_message x);

  /// Returns false if `x` breaks the protocol.
  bool receive(size_t from, packets::batch& x);

  /// While a newcomer lacks its state, all messages count as held back.
  void set_awaiting_state(bool is_so);

  /// What the endpoint at `to` has yet to be told, if that is due.
  std::optional<packets::batch> batch_for(size_t to);

  bool has_due_batches() const noexcept { return due_.any(); }

  /// An acknowledgement for which no delivery waits only frees memory. It goes
  /// with the next batch, or after `make_acknowledgements_due`.
  bool owes_acknowledgements() const noexcept { return owed_.any(); }

  void make_acknowledgements_due() noexcept { due_ |= owed_; }

  /// Nothing is due to an endpoint without a link, until `rewind`.
  void skip_unlinked(size_t to) noexcept { due_[to] = owed_[to] = false; }

  /// Has all sent again that `to` has not acknowledged, since it may be lost.
  void rewind(size_t to);

  size_t held_back() const noexcept { return held_back_; }

  /// For each endpoint, its messages that some other may lack.
  std::vector<message_range> unstable() const;

  /// Tells whether the final messages of `x` continue those that are here.
  bool fits(const view_decision& x) const;

  /// Delivers the rest of the view, as does each survivor of `x`.
  void close(const view_decision& x);

private:
  struct entry {
    group_message message;
    bool is_released = false;
  };

  /// One endpoint's messages, and what it has acknowledged.
  struct stream {
    log_index end() const noexcept { return first + entries.size(); }

    entry& at(log_index i) { return entries[i - first]; }

    message_range since(log_index i) const;

    std::deque<entry> entries;
    log_index first = 0;
    /// All before this have been released here.
    log_index released = 0;
    /// How many messages of each endpoint it has.
    std::vector<log_index> has;
    /// How many local messages have been sent to it, and released there.
    log_index sent_there = 0;
    log_index released_there = 0;
  };

  entry& append(size_t endpoint, group_message x);

  void admit(size_t endpoint, group_message x);

  bool is_for_here(member_number to) const;

  /// Tells whether a message that must come before `x` has not.
  bool lacks_cause(const group_message& x, bool multicasts_only = false) const;

  /// How many of the messages of `endpoint` all endpoints have.
  log_index stable(size_t endpoint) const;

  /// How many of this endpoint's messages no endpoint holds back.
  log_index settled() const;

  void release(entry& x);

  void release_in_causal_order();

  void release_in_total_order();

  /// Releases what can be, and forgets what nobody will ask for.
  void proceed();

  listener* owner_;
  const membership_view* view_;
  size_t own_;
  std::map<member_number, size_t> host_ranks_;
  std::vector<stream> streams_;
  /// For causal order: each sender's messages that wait, if it has any, and the
  /// time of the last message released on each channel.
  std::map<member_number, std::deque<entry*>> waiting_;
  std::map<group_channel, group_time> delivered_;
  endpoint_set others_;
  /// The endpoints to which a batch should go now.
  endpoint_set due_;
  /// The endpoints that have not been told of all that has come here.
  endpoint_set owed_;
  size_t held_back_ = 0;
  bool awaits_state_ = false;
};

} // namespace causal::detail
