#pragma once

#include "causal/detail/base/one_copy.hpp"

#include <cstddef>

namespace causal::detail {

/// Where the actor lies that this thread has last begun to construct, with the
/// members of all its subclasses.
struct object_extent {
  CAUSAL_ONE_COPY static inline thread_local const void* first = nullptr;
  CAUSAL_ONE_COPY static inline thread_local size_t size = 0;
};

} // namespace causal::detail
