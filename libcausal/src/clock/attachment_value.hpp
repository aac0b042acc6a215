#pragma once

#include "causal/detail/clock/stamp_attachment.hpp"

namespace causal::detail {

/// Base of what a `stamp_attachment` points to. Threads share it, so only a
/// sole owner may change it.
///
/// A stamp has one attachment, so all values in a process must be of one
/// derived class. The service that defines that class also carries the values
/// between nodes, since no codec of stamps writes them.
class attachment_value : public shared_node {
public:
  virtual ~attachment_value() = default;

  /// Makes `target` include all that this value has.
  /// @pre `target` is neither null nor this value.
  virtual void merge_into(stamp_attachment& target) const = 0;
};

} // namespace causal::detail
