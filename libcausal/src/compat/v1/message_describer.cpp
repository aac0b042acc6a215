#include "compat/message_describer.hpp"

#include "compat/v1/recording_serializer.hpp"
#include "compat/v1/without_proxies.hpp"

#include <caf/all.hpp>

namespace causal::detail {

namespace {

/// Reads as CAF's binary deserializer does, and tells `sink` of each step.
class tracing_reader final : public caf::deserializer {
public:
  using types = recording_serializer::types;

  tracing_reader(caf::actor_system& sys, std::string_view bytes)
    : caf::deserializer(sys), binary_(sys, bytes.data(), bytes.size()) {}

  // clang-format off
  bool fetch_next_object_type(caf::type_id_t& x) override { return binary_.fetch_next_object_type(x); }
  bool begin_object(caf::type_id_t type, std::string_view name) override { return sink.begin_object(type, name); }
  bool end_object() override { return sink.end_object(); }
  bool begin_field(std::string_view name) override { return sink.begin_field(name); }
  bool begin_field(std::string_view name, bool& present) override { return field(name, present); }
  bool begin_field(std::string_view name, types xs, size_t& i) override { return field(name, xs, i); }
  bool begin_field(std::string_view name, bool& present, types xs, size_t& i) override { return field(name, present, xs, i); }
  bool end_field() override { return sink.end_field(); }
  bool begin_tuple(size_t size) override { return sink.begin_tuple(size); }
  bool end_tuple() override { return sink.end_tuple(); }
  bool begin_sequence(size_t& size) override { return sink.begin_sequence(0) && binary_.begin_sequence(size); }
  bool end_sequence() override { return sink.end_sequence(); }
  bool list(std::vector<bool>& xs) override { return take(xs); }
  bool value(std::byte& x) override { return take(x); }
  bool value(bool& x) override { return take(x); }
  bool value(int8_t& x) override { return take(x); }
  bool value(uint8_t& x) override { return take(x); }
  bool value(int16_t& x) override { return take(x); }
  bool value(uint16_t& x) override { return take(x); }
  bool value(int32_t& x) override { return take(x); }
  bool value(uint32_t& x) override { return take(x); }
  bool value(int64_t& x) override { return take(x); }
  bool value(uint64_t& x) override { return take(x); }
  bool value(float& x) override { return take(x); }
  bool value(double& x) override { return take(x); }
  bool value(long double& x) override { return take(x); }
  bool value(std::string& x) override { return take(x); }
  bool value(std::u16string& x) override { return take(x); }
  bool value(std::u32string& x) override { return take(x); }
  bool value(caf::span<std::byte> x) override { return sink.opaque(type_kind::bytes) && binary_.value(x); }
  // clang-format on

  recording_serializer sink{false};

private:
  template <class... Ts>
  bool field(Ts&... xs) {
    auto result = binary_.begin_field(xs...);
    return sink.begin_field(xs...) && result;
  }

  template <class T>
  bool take(T& x) {
    auto result = binary_.value(x);
    return sink.value(std::as_const(x)) && result;
  }

  caf::binary_deserializer binary_;
};

} // namespace

std::string describe_message(caf::actor_system&, const caf::message& x,
                             std::string_view,
                             const std::vector<handle_span>&) {
  recording_serializer sink{true};
  if (x.save(sink))
    sink.try_second_pass([&] { return x.save(sink); });
  return encode(sink.recorder.finish());
}

std::string carry_description(caf::actor_system&, const caf::message&,
                              std::string_view, const std::vector<handle_span>&,
                              std::string received) {
  return received;
}

reading trace_message(caf::actor_system& sys, std::string_view bytes,
                      const std::vector<handle_span>& handles) {
  auto scrubbed = with_null_handles(sys, bytes, handles);
  without_proxies scope{sys};
  tracing_reader source{sys, scrubbed};
  auto has_failed = !caf::message{}.load(source);
  return source.sink.recorder.finish_reading(has_failed);
}

} // namespace causal::detail
