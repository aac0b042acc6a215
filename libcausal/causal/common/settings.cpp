#include "causal/common/settings.hpp"

#include "causal/common/error.hpp"
#include "causal/common/unknown_keys.hpp"
#include "causal/compat/config.hpp"

#include <cstdio>

namespace causal::detail {

namespace {

constexpr option<std::string> clock_option{
  "causal", "clock", "'hybrid' (default) or 'lamport' (no vector)",
  "hybrid or lamport",
  [](const std::string& x) { return x == "hybrid" || x == "lamport"; }};

constexpr option<int64_t> horizon_option{
  "causal", "horizon",
  "the exits after which an actor is forgotten (default: 4096)",
  "a number of exits, at least 1000",
  [](const int64_t& x) { return x >= 1000; }};

constexpr option<caf::timespan>
duration_option(const char* category, const char* name, const char* help) {
  return {category, name, help, "a duration above zero and below a year",
          [](const caf::timespan& x) {
            return x.count() > 0 && x < std::chrono::hours{24 * 365};
          }};
}

constexpr auto snapshot_timeout_option = duration_option(
  "causal.snapshot", "timeout", "how long a snapshot may take (default: 30s)");

constexpr option<std::string> listen_option{
  "causal", "listen", "where other nodes reach this one: PORT or HOST:PORT",
  "PORT (for loopback) or HOST:PORT",
  [](const std::string& x) { return parse_listen_address(x).has_value(); }};

constexpr option<std::string> peers_option{
  "causal", "peers", "the nodes to stay connected to: HOST:PORT,HOST:PORT",
  "up to 1024 of HOST:PORT with commas between them", [](const std::string& x) {
    auto peers = parse_peers(x);
    return peers && peers->size() <= 1024;
  }};

constexpr auto heartbeat_option
  = duration_option("causal", "heartbeat-interval",
                    "the time between signs of life (default: 500ms)");

constexpr auto node_timeout_option
  = duration_option("causal", "node-timeout",
                    "the silence after which a node is lost (default: 5s)");

constexpr auto shutdown_timeout_option = duration_option(
  "causal", "shutdown-timeout",
  "how long a shutdown waits for a frozen node (default: 5s)");

constexpr option<int64_t> message_size_option{
  "causal", "max-message-size",
  "the most bytes of a message between nodes (default: 256 MiB)",
  "a number of bytes from 4096 to 2147483648",
  [](const int64_t& x) { return x >= 4096 && x <= int64_t{1} << 31U; }};

constexpr auto max_offset_option = duration_option(
  "causal", "max-offset",
  "how far ahead another node's clock is followed (default: 500ms)");

constexpr option<std::string> trace_file_option{
  "causal.trace", "file", "where to record all events; [PID] is the process ID",
  "the name of a file", [](const std::string&) { return true; }};

constexpr option<int64_t> trace_size_option{
  "causal.trace", "max-size", "the most bytes of a trace (default: 1 GiB)",
  "a number of bytes, at least 1024",
  [](const int64_t& x) { return x >= 1024; }};

constexpr option<bool> trace_contents_option{
  "causal.trace", "contents", "also record what is in each message",
  "true or false", [](const bool&) { return true; }};

template <const auto&... Options>
struct option_list {
  static void add_to(caf::actor_system_config& cfg) {
    (add_option<Options>(cfg), ...);
  }

  static std::vector<std::string> names() { return {Options.full_name()...}; }
};

using all_options
  = option_list<clock_option, horizon_option, snapshot_timeout_option,
                listen_option, peers_option, heartbeat_option,
                node_timeout_option, shutdown_timeout_option,
                message_size_option, max_offset_option, trace_file_option,
                trace_size_option, trace_contents_option>;

caf::error refuse(std::string reason) {
  // As CAF does for its own options: the log is off unless asked for.
  std::fprintf(stderr, "*** %s\n", reason.c_str());
  return fail(errc::invalid_argument, std::move(reason));
}

template <class T>
std::optional<T> read_option(const caf::actor_system_config& cfg,
                             const option<T>& which, caf::error& problem) {
  const auto* setting = find_setting(cfg, which.full_name());
  if (setting == nullptr)
    return std::nullopt;
  auto value = which.read(*setting);
  if (!value)
    problem = refuse(which.refusal(*setting));
  return value;
}

} // namespace

void settings::add_options(caf::actor_system_config& cfg) {
  all_options::add_to(cfg);
}

bool settings::has_options(const caf::actor_system_config& cfg) {
  return has_option(cfg, clock_option.full_name());
}

settings settings::read(const caf::actor_system_config& cfg) {
  settings result;
  for (auto& text : find_unknown_keys(cfg, all_options::names()))
    result.problem = refuse(std::move(text));
  if (read_option(cfg, clock_option, result.problem) == "lamport")
    result.clock = clock_mode::lamport;
  if (auto x = read_option(cfg, horizon_option, result.problem))
    result.horizon = static_cast<uint64_t>(*x);
  auto read_duration = [&](const auto& which, caf::timespan& value) {
    value = read_option(cfg, which, result.problem).value_or(value);
  };
  read_duration(snapshot_timeout_option, result.snapshot_timeout);
  read_duration(heartbeat_option, result.heartbeat_interval);
  read_duration(node_timeout_option, result.node_timeout);
  read_duration(shutdown_timeout_option, result.shutdown_timeout);
  read_duration(max_offset_option, result.max_offset);
  if (auto x = read_option(cfg, message_size_option, result.problem))
    result.max_message_size = static_cast<size_t>(*x);
  if (result.node_timeout < 2 * result.heartbeat_interval) {
    result.problem = refuse(
      "causal.node-timeout must be at least twice causal.heartbeat-interval");
    result.node_timeout = 2 * result.heartbeat_interval;
  }
  if (auto x = read_option(cfg, listen_option, result.problem))
    result.listen = parse_listen_address(*x);
  if (auto x = read_option(cfg, peers_option, result.problem))
    result.peers = *parse_peers(*x);
  auto& trace = result.trace;
  trace.file = read_option(cfg, trace_file_option, result.problem).value_or("");
  if (auto x = read_option(cfg, trace_size_option, result.problem))
    trace.max_size = static_cast<uint64_t>(*x);
  trace.with_contents
    = read_option(cfg, trace_contents_option, result.problem) == true;
  return result;
}

} // namespace causal::detail
