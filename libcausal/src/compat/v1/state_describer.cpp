#include "causal/detail/compat/state_describer.hpp"

#include "compat/v1/recording_serializer.hpp"

namespace causal::detail {

std::string describe_walks(const type_walk& binary, const type_walk& textual) {
  // Only what is printed as a text needs its numbers, such as an enum. Which
  // parts those are shows in the second pass, so a large value may need two
  // rounds. The set only grows, and a value has few nodes.
  for (std::set<size_t> printed;;) {
    recording_serializer sink{true};
    sink.recorder.limit_numbers(printed);
    if (binary(sink))
      sink.try_second_pass([&] { return textual(sink); });
    const auto& missed = sink.recorder.missed_numbers();
    if (missed.empty())
      return encode(sink.recorder.finish());
    printed.insert(missed.begin(), missed.end());
  }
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
