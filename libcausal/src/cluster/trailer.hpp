#pragma once

// A trailer is what the plugin appends to the payload of a CAF frame. CAF reads
// a payload from its start and ignores what is left, so a node without the
// plugin never sees it.

#include "base/bytes.hpp"

#include <string>

namespace causal::detail {

constexpr uint8_t wire_version = 2;

/// The version of the first release. Its nodes are refused, but must be told so
/// in their own version: see `session_protocol::send_legacy_hello`.
constexpr uint8_t legacy_wire_version = 1;

/// A trailer ends in four bytes for the size of its body, and the version.
constexpr size_t trailer_suffix_size = 5;

constexpr size_t max_trailer_size = size_t{8} << 20U;

/// Turns a body into a trailer.
void finish_trailer(byte_buffer& body, uint8_t version = wire_version);

/// A payload, split into CAF's part and the trailer.
struct split_payload {
  /// The size of CAF's part.
  size_t content_size = 0;
  byte_reader body{nullptr, 0};
  uint8_t version = wire_version;
  /// Why there is no body, if so.
  std::string problem;
};

split_payload split_off_trailer(const uint8_t* payload, size_t size);

} // namespace causal::detail
