#pragma once

// Writes and reads records whose fields are listed once, for both directions.
//
// A format derives a writer and a reader from these. In the same namespace, it
// defines `list_fields(f, x)`, which calls `f` with the fields of the record
// `x`. For a type with an encoding of its own, it overloads `put` and `get`.

#include "causal/clock/bytes.hpp"

#include <algorithm>
#include <chrono>
#include <optional>

namespace causal::detail {

/// A field that is refused above `last`, or for a list, above that size.
template <class T>
struct capped {
  T& value;
  uint64_t last;
};

template <class T, class Limit>
capped<T> at_most(T& x, Limit last) {
  return {x, static_cast<uint64_t>(last)};
}

template <class T>
inline constexpr bool is_varint = std::is_enum_v<T> || std::is_integral_v<T>;

template <class Format>
struct record_writer {
  template <class... Ts>
  void operator()(const Ts&... xs) {
    (format().put(xs), ...);
  }

  template <class T>
  void put(const T& x) {
    if constexpr (is_varint<T> || std::is_same_v<T, std::string>)
      write_fields(out, x);
    else
      list_fields(format(), const_cast<T&>(x));
  }

  template <class T>
  void put(const capped<T>& x) {
    format().put(x.value);
  }

  template <class T>
  void put(const std::vector<T>& xs) {
    put(xs.size());
    for (const auto& x : xs)
      format().put(x);
  }

  template <class T>
  void put(const std::optional<T>& x) {
    put(x.has_value());
    if (x)
      format().put(*x);
  }

  void put(std::chrono::nanoseconds x) { put(x.count()); }

  Format& format() noexcept { return static_cast<Format&>(*this); }

  byte_buffer& out;
};

template <class Format>
struct record_reader {
  template <class... Ts>
  void operator()(Ts&&... xs) {
    (format().get(xs), ...);
  }

  template <class T>
  void get(T& x, [[maybe_unused]] uint64_t last = UINT64_MAX) {
    if constexpr (is_varint<T>)
      x = static_cast<T>(in.varint(std::is_same_v<T, bool> ? 1 : last));
    else
      list_fields(format(), x);
  }

  template <class T>
  void get(capped<T>& x) {
    get(x.value, x.last);
  }

  template <class T>
  void get(std::vector<T>& xs, uint64_t most = UINT64_MAX) {
    auto size = in.varint(std::min(most, items_left));
    for (items_left -= size; size > 0 && in.ok(); --size)
      format().get(xs.emplace_back());
  }

  template <class T>
  void get(std::optional<T>& x) {
    if (in.flag())
      format().get(*(x = T{}));
  }

  void get(std::string& x) { x = in.text(max_text_size); }

  void get(std::chrono::nanoseconds& x) {
    x = std::chrono::nanoseconds{in.varint(INT64_MAX)};
  }

  Format& format() noexcept { return static_cast<Format&>(*this); }

  byte_reader& in;
  size_t max_text_size = SIZE_MAX;
  /// For the elements of all lists together.
  uint64_t items_left = UINT64_MAX;
};

} // namespace causal::detail
