#pragma once

#include "causal/detail/base/shared_node.hpp"

namespace causal::detail {

class attachment_value;

void destroy_attachment(shared_node* x) noexcept;

/// A service's data that follows causality: it is copied with a stamp, and
/// merged into the receiver's when a message is handled. The clocks never look
/// inside. It is one pointer, which is null while no service uses it.
class stamp_attachment : public node_ptr<attachment_value, destroy_attachment> {
public:
  using node_ptr::node_ptr;

  void merge(const stamp_attachment& other) {
    if (other && !other.same_as(*this))
      merge_different(other);
  }

private:
  void merge_different(const stamp_attachment& other);
};

} // namespace causal::detail
