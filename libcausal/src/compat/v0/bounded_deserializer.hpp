#pragma once

#include <caf/binary_deserializer.hpp>
#include <caf/sec.hpp>

namespace causal::detail {

/// CAF's binary deserializer, which also refuses a length that the input cannot
/// hold. CAF resizes a vector of bytes first, and looks at the input then.
class bounded_deserializer final : public caf::deserializer {
public:
  /// A length below this costs little, even if it is wrong. It may be right for
  /// elements that take no bytes.
  static constexpr size_t harmless_length = size_t{1} << 24U;

  bounded_deserializer(caf::execution_unit* context, const char* first,
                       size_t size)
    : caf::deserializer(context), inner_(context, first, size) {}

  size_t remaining() const noexcept { return inner_.remaining(); }

  caf::error begin_object(uint16_t& number, std::string& name) override {
    return inner_.begin_object(number, name);
  }

  caf::error end_object() override { return inner_.end_object(); }

  caf::error begin_sequence(size_t& length) override {
    if (auto problem = inner_.begin_sequence(length))
      return problem;
    // The smallest elements, those of a `vector<bool>`, take a bit each.
    if (length >= harmless_length && length / 8 > remaining())
      return caf::sec::end_of_stream;
    return {};
  }

  caf::error end_sequence() override { return inner_.end_sequence(); }

  caf::error apply_raw(size_t size, void* data) override {
    return inner_.apply_raw(size, data);
  }

private:
  caf::error apply_impl(int8_t& x) override { return inner_(x); }

  caf::error apply_impl(uint8_t& x) override { return inner_(x); }

  caf::error apply_impl(int16_t& x) override { return inner_(x); }

  caf::error apply_impl(uint16_t& x) override { return inner_(x); }

  caf::error apply_impl(int32_t& x) override { return inner_(x); }

  caf::error apply_impl(uint32_t& x) override { return inner_(x); }

  caf::error apply_impl(int64_t& x) override { return inner_(x); }

  caf::error apply_impl(uint64_t& x) override { return inner_(x); }

  caf::error apply_impl(float& x) override { return inner_(x); }

  caf::error apply_impl(double& x) override { return inner_(x); }

  caf::error apply_impl(long double& x) override { return inner_(x); }

  caf::error apply_impl(std::string& x) override { return inner_(x); }

  caf::error apply_impl(std::u16string& x) override { return inner_(x); }

  caf::error apply_impl(std::u32string& x) override { return inner_(x); }

  caf::binary_deserializer inner_;
};

} // namespace causal::detail
