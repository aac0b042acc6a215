#pragma once

#include "services/election/election_message.hpp"

#include <vector>

namespace causal::detail {

/// A place in one member's list of members. It outlasts whoever sits there, so
/// a member that restarts is never counted twice.
using seat = size_t;

constexpr seat own_seat = 0;

/// The members of an election as one of them sees them, and its mail to them.
class circle {
public:
  struct place {
    int64_t priority = 0;
    /// Whether a member that agrees on the rules is connected.
    bool taken = false;
    /// It has let a timeout pass, and said nothing since. This is only a hint
    /// about whom to wait for.
    bool suspect = false;
  };

  struct posting {
    seat to;
    election_message what;
  };

  circle(size_t seats, int64_t own_priority) : places_(seats) {
    places_[own_seat] = {own_priority, true, false};
  }

  size_t size() const noexcept { return places_.size(); }

  place& operator[](seat x) noexcept { return places_[x]; }

  const place& operator[](seat x) const noexcept { return places_[x]; }

  int64_t own_priority() const noexcept { return places_[own_seat].priority; }

  bool is_higher(seat x) const noexcept {
    return places_[x].priority > own_priority();
  }

  bool is_trusted(seat x) const noexcept {
    return places_[x].taken && !places_[x].suspect;
  }

  void send(seat to, const election_message& x) {
    if (places_[to].taken)
      outbox.push_back({to, x});
  }

  void broadcast(const election_message& x) {
    for (seat to = own_seat + 1; to < size(); ++to)
      send(to, x);
  }

  std::vector<posting> outbox;

private:
  std::vector<place> places_;
};

} // namespace causal::detail
