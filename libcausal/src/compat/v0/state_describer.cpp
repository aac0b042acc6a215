#include "causal/detail/compat/state_describer.hpp"

#include "compat/type_recorder.hpp"

namespace causal::detail {

std::string describe_walk(const type_walk& walk) {
  type_recorder recorder;
  walk(recorder);
  return encode(recorder.finish());
}

std::string find_state_change(const saved_state& in, std::string failure,
                              const std::function<std::string()>& describe,
                              const type_walk& read_again) {
  return find_type_change(in.description, std::move(failure), describe, [&] {
    type_recorder recorder;
    auto has_failed = !read_again(recorder);
    return recorder.finish_reading(has_failed);
  });
}

} // namespace causal::detail
