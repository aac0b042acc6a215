#pragma once

#include "services/ordering/message_log.hpp"

namespace causal::detail {

/// Why a group cannot do what a member wants.
struct group_problem {
  enum class cause : uint8_t { absence, limit, mismatch, duplicate };

  cause why{};
  std::string text;
};

/// What a member is told of its group.
struct group_news {
  group_status status = group_status::active;
  std::optional<group_problem> problem;
  /// Whose state the member has just been given, if anybody's.
  std::string state_from;
};

/// Names the state that a newcomer waits for.
struct gift_order {
  group_id group{};
  view_number view{};
  member_number from{};
  member_number to{};
};

/// The members of one station: what each is due, and how much it has on its
/// way.
///
/// A newcomer starts at the beginning of a view. Its donor is asked for its
/// state at that same place among the messages, and the newcomer's messages
/// wait here until the state has come. Nobody else waits. If the view ends
/// first, the next one's state has the multicasts, and only the others are
/// kept.
class seating_plan final : public message_log::listener {
public:
  /// A member must act on these in the order of the calls.
  class audience {
  public:
    virtual void deliver(seat_id to, const group_message& x) = 0;

    /// Nothing follows news of the end.
    virtual void announce(seat_id to, const roll& view, const group_news& x)
      = 0;

    /// Leads to `station::give`.
    virtual void ask_for_state(seat_id donor, gift_order order) = 0;

    virtual void load_state(seat_id to, const group_message& state) = 0;

  protected:
    ~audience() = default;
  };

  /// `view` is where the station keeps its present roll.
  seating_plan(audience& members, const roll& view) noexcept
    : members_(&members), view_(&view) {}

  bool empty() const noexcept { return seats_.empty(); }

  void add(member_card card, size_t max_held);

  void remove(seat_id id);

  /// Zero unless the group has admitted it.
  member_number id_of(seat_id id) const;

  bool has_admitted_member() const;

  /// Tells whether it has been admitted, and has its state.
  bool may_send(seat_id id) const;

  /// Tells whether `cards` keep each member that has an ID, under that ID.
  bool fits(const std::vector<member_card>& cards) const;

  /// The members that the next view should have.
  std::vector<member_card> cards() const;

  /// Tells whether those differ from the present view's.
  bool is_outdated() const noexcept { return is_outdated_; }

  bool awaits_state() const;

  bool holds_state() const;

  size_t held_back() const noexcept { return postponed_ + deferred_.size(); }

  // -- sending ----------------------------------------------------------------

  /// After a refusal, the member gets news when half of the room is free.
  std::optional<group_problem> check_room(seat_id from, size_t size);

  void charge(const group_message& x);

  /// Keeps a message for a later view.
  void defer(group_message x) { deferred_.push_back(std::move(x)); }

  bool has_deferred() const noexcept { return !deferred_.empty(); }

  // -- changes ----------------------------------------------------------------

  /// Returns the deferred messages that are now due.
  std::vector<group_message> begin_view(size_t own_place);

  void take_gift(const group_message& state);

  void announce(group_status status, const group_problem& problem);

  /// Makes all members newcomers, and drops the deferred messages.
  void start_afresh();

  void on_release(const group_message& x) override;

  void on_settled(const group_message& x) override;

private:
  struct seat {
    member_card card;
    size_t max_held = 0;
    size_t held = 0;
    bool wants_room = false;
    /// While it needs its state.
    std::vector<group_message> postponed;
  };

  seat* find(member_number id);

  bool has_deferred(const seat& x) const;

  /// Returns false if the member is refused.
  bool admit(seat& x, const member_card& card);

  /// Tells the member of its view, and gives it the messages that have waited.
  void welcome(seat& x, const group_news& news);

  void drop_postponed(seat& x);

  void offer_room();

  audience* members_;
  const roll* view_;
  std::vector<seat> seats_;
  std::vector<group_message> deferred_;
  size_t held_bytes_ = 0;
  size_t postponed_ = 0;
  bool is_outdated_ = false;
  bool is_room_wanted_ = false;
};

} // namespace causal::detail
