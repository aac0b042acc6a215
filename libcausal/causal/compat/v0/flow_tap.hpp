#pragma once

namespace causal::detail {

/// This line has no flows, and its streams have queues of their own.
class flow_tap {
public:
  void withhold_demand() {}

  void release_demand() {}

  void clear() {}
};

} // namespace causal::detail
