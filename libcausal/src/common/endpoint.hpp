#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace causal::detail {

struct endpoint {
  std::string host;
  uint16_t port = 0;
};

/// Renders as `HOST:PORT`, with an IPv6 address in brackets.
std::string to_string(const endpoint& x);

/// Reads `HOST:PORT`.
std::optional<endpoint> parse_peer(std::string_view text);

/// Reads `HOST:PORT`, or `PORT` for loopback. Port zero stands for any.
std::optional<endpoint> parse_listen_address(std::string_view text);

/// Reads peers with commas between them.
std::optional<std::vector<endpoint>> parse_peers(std::string_view text);

} // namespace causal::detail
