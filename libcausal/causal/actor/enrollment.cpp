#include "causal/actor/enrollment.hpp"

#include <exception>

namespace causal::detail {

state_record enrollment::save(const stamp& at) const {
  state_record result{name_, at, {}, {}};
  result.state.type = readable_name(*type_);
  try {
    result.failure = write_(state_, result.state);
  } catch (const std::exception& thrown) {
    result.failure = std::string{"it threw: "} + thrown.what();
  } catch (...) {
    result.failure = "it threw an exception";
  }
  return result;
}

} // namespace causal::detail
