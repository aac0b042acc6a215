#pragma once

#include "causal/common/error.hpp"
#include "cluster/network.hpp"
#include "services/election/circle.hpp"
#include "services/election/election_notice.hpp"

#include <map>

namespace causal::detail {

/// Decides which other nodes one member listens to: those on its list whose
/// charter agrees with its own. Majorities of different lists need not overlap.
class seating {
public:
  /// What has changed, for the caller to act on in this order.
  struct changes {
    std::vector<seat> parted;
    /// Each needs a charter that asks for a reply.
    std::vector<link_id> reached;
    std::vector<seat> met;
    /// Each is new.
    std::vector<caf::error> disputes;
  };

  struct place {
    std::string address;
    link_id link{};
    bool taken = false;
    /// Of the last member to sit here.
    std::string name;
    int64_t priority = 0;
  };

  /// A node that has called this one may be known under another address than
  /// the listed one until this node has called back.
  static constexpr std::chrono::seconds time_to_call_back{2};

  /// `peers` are the other members.
  seating(election_options options, const std::vector<std::string>& peers);

  size_t size() const noexcept { return places_.size(); }

  const place& operator[](seat x) const noexcept { return places_[x]; }

  /// Returns the seat of a member that is listened to.
  std::optional<seat> seat_of(link_id link) const;

  charter charter_for(link_id link, bool wants_reply) const;

  /// Any one dispute that is still open.
  caf::error dispute() const;

  /// Learns which link leads to which address, and looks at disputes again.
  void update(const std::vector<member_state>& nodes, instant now,
              changes& out);

  void greet(link_id link, std::string node, charter theirs, instant now,
             changes& out);

  /// The member at the other end has left. Its link may stay.
  void dismiss(link_id link, changes& out);

private:
  struct guest {
    std::string node;
    charter said;
    instant since;
    caf::error dispute;
  };

  std::optional<seat> place_of(link_id link) const;

  void review(link_id link, guest& x, instant now, changes& out);

  caf::error objection(const guest& x, std::optional<seat> at) const;

  std::string difference_of_lists(const charter& theirs, seat at) const;

  election_options options_;
  /// This member is in `own_seat`.
  std::vector<place> places_;
  std::map<link_id, seat> by_link_;
  /// At most one for each link.
  std::map<link_id, guest> guests_;
};

} // namespace causal::detail
