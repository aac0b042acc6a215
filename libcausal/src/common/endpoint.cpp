#include "common/endpoint.hpp"

#include <algorithm>
#include <charconv>

namespace causal::detail {

namespace {

constexpr size_t max_host_size = 253;

std::string_view trimmed(std::string_view text) {
  auto first = text.find_first_not_of(' ');
  if (first == std::string_view::npos)
    return {};
  return text.substr(first, text.find_last_not_of(' ') - first + 1);
}

std::optional<uint16_t> parse_port(std::string_view text) {
  uint16_t port = 0;
  const auto* end = text.data() + text.size();
  auto [stop, problem] = std::from_chars(text.data(), end, port);
  if (problem != std::errc{} || stop != end)
    return std::nullopt;
  return port;
}

std::optional<std::string> parse_host(std::string_view text) {
  auto bracketed = text.size() > 2 && text.front() == '[' && text.back() == ']';
  if (bracketed)
    text = text.substr(1, text.size() - 2);
  auto fits = [bracketed](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z')
           || (c >= '0' && c <= '9') || c == '.' || c == '-' || c == '_'
           || (bracketed && (c == ':' || c == '%'));
  };
  if (text.empty() || text.size() > max_host_size
      || !std::all_of(text.begin(), text.end(), fits))
    return std::nullopt;
  return std::string{text};
}

} // namespace

std::string to_string(const endpoint& x) {
  auto is_v6 = x.host.find(':') != std::string::npos;
  return (is_v6 ? '[' + x.host + ']' : x.host) + ':' + std::to_string(x.port);
}

std::optional<endpoint> parse_listen_address(std::string_view text) {
  text = trimmed(text);
  auto colon = text.rfind(':');
  auto host = colon == std::string_view::npos
                ? "127.0.0.1"
                : parse_host(text.substr(0, colon));
  auto port = parse_port(text.substr(colon + 1));
  if (!host || !port)
    return std::nullopt;
  return endpoint{std::move(*host), *port};
}

std::optional<endpoint> parse_peer(std::string_view text) {
  auto result = parse_listen_address(text);
  if (!result || result->port == 0 || text.find(':') == std::string_view::npos)
    return std::nullopt;
  return result;
}

std::optional<std::vector<endpoint>> parse_peers(std::string_view text) {
  std::vector<endpoint> result;
  while (!trimmed(text).empty()) {
    auto comma = std::min(text.find(','), text.size());
    auto peer = parse_peer(text.substr(0, comma));
    if (!peer)
      return std::nullopt;
    result.push_back(std::move(*peer));
    text.remove_prefix(std::min(comma + 1, text.size()));
  }
  return result;
}

} // namespace causal::detail
