#pragma once

#include "trace/findings.hpp"
#include "trace/progress.hpp"

namespace causal::cli::trace {

struct clock_entry {
  host_id host{};
  event_count count = 0;
};

/// The vector clocks as a log has them, one for each event.
class logged_clocks {
public:
  struct clock {
    const clock_entry* begin() const noexcept { return first; }
    const clock_entry* end() const noexcept { return first + size; }

    const clock_entry* first = nullptr;
    size_t size = 0;
    uint64_t sum = 0;
  };

  void add(const std::vector<clock_entry>& entries);

  clock operator[](event_id x) const noexcept {
    return {entries_.data() + extents_[x].offset, extents_[x].size,
            extents_[x].sum};
  }

private:
  struct extent {
    size_t offset;
    size_t size;
    uint64_t sum;
  };

  std::vector<clock_entry> entries_;
  id_vector<event_id, extent> extents_;
};

/// Links each event to the fewest others that account for its clock. Unless
/// that finds a problem or a gap, the links give back exactly these clocks.
void link_by_clocks(execution& run, const logged_clocks& clocks,
                    findings& found, progress& meter);

} // namespace causal::cli::trace
