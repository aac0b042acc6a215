#pragma once

#include "services/ordering/protocol/message_log.hpp"

namespace causal::detail {

/// Why a group cannot do what a member wants.
struct group_problem {
  enum class cause : uint8_t { absence, limit, mismatch, duplicate };

  cause why{};
  std::string text;
};

/// What a member is told of its group.
struct view_notice {
  group_status status = group_status::active;
  std::optional<group_problem> problem;
  /// Whose state the member has just been given, if anybody's.
  std::string state_from;
};

/// Names the state that a newcomer waits for.
struct state_request {
  group_id group{};
  view_number view{};
  member_number from{};
  member_number to{};
};

/// The members on one node: what to deliver to each, and how much each has sent
/// that has yet to settle.
///
/// A newcomer starts at the beginning of a view. Another member, its **donor**,
/// is asked for its state at that same point among the messages. The messages
/// for the newcomer are **postponed** until that state has come, and nobody
/// else waits. If the view ends first, the newcomer gets the next view's state.
/// That includes the postponed multicasts, so only the messages that were for
/// the newcomer alone are kept.
class local_members final : public message_log::listener {
public:
  /// Passes all this on to the members, which must act on it in the order of
  /// the calls.
  class receiver {
  public:
    virtual void deliver(local_member_id to, const group_message& x) = 0;

    /// Nothing follows a notice whose status is `ended`.
    virtual void announce(local_member_id to, const membership_view& view,
                          const view_notice& x)
      = 0;

    /// Leads to `group_endpoint::provide_state`.
    virtual void ask_for_state(local_member_id donor, state_request request)
      = 0;

    virtual void load_state(local_member_id to, const group_message& state) = 0;

  protected:
    ~receiver() = default;
  };

  /// `view` is where the endpoint keeps its current view.
  local_members(receiver& members, const membership_view& view) noexcept
    : receiver_(&members), view_(&view) {}

  bool empty() const noexcept { return entries_.empty(); }

  void add(member_info info, size_t max_held);

  void remove(local_member_id id);

  /// Zero unless the group has admitted it.
  member_number id_of(local_member_id id) const;

  bool has_admitted_member() const;

  /// Tells whether it has been admitted, and has its state.
  bool may_send(local_member_id id) const;

  /// Tells whether `infos` keep each member that has an ID, under that ID.
  bool fits(const std::vector<member_info>& infos) const;

  /// The members that the next view should have.
  std::vector<member_info> infos() const;

  /// Tells whether those differ from the present view's.
  bool is_outdated() const noexcept { return is_outdated_; }

  bool awaits_state() const;

  bool holds_state() const;

  size_t held_back() const noexcept { return postponed_ + deferred_.size(); }

  // -- sending ----------------------------------------------------------------

  /// Says which limit a send would exceed, if any. The member then gets a
  /// notice once half of the capacity is free.
  std::optional<group_problem> check_capacity(local_member_id from,
                                              size_t size);

  /// Counts `x` toward the limits, until it has settled.
  void charge(const group_message& x);

  /// Keeps a message for a later view.
  void defer(group_message x) { deferred_.push_back(std::move(x)); }

  bool has_deferred() const noexcept { return !deferred_.empty(); }

  // -- changes ----------------------------------------------------------------

  /// Tells the members of the new view, and asks its donors for their states.
  /// Returns the deferred messages that are now due.
  std::vector<group_message> begin_view(size_t own_rank);

  void take_state(const group_message& state);

  /// Tells the admitted members. With `ended`, tells and removes all.
  void announce(group_status status, const group_problem& problem);

  /// Makes all members newcomers, and drops the deferred messages.
  void reset();

  void on_release(const group_message& x) override;

  void on_settled(const group_message& x) override;

private:
  struct entry {
    member_info info;
    size_t max_held = 0;
    size_t held = 0;
    /// A send was refused at a limit, and the member waits for a notice.
    bool wants_capacity = false;
    /// While it needs its state.
    std::vector<group_message> postponed;
  };

  entry* find(member_number id);

  bool has_deferred(const entry& x) const;

  /// Returns false if the member is refused.
  bool admit(entry& x, const member_info& info);

  /// Tells the member of its view, and gives it the messages that have waited.
  void activate(entry& x, const view_notice& notice);

  void drop_postponed(entry& x);

  void offer_capacity();

  receiver* receiver_;
  const membership_view* view_;
  std::vector<entry> entries_;
  std::vector<group_message> deferred_;
  size_t held_bytes_ = 0;
  size_t postponed_ = 0;
  bool is_outdated_ = false;
  bool is_capacity_wanted_ = false;
};

} // namespace causal::detail
