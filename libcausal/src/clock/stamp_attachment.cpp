#include "causal/detail/clock/stamp_attachment.hpp"

#include "clock/attachment_value.hpp"

namespace causal::detail {

void destroy_attachment(shared_node* x) noexcept {
  delete static_cast<attachment_value*>(x);
}

void stamp_attachment::merge_different(const stamp_attachment& other) {
  if (*this)
    other->merge_into(*this);
  else
    *this = other;
}

} // namespace causal::detail
