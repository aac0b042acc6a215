#include "causal/detail/compat/state_describer.hpp"

#include "compat/v1/recording_serializer.hpp"

namespace causal::detail {

std::string describe_walks(const type_walk& binary, const type_walk& textual) {
  recording_serializer sink{true};
  if (binary(sink))
    sink.try_second_pass([&] { return textual(sink); });
  return encode(sink.recorder.finish());
}

std::string find_state_change(const saved_state& in, std::string failure,
                              const std::function<std::string()>& describe,
                              const type_walk& read_again) {
  return find_type_change(in.description, std::move(failure), describe, [&] {
    recording_serializer sink{false};
    auto has_failed = !read_again(sink);
    return sink.recorder.finish_reading(has_failed);
  });
}

} // namespace causal::detail
