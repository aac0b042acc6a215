#pragma once

#include "support/seeded_random.hpp"

#include "services/ordering/protocol/group_endpoint.hpp"

#include <bitset>
#include <functional>

namespace test {

/// Real endpoints, joined by simulated links that a test can delay and cut. The
/// simulated actors check all that they handle against the true event graph,
/// and throw if a guarantee is broken.
class group_world {
public:
  using message_id = size_t;

  static constexpr size_t max_messages = 1024;

  /// The messages whose sends happened before some event.
  using true_past = std::bitset<max_messages>;

  using view_key = causal::detail::view_id;

  struct settings {
    size_t nodes = 3;
    causal::group_order order = causal::group_order::total;
    size_t max_held = 8;
    causal::detail::group_ticks grace = 5;
    /// All nodes claim one address, so each seems to be the others' new run.
    bool shares_address = false;
  };

  struct actor {
    std::string name;
    size_t node = 0;
    /// Zero for one outside the group.
    causal::detail::local_member_id local_id{};
    bool has_state = false;
    causal::detail::group_past past;
    true_past truth;
    std::deque<std::function<void()>> mailbox;
    /// The multicasts that it has handled, or has got with a state.
    std::vector<message_id> state;
    /// All that it has handled since it last got a state.
    std::vector<message_id> handled;
    /// The messages to it alone that it has yet to handle.
    std::set<message_id> due;
    /// Its own multicasts that it has yet to handle.
    std::set<message_id> awaited;
    std::optional<view_key> view;
    size_t view_size = 0;
    /// How much of `state` is from before that view.
    size_t view_start = 0;
    causal::group_status status = causal::group_status::rejoining;
    /// Why its latest send was refused.
    std::string refusal;
    /// It has been refused, and has had no notice since.
    bool awaits_notice = false;
    bool has_ended = false;
  };

  explicit group_world(settings x);

  ~group_world();

  // -- what actors do ---------------------------------------------------------

  actor& join(size_t node, bool has_state = true);

  actor& add_outsider(size_t node);

  void leave(actor& x);

  /// Without a receiver, multicasts. Returns none if that is refused.
  std::optional<message_id> send(actor& from, actor* to = nullptr);

  /// An ordinary message, which is handled at once.
  static void tell(const actor& from, actor& to);

  // -- faults -----------------------------------------------------------------

  /// Loses what is on the way. Each side notices by itself.
  void cut(size_t x, size_t y);

  void notice(size_t node, size_t other);

  void connect(size_t x, size_t y);

  /// One side takes the other for silent for a moment, and nothing is lost.
  void flap(size_t node, size_t other);

  /// The node comes back at once, unlinked and knowing nothing.
  void crash(size_t node);

  /// Changes a byte of a control message that is on its way. From then on,
  /// endpoints promise only not to crash or hang.
  void garble(size_t from, size_t to, seeded_random& chance);

  /// Returns whether the endpoint takes `x` as valid.
  bool forge(size_t from, size_t to, causal::detail::group_packet x);

  // -- steps, each of which tells whether there was anything to do ------------

  bool flush(size_t node);

  bool carry(size_t from, size_t to);

  bool handle(actor& x);

  bool tick(size_t node);

  /// Takes all steps but ticks, and leaves the links in `slow` alone.
  void settle(const std::set<std::pair<size_t, size_t>>& slow = {});

  /// Also lets time pass, until nothing changes or for `most` ticks.
  void run(size_t most = 200);

  void connect_all();

  std::vector<actor*> living();

  const causal::detail::membership_view& view_at(size_t node) const;

  size_t held_back(size_t node) const;

  size_t nodes() const noexcept { return nodes_.size(); }

  std::vector<message_id> multicasts() const;

private:
  class node;

  struct sent_message {
    true_past before;
    bool is_multicast;
    causal::detail::group_id group;
  };

  struct wire {
    bool is_whole = false;
    /// Whether the sending side takes it to be up.
    bool is_trusted = false;
    causal::origin_id far_end{};
    std::deque<causal::detail::byte_buffer> packets;
    /// The state transfers that have yet to join `packets`.
    std::deque<causal::detail::byte_buffer> states;
    /// How many packets have been carried since the last of those.
    size_t overtakers = 0;
  };

  /// What the members of one view have found, and must agree on.
  struct view_record {
    std::vector<std::string> members;
    std::optional<std::vector<message_id>> first_state;
    /// The multicasts of those that have gone on to the next view. Sorted.
    std::optional<std::vector<message_id>> outcome;
    /// In total order, the most that any member has handled.
    std::vector<message_id> sequence;
  };

  std::string address_of(size_t node) const;

  void require_that(bool holds, const std::string& violation) const;

  void note_active(causal::detail::group_id group);

  void take_message(actor& x, message_id id);

  void take_notice(actor& x, view_key view, std::vector<std::string> members,
                   causal::group_status status);

  settings settings_;
  uint64_t serials_ = 0;
  std::deque<actor> actors_;
  std::vector<std::shared_ptr<causal::detail::group_payload>> payloads_;
  std::vector<std::unique_ptr<node>> nodes_;
  std::map<std::pair<size_t, size_t>, wire> wires_;
  std::vector<sent_message> sent_;
  std::map<view_key, view_record> view_records_;
  /// In the order of their founding.
  std::vector<causal::detail::group_id> groups_;
  bool is_garbled_ = false;
};

} // namespace test
