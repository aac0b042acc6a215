#include "common/settings.hpp"

#include "causal/common/error.hpp"
#include "common/unknown_keys.hpp"
#include "compat/config.hpp"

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

std::vector<option_entry> own_options_and(std::vector<option_entry> more) {
  auto clocks = entries_for<clock_option, horizon_option>();
  auto nodes = entries_for<listen_option, peers_option, heartbeat_option,
                           node_timeout_option, shutdown_timeout_option,
                           message_size_option, max_offset_option>();
  more.insert(more.begin(), clocks.begin(), clocks.end());
  more.insert(more.end(), nodes.begin(), nodes.end());
  return more;
}

caf::error refuse(std::string reason) {
  // As CAF does for its own options: the log is off unless asked for.
  std::fprintf(stderr, "*** %s\n", reason.c_str());
  return fail(errc::invalid_argument, std::move(reason));
}

/// Returns the last objection to a key or a value, if any.
caf::error check_all(const caf::actor_system_config& cfg,
                     const std::vector<option_entry>& options) {
  std::vector<std::string> names;
  names.reserve(options.size());
  for (const auto& x : options)
    names.push_back(x.name);
  caf::error problem;
  for (auto& text : find_unknown_keys(cfg, names))
    problem = refuse(std::move(text));
  for (const auto& x : options)
    if (const auto* value = find_setting(cfg, x.name))
      if (auto text = x.check(*value); !text.empty())
        problem = refuse(std::move(text));
  return problem;
}

} // namespace

void settings::add_options(caf::actor_system_config& cfg,
                           std::vector<option_entry> more) {
  for (const auto& x : own_options_and(std::move(more)))
    x.add_to(cfg);
}

bool settings::has_options(const caf::actor_system_config& cfg) {
  return has_option(cfg, clock_option.full_name());
}

settings settings::read(const caf::actor_system_config& cfg,
                        std::vector<option_entry> more) {
  settings result;
  result.problem = check_all(cfg, own_options_and(std::move(more)));
  if (value_of(cfg, clock_option) == "lamport")
    result.clock = clock_mode::lamport;
  if (auto x = value_of(cfg, horizon_option))
    result.horizon = static_cast<uint64_t>(*x);
  auto read_duration = [&](const auto& which, caf::timespan& value) {
    value = value_of(cfg, which).value_or(value);
  };
  read_duration(heartbeat_option, result.heartbeat_interval);
  read_duration(node_timeout_option, result.node_timeout);
  read_duration(shutdown_timeout_option, result.shutdown_timeout);
  read_duration(max_offset_option, result.max_offset);
  if (auto x = value_of(cfg, message_size_option))
    result.max_message_size = static_cast<size_t>(*x);
  if (result.node_timeout < 2 * result.heartbeat_interval) {
    result.problem = refuse(
      "causal.node-timeout must be at least twice causal.heartbeat-interval");
    result.node_timeout = 2 * result.heartbeat_interval;
  }
  if (auto x = value_of(cfg, listen_option))
    result.listen = parse_listen_address(*x);
  if (auto x = value_of(cfg, peers_option))
    result.peers = *parse_peers(*x);
  return result;
}

} // namespace causal::detail
