#pragma once

#include "soak/scenario.hpp"
#include "support/seeded_random.hpp"

#include <vector>

namespace soak {

enum class action : uint8_t { kill, start, pause, resume };

/// A few steps, after which all five processes run again.
struct fault {
  struct step {
    /// Since the step before.
    std::chrono::milliseconds wait;
    action what;
    slot whom;
  };

  std::vector<step> steps;
};

std::string to_string(const fault& x);

/// Makes faults that follow from the seed alone. Each kind comes once before
/// any comes again.
///
/// No fault that kills has more than two victims. A group that loses its
/// majority for good stays stalled by design.
class fault_generator {
public:
  static constexpr size_t kinds = 8;

  explicit fault_generator(uint64_t seed) : random_(seed) {}

  fault next();

private:
  enum class kind : uint8_t;

  std::chrono::milliseconds up_to(std::chrono::milliseconds limit);

  test::seeded_random random_;
  std::vector<kind> unused_kinds_;
};

} // namespace soak
