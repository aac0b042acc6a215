// Writes and reads records whose fields are listed once, for both directions.
//
// A record is a struct with a function, in its own namespace, that calls `f`
// with its fields:
//
//   template <class F>
//   void list_fields(F& f, question& x) {
//     f(x.id, at_most(x.kind, kind::last), at_most(x.names, max_names));
//   }
//
// `encode` and `decode` then work for it. A field is one of these:
//
//   an unsigned number, enum or bool   a varint
//   as_signed(number or duration)      a varint, after zigzag
//   nanoseconds, not negative          a varint
//   std::string, byte_buffer           its size, and its bytes
//   vector, set, map                   its size, and its elements
//   optional                           a bool, and maybe its value
//   pair, record                       its fields
//
// `list_fields` is not looked up for the types above, such as an alias of a
// pair. A format that has types with an encoding of their own derives a writer
// and a reader from the classes below, and overloads `put` and `get`.

#pragma once

#include "base/bytes.hpp"

#include <algorithm>
#include <chrono>
#include <limits>
#include <map>
#include <optional>
#include <set>
#include <type_traits>
#include <utility>

namespace causal::detail {

/// A field that is refused above `last`, or if it has a size, above that size.
template <class T>
struct capped {
  T& value;
  uint64_t last;
};

template <class T, class Limit>
capped<T> at_most(T& x, Limit last) {
  return {x, static_cast<uint64_t>(last)};
}

/// An `int64_t` or nanoseconds that may be negative.
template <class T>
struct signed_field {
  T& value;
};

template <class T>
signed_field<T> as_signed(T& x) {
  return {x};
}

template <class T>
inline constexpr bool is_varint = std::is_enum_v<T> || std::is_integral_v<T>;

template <class T>
constexpr uint64_t largest_value() noexcept {
  if constexpr (std::is_enum_v<T>)
    return largest_value<std::underlying_type_t<T>>();
  else
    return std::is_signed_v<T>
             ? UINT64_MAX
             : static_cast<uint64_t>(std::numeric_limits<T>::max());
}

template <class Format>
struct record_writer {
  template <class... Ts>
  void operator()(const Ts&... xs) {
    (format().put(xs), ...);
  }

  template <class T>
  void put(const T& x) {
    if constexpr (is_varint<T> || std::is_convertible_v<T, std::string_view>)
      write_fields(out, x);
    else
      list_fields(format(), const_cast<T&>(x));
  }

  template <class T>
  void put(const capped<T>& x) {
    format().put(x.value);
  }

  template <class T>
  void put(const signed_field<T>& x) {
    put(zigzag(std::chrono::nanoseconds{x.value}.count()));
  }

  template <class T>
  void put(const std::vector<T>& xs) {
    put_all(xs);
  }

  template <class T>
  void put(const std::set<T>& xs) {
    put_all(xs);
  }

  template <class Key, class T>
  void put(const std::map<Key, T>& xs) {
    put_all(xs);
  }

  template <class First, class Second>
  void put(const std::pair<First, Second>& x) {
    (*this)(x.first, x.second);
  }

  template <class T>
  void put(const std::optional<T>& x) {
    put(x.has_value());
    if (x)
      format().put(*x);
  }

  void put(const byte_buffer& x) { write_bytes(out, x); }

  void put(std::chrono::nanoseconds x) { put(x.count()); }

  template <class List>
  void put_all(const List& xs) {
    put(xs.size());
    for (const auto& x : xs)
      format().put(x);
  }

  Format& format() noexcept { return static_cast<Format&>(*this); }

  byte_buffer& out;
};

/// After a failure it reads only zeros, so a caller checks `in` at the end.
template <class Format>
struct record_reader {
  template <class... Ts>
  void operator()(Ts&&... xs) {
    (format().get(xs), ...);
  }

  template <class T>
  void get(T& x, [[maybe_unused]] uint64_t last = UINT64_MAX) {
    if constexpr (is_varint<T>)
      x = static_cast<T>(in.varint(std::min(last, largest_value<T>())));
    else
      list_fields(format(), x);
  }

  template <class T>
  void get(capped<T>& x) {
    get(x.value, x.last);
  }

  template <class T>
  void get(signed_field<T>& x) {
    x.value = T{unzigzag(in.varint())};
  }

  template <class T>
  void get(std::vector<T>& xs, uint64_t most = UINT64_MAX) {
    get_all(most, [&] { format().get(xs.emplace_back()); });
  }

  template <class T>
  void get(std::set<T>& xs, uint64_t most = UINT64_MAX) {
    get_all(most, [&] { xs.insert(next<T>()); });
  }

  template <class Key, class T>
  void get(std::map<Key, T>& xs, uint64_t most = UINT64_MAX) {
    get_all(most, [&] { xs.insert(next<std::pair<Key, T>>()); });
  }

  template <class First, class Second>
  void get(std::pair<First, Second>& x) {
    (*this)(x.first, x.second);
  }

  template <class T>
  void get(std::optional<T>& x) {
    if (in.flag())
      format().get(*(x = T{}));
  }

  void get(std::string& x, uint64_t most = UINT64_MAX) {
    x = in.text(std::min<uint64_t>(most, max_text_size));
  }

  void get(byte_buffer& x, uint64_t most = UINT64_MAX) {
    auto size = in.view(most).size();
    x.assign(in.position() - size, in.position());
  }

  void get(std::chrono::nanoseconds& x, uint64_t last = INT64_MAX) {
    x = std::chrono::nanoseconds{in.varint(last)};
  }

  template <class T>
  T next() {
    T x{};
    format().get(x);
    return x;
  }

  template <class F>
  void get_all(uint64_t most, F get_one) {
    auto size = in.varint(std::min(most, items_left));
    for (items_left -= size; size > 0 && in.ok(); --size)
      get_one();
  }

  Format& format() noexcept { return static_cast<Format&>(*this); }

  byte_reader& in;
  size_t max_text_size = SIZE_MAX;

  /// For the elements of all lists together.
  uint64_t items_left = UINT64_MAX;
};

struct plain_writer : record_writer<plain_writer> {};

struct plain_reader : record_reader<plain_reader> {};

template <class... Ts>
void encode_to(byte_buffer& out, const Ts&... xs) {
  plain_writer{{out}}(xs...);
}

template <class... Ts>
byte_buffer encode(const Ts&... xs) {
  byte_buffer result;
  encode_to(result, xs...);
  return result;
}

/// Reads the next fields, and returns false if they are malformed.
template <class... Ts>
bool decode_next(byte_reader& in, Ts&&... xs) {
  plain_reader{{in}}(xs...);
  return in.ok();
}

/// The same, but also returns false if any bytes are left.
template <class... Ts>
bool decode(byte_reader& in, Ts&&... xs) {
  return decode_next(in, xs...) && in.done();
}

} // namespace causal::detail
