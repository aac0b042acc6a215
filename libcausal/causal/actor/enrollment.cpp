#include "causal/actor/enrollment.hpp"

#include "causal/common/error.hpp"

namespace causal::detail {

state_record enrollment::save(const stamp& at) const {
  state_record result{name_, at, {}, {}};
  result.state.type = readable_name(*type_);
  result.failure = failure_of([&] { return write_(state_, result.state); });
  return result;
}

} // namespace causal::detail
