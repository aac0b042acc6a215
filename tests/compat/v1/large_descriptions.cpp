// Describing a large state keeps only the numbers that it needs.

#include "compat/v1/recording_serializer.hpp"
#include "support/harness.hpp"

namespace {

enum class shade : int32_t { light, dark, rare };

template <class Inspector>
bool inspect(Inspector& f, shade& x) {
  if (!f.has_human_readable_format())
    return causal::detail::inspect_as_integer(f, x);
  std::string name = x == shade::rare ? "rare" : "common";
  return f.apply(name);
}

} // namespace

TEST_CASE("a large state is described as if all its numbers were kept") {
  namespace lib = causal::detail;
  std::vector<std::pair<int32_t, shade>> xs;
  xs.reserve(30'001);
  for (int32_t i = 0; i < 30'000; ++i)
    xs.emplace_back(i, static_cast<shade>(i % 2));
  xs.emplace_back(0, shade::rare);
  lib::recording_serializer sink{true};
  REQUIRE(lib::state_describer<false>{sink}.apply(xs));
  sink.try_second_pass(
    [&] { return lib::state_describer<true>{sink}.apply(xs); });
  CHECK(lib::describe_state(xs) == lib::encode(sink.recorder.finish()));
}
