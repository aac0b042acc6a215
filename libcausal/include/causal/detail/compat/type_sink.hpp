#pragma once

#include "causal/detail/compat/enumerators.hpp"

#include <chrono>

namespace causal::detail {

/// The kinds of part that a serialized value has. These numbers are stored.
enum class type_kind : uint8_t {
  // clang-format off
  boolean, int8, uint8, int16, uint16, int32, uint32, int64, uint64,
  float32, float64, long_double,
  string, u16string, u32string, bytes, handle,
  message, object, field, tuple, list, optional, variant, alternative,
  /// The words in the rendering of a value that cannot be inspected.
  rendering,
  // clang-format on
};

template <class T>
constexpr type_kind kind_of() noexcept {
  if constexpr (std::is_same_v<T, bool>) {
    return type_kind::boolean;
  } else if constexpr (std::is_integral_v<T>) {
    constexpr int width = sizeof(T) == 8 ? 3 : int{sizeof(T) / 2};
    return static_cast<type_kind>(2 * width + (std::is_signed_v<T> ? 1 : 2));
  } else if constexpr (std::is_floating_point_v<T>) {
    return std::is_same_v<T, float>    ? type_kind::float32
           : std::is_same_v<T, double> ? type_kind::float64
                                       : type_kind::long_double;
  } else {
    return std::is_same_v<T, std::u16string>   ? type_kind::u16string
           : std::is_same_v<T, std::u32string> ? type_kind::u32string
                                               : type_kind::string;
  }
}

/// The number that stands for `x` in a leaf.
int64_t bits_of(double x) noexcept;

/// Is told the parts of a value in order, to build a description of its type.
/// A leaf is a part without parts. A label says what a part's bytes mean.
class type_sink {
public:
  /// Begins a part that has parts.
  virtual void open(type_kind kind, std::string_view name = {}) = 0;
  virtual void open_alternative(size_t index, std::string_view type) = 0;
  virtual void close() = 0;

  /// The number of parts that are open.
  virtual size_t depth() const noexcept = 0;
  virtual bool is_in_list() const noexcept = 0;

  virtual void leaf(type_kind kind, int64_t number = 0) = 0;

  /// The number of leaves so far.
  virtual size_t leaves() const noexcept = 0;

  /// Names the type of the next part. The text must outlive that part's start.
  virtual void note_type(std::string_view name) = 0;

  /// Says that the latest leaf, if it is an integer, stands for the enumerator
  /// `value`. Returns false if there is known to be no such enumerator.
  virtual bool label_enumerator(const enumerator_table& names, int64_t value)
    = 0;

  /// Says what the application prints for the latest leaf.
  virtual void label_name(std::string_view text) = 0;

  /// Says which value the latest field stands for when it is absent.
  virtual void label_fallback(std::string_view text) = 0;

  /// Says which unit of time the latest leaf counts.
  template <class Rep, class Period>
  void label_unit(std::chrono::duration<Rep, Period> x) {
    if (x.count() != Rep{})
      label_tick(1e9 * static_cast<double>(Period::num)
                 / static_cast<double>(Period::den));
  }

protected:
  ~type_sink() = default;

  virtual void label_tick(double nanoseconds) = 0;
};

} // namespace causal::detail
