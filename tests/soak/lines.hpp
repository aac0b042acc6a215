#pragma once

// Writes and reads reports, as their fields with spaces between them.

#include "soak/scenario.hpp"

#include <iomanip>
#include <sstream>
#include <vector>

namespace soak {

template <class T>
inline constexpr bool is_list = false;

template <class T>
inline constexpr bool is_list<std::vector<T>> = true;

template <class T>
void write(std::ostream& out, T& x) {
  if constexpr (std::is_same_v<T, std::string>) {
    out << ' ' << std::quoted(x);
  } else if constexpr (std::is_same_v<T, instant>) {
    out << ' ' << x.time_since_epoch().count();
  } else if constexpr (!std::is_class_v<T>) {
    out << ' ' << static_cast<uint64_t>(x);
  } else if constexpr (is_list<T>) {
    out << ' ' << x.size();
    for (auto& element : x)
      write(out, element);
  } else {
    std::apply([&](auto&... fields) { (write(out, fields), ...); }, x.fields());
  }
}

template <class T>
void read(std::istream& in, T& x) {
  auto number = [&in] {
    uint64_t result = 0;
    in >> result;
    return result;
  };
  if constexpr (std::is_same_v<T, std::string>) {
    in >> std::quoted(x);
  } else if constexpr (std::is_same_v<T, instant>) {
    x = instant{instant::duration{number()}};
  } else if constexpr (!std::is_class_v<T>) {
    x = static_cast<T>(number());
  } else if constexpr (is_list<T>) {
    for (auto left = number(); left > 0 && in; --left)
      read(in, x.emplace_back());
  } else {
    std::apply([&](auto&... fields) { (read(in, fields), ...); }, x.fields());
  }
}

} // namespace soak
