#include "compat/message_codec.hpp"

#include "compat/v1/without_proxies.hpp"

#include <caf/all.hpp>

namespace causal::detail {

namespace {

class handle_finder final : public caf::serializer {
public:
  using types = caf::span<const caf::type_id_t>;

  handle_finder(caf::actor_system& sys, state_bytes& out,
                std::vector<handle_span>& handles,
                const std::function<void(caf::actor_id)>& before_handle)
    : caf::serializer(sys),
      binary_(sys, out),
      out_(&out),
      handles_(&handles),
      before_handle_(&before_handle) {}

  bool begin_object(caf::type_id_t type, std::string_view) override {
    if (depth_ == 0 && type == caf::type_id_v<caf::strong_actor_ptr>)
      handles_->push_back({out_->size(), 0});
    else if (depth_ == 0)
      return true;
    ++depth_;
    return true;
  }

  bool end_object() override {
    if (depth_ > 0 && --depth_ == 0)
      handles_->back().size = out_->size() - handles_->back().offset;
    return true;
  }

  bool value(uint64_t x) override {
    if (depth_ == 1)
      (*before_handle_)(x);
    return binary_.value(x);
  }

  // clang-format off
  bool begin_field(std::string_view) override { return true; }
  bool begin_field(std::string_view name, bool present) override { return binary_.begin_field(name, present); }
  bool begin_field(std::string_view name, types xs, size_t i) override { return binary_.begin_field(name, xs, i); }
  bool begin_field(std::string_view name, bool present, types xs, size_t i) override { return binary_.begin_field(name, present, xs, i); }
  bool end_field() override { return true; }
  bool begin_tuple(size_t) override { return true; }
  bool end_tuple() override { return true; }
  bool begin_sequence(size_t size) override { return binary_.begin_sequence(size); }
  bool end_sequence() override { return true; }
  bool list(const std::vector<bool>& xs) override { return binary_.value(xs); }
  bool value(std::byte x) override { return binary_.value(x); }
  bool value(bool x) override { return binary_.value(x); }
  bool value(int8_t x) override { return binary_.value(x); }
  bool value(uint8_t x) override { return binary_.value(x); }
  bool value(int16_t x) override { return binary_.value(x); }
  bool value(uint16_t x) override { return binary_.value(x); }
  bool value(int32_t x) override { return binary_.value(x); }
  bool value(uint32_t x) override { return binary_.value(x); }
  bool value(int64_t x) override { return binary_.value(x); }
  bool value(float x) override { return binary_.value(x); }
  bool value(double x) override { return binary_.value(x); }
  bool value(long double x) override { return binary_.value(x); }
  bool value(std::string_view x) override { return binary_.value(x); }
  bool value(const std::u16string& x) override { return binary_.value(x); }
  bool value(const std::u32string& x) override { return binary_.value(x); }
  bool value(caf::span<const std::byte> x) override { return binary_.value(x); }
  // clang-format on

private:
  caf::binary_serializer binary_;
  state_bytes* out_;
  std::vector<handle_span>* handles_;
  const std::function<void(caf::actor_id)>* before_handle_;
  /// How many objects deep the inspection is within a handle.
  size_t depth_ = 0;
};

} // namespace

std::string
write_message(caf::actor_system& sys, const caf::message& x, state_bytes& out,
              std::vector<handle_span>& handles,
              const std::function<void(caf::actor_id)>& before_handle) {
  handle_finder sink{sys, out, handles, before_handle};
  return x.save(sink) ? std::string{} : to_string(sink.get_error());
}

caf::expected<caf::message> read_message(caf::actor_system& sys,
                                         std::string_view bytes) {
  without_proxies scope{sys};
  caf::message x;
  caf::binary_deserializer source{sys, bytes.data(), bytes.size()};
  if (!x.load(source))
    return source.get_error() ? source.get_error() : caf::sec::runtime_error;
  if (source.remaining() > 0)
    return bytes_left_over();
  return caf::expected<caf::message>{std::move(x)};
}

std::string write_place(const actor_location& x) {
  state_bytes out;
  caf::binary_serializer sink{out};
  std::ignore = sink.apply(x.id) && sink.apply(x.node);
  return std::string{view_of(out)};
}

actor_location read_place(std::string_view bytes) {
  actor_location x;
  caf::binary_deserializer source{bytes.data(), bytes.size()};
  return source.apply(x.id) && source.apply(x.node) ? x : actor_location{};
}

std::string type_names(caf::actor_system&, const caf::message& x) {
  std::string result;
  for (auto type : x.types())
    (result += result.empty() ? "" : ", ") += caf::query_type_name(type);
  return result;
}

} // namespace causal::detail
