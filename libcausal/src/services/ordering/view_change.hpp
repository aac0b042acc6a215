#pragma once

#include "services/ordering/group_packet.hpp"

#include <map>

namespace causal::detail {

/// One station's part in agreeing on the decree that ends a view.
///
/// Stations may differ on who is lost, and the one that proposes may be lost
/// midway. So this is Paxos: any station may lead a ballot, and once a majority
/// has accepted a decree, each later ballot proposes the same.
class view_change {
public:
  /// `view` must outlive this object.
  view_change(const roll& view, size_t own_place) noexcept
    : view_(&view), own_(own_place) {}

  /// The highest ballot that this station has heard of.
  decree_ballot latest() const noexcept { return latest_; }

  /// Returns false if `x` is outdated. A higher ballot ends this station's own.
  bool follow(decree_ballot x);

  // -- as a voter, after `follow` ---------------------------------------------

  const auto& accepted() const noexcept { return accepted_; }

  void accept(packets::proposal x) {
    accepted_ = {x.ballot, std::move(x.what)};
  }

  // -- as the proposer --------------------------------------------------------

  packets::prepare begin();

  /// Returns false if `x` cannot be from a sound station.
  bool add(size_t from, packets::promise x);

  /// Returns the proposal, once: when all of `awaited` and a majority have
  /// promised. It lets in those of `applicants` that reach all other stations.
  std::optional<packets::proposal>
  propose(station_set awaited,
          const std::map<origin_id, packets::application>& applicants);

  /// Returns the decree when a majority has accepted it.
  std::optional<decree> add(size_t from, packets::consent x);

private:
  struct attempt {
    std::map<size_t, packets::promise> promises;
    station_set promised;
    std::optional<decree> proposed;
    station_set consented;
  };

  bool leads(decree_ballot x) const noexcept {
    return own_attempt_ && x == latest_;
  }

  std::vector<message_run> closing_messages() const;

  std::vector<station_card> next_stations(
    const std::map<origin_id, packets::application>& applicants) const;

  const roll* view_;
  size_t own_;
  decree_ballot latest_;
  std::optional<std::pair<decree_ballot, decree>> accepted_;
  std::optional<attempt> own_attempt_;
};

/// Tells whether the applicant has a link to each of `stations`, and there is
/// room for it.
bool may_join(const packets::application& x,
              const std::vector<station_card>& stations);

} // namespace causal::detail
