#pragma once

#include "services/ordering/seating_plan.hpp"
#include "services/ordering/view_change.hpp"

#include <set>

namespace causal::detail {

/// One node's part in one ordered group.
///
/// A group lives through **views**, in each of which its members are fixed. All
/// stations that pass from one view to the next have delivered the same
/// messages in it. Any join, leave or loss ends the view by a decree, and what
/// is sent meanwhile is deferred to the next.
///
/// A link keeps its order, and can lose only its tail. Each station passes a
/// decree on before it says anything in the new view, and again on each new
/// link. So whoever hears of a later view without its decree has been left out.
///
/// Time passes only by `tick`, so a node that wakes from a pause blames nobody.
class station {
public:
  using ticks = uint64_t;

  /// How long the first ballot of a view, or an application, waits for answers.
  static constexpr ticks patience = 10;

  class host : public seating_plan::audience {
  public:
    /// Names a node that is expected and has no link, and says why.
    virtual std::optional<std::string> missing_node() = 0;

    virtual station_life new_life() = 0;

  protected:
    ~host() = default;
  };

  struct outgoing {
    origin_id to{};
    group_packet packet;
  };

  station(host& owner, origin_id node, std::string node_name);

  station(const station&) = delete;

  station& operator=(const station&) = delete;

  /// Tells whether it has no member, and nothing to finish.
  bool is_idle() const noexcept {
    return phase_ == phase::outside && seats_.empty();
  }

  const roll& view() const noexcept { return view_; }

  size_t held_back() const noexcept;

  // -- for members ------------------------------------------------------------

  void join(member_card card, group_order order, size_t max_held, ticks grace);

  void leave(seat_id seat);

  /// Says why `from` cannot send `size` bytes now, if so.
  std::optional<group_problem> check_send(seat_id from, size_t size);

  /// Begins a message, and adds it to the sender's `past`.
  /// @pre `check_send` has agreed.
  group_message address(seat_id from, member_number to, group_past& past,
                        wall_time now);

  /// Takes the message from `address`, with its load and size.
  void send(group_message x);

  /// Answers `ask_for_state`.
  void give(gift_order order, std::shared_ptr<group_load> x);

  // -- for the network --------------------------------------------------------

  /// `address` is where the node listens, or empty if it does not. Only one run
  /// can listen there, so any earlier one is lost as soon as it has no link.
  void link_up(origin_id node, const std::string& address);

  void link_down(origin_id node);

  /// Returns false if `x` cannot be from a sound station.
  bool receive(origin_id from, group_packet x);

  /// What a node without a station answers to `x`, if anything.
  static std::optional<group_packet> answer_for_nobody(const group_packet& x);

  bool has_output() const noexcept;

  /// The later this is called, the more each bundle carries.
  std::vector<outgoing> take_output();

  bool needs_ticks() const noexcept;

  void tick();

private:
  enum class phase : uint8_t {
    outside,
    running,
    /// It is not in `view_`, and stays until the others are known to have that.
    leaving,
  };

  /// The last decree, and the stations that may not have it.
  struct handover {
    decree what;
    std::map<origin_id, station_life> unaware;
  };

  bool is_linked(origin_id node) const { return links_.count(node) != 0; }

  void post(origin_id node, station_life life, group_packet::body_type body);

  void post(size_t place, group_packet::body_type body);

  /// Does whatever the state calls for and has not been done.
  void proceed();

  /// A node that speaks in a new life is done with its earlier ones.
  void note_life(origin_id node, station_life life);

  bool take_from_group(origin_id from, group_packet& x);

  bool take_from_view(size_t from, group_packet::body_type& body);

  bool take_bundle(size_t from, packets::bundle& x);

  void take_gift(const group_message& state);

  /// Follows a change in which of the members have their state.
  void note_states();

  // -- station_entry.cpp: outside the group -----------------------------------

  static group_problem mismatch(group_order theirs);

  void apply();

  void apply_to(origin_id node);

  void begin_round();

  /// Returns false if `x` cannot be from a sound station.
  bool answer(origin_id from, station_life life, packets::application x);

  /// Has the applicants of an earlier view ask again, unless they are in.
  void invite(const std::map<origin_id, packets::application>& applicants);

  void take_standing(origin_id from, const group_packet& heading,
                     const packets::standing& x);

  /// Tells whether the group is known to have gone on from `x`.
  bool is_bygone(const roll& x) const;

  void found_if_alone();

  /// Says what an applicant waits for.
  std::string obstacle();

  void start_afresh();

  // -- station_change.cpp: from one view to the next --------------------------

  void note_absences();

  /// Tells whether another run of the node has come up at its address.
  bool has_restarted(const station_card& x) const;

  bool is_lost(origin_id node) const;

  station_set reachable() const;

  void post_to_all(const group_packet::body_type& body);

  void drive_change();

  group_problem minority() const;

  /// Returns false, and says so to `from`, if the ballot is outdated.
  bool follow(size_t from, decree_ballot x);

  void promise(size_t from, decree_ballot x);

  bool take_decree(const decree& x);

  void install(decree x);

  void end_view();

  void finish_handover();

  void leave_behind();

  host* host_;
  station_card self_;
  phase phase_ = phase::outside;
  roll view_;
  seating_plan seats_;
  std::set<origin_id> links_;
  /// The run that has come up last at each address, while it has a link.
  std::map<std::string, origin_id> runs_;
  std::vector<outgoing> outbox_;
  ticks grace_ = 0;
  /// Until the next application or ballot.
  std::optional<ticks> countdown_;
  /// The nodes of the view that have no link, and for how long.
  std::map<origin_id, ticks> away_;
  std::optional<handover> handover_;
  /// The last view in which a member here had the group's state.
  view_number seniority_{};

  // While outside.
  uint64_t round_ = 0;
  /// The nodes that have said in this round that they leave the founding to
  /// this one, and in which life. And the same for the round before.
  std::map<origin_id, station_life> deferring_;
  std::map<origin_id, station_life> deferred_before_;
  /// The view in which each node has last answered.
  std::map<origin_id, view_name> sighted_;

  // While running.
  size_t place_ = 0;
  group_time time_{};
  std::optional<message_log> log_;
  std::optional<view_change> change_;
  std::deque<group_packet::body_type> to_self_;
  std::map<origin_id, packets::application> applicants_;
  /// By the place of the newcomer's station, until that has all its states.
  std::multimap<size_t, group_message> gifts_;
  /// The stations that are known to be no more.
  station_set gone_;
  /// The log has been reported, or may be, and so takes no more messages.
  bool is_frozen_ = false;
  bool is_stalled_ = false;
};

} // namespace causal::detail
