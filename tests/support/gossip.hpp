#pragma once

#include "support/seeded_random.hpp"

#include "clock/event_clock.hpp"
#include "envelope/envelope.hpp"

namespace test {

/// Clocks on three nodes that tell each other things, as a source of stamps.
class gossip {
public:
  explicit gossip(size_t actors) {
    for (size_t i = 0; i < actors; ++i)
      clocks_.emplace_back(causal::actor_uid{causal::origin_id{1 + i % 3}, i},
                           causal::detail::clock_mode::hybrid);
  }

  /// A send by any of the actors.
  causal::detail::envelope next(seeded_random& chance) {
    auto& sender = chance.pick(clocks_);
    wall_ += std::chrono::microseconds{chance.below(100)};
    if (chance.one_in(2))
      sender.receive(chance.pick(clocks_).now(), wall_);
    sender.tick(wall_);
    auto serial = sender.now().actor().serial();
    auto name = std::make_shared<const std::string>(std::to_string(serial));
    return {sender.now(), serial % 2 == 0 ? name : nullptr, {}, {}};
  }

private:
  std::vector<causal::detail::event_clock> clocks_;
  causal::wall_time wall_{std::chrono::hours{500'000}};
};

/// Compares all that the stamps hold, where `==` only tells events apart.
inline bool identical(const causal::stamp& x, const causal::stamp& y) {
  return x == y && x.time() == y.time() && x.pruned() == y.pruned()
         && compare(x.vector(), y.vector()) == causal::order::equal;
}

} // namespace test
