#include "causal/common/settings.hpp"

#include "causal/common/error.hpp"
#include "causal/compat/config.hpp"

#include <cstdio>

namespace causal::detail {

namespace {

constexpr option<std::string> clock_option{
  "causal", "clock", "'hybrid' (default) or 'lamport' (no vector)",
  "hybrid or lamport",
  [](const std::string& x) { return x == "hybrid" || x == "lamport"; }};

constexpr option<caf::timespan> snapshot_timeout_option{
  "causal.snapshot", "timeout", "how long a snapshot may take (default: 30s)",
  "a duration above zero, such as 30s",
  [](const caf::timespan& x) { return x.count() > 0; }};

template <class T>
std::optional<T> read_option(const caf::actor_system_config& cfg,
                             const option<T>& which, caf::error& problem) {
  const auto* setting = find_setting(cfg, which.full_name());
  if (setting == nullptr)
    return std::nullopt;
  auto value = which.read(*setting);
  if (!value) {
    problem = fail(errc::invalid_argument, which.refusal(*setting));
    // As CAF does for its own options: the log is off unless asked for.
    std::fprintf(stderr, "*** %s\n", describe(problem).c_str());
  }
  return value;
}

} // namespace

void settings::add_options(caf::actor_system_config& cfg) {
  add_option<clock_option>(cfg);
  add_option<snapshot_timeout_option>(cfg);
}

bool settings::has_options(const caf::actor_system_config& cfg) {
  return has_option(cfg, clock_option.full_name());
}

settings settings::read(const caf::actor_system_config& cfg) {
  settings result;
  if (read_option(cfg, clock_option, result.problem) == "lamport")
    result.clock = clock_mode::lamport;
  if (auto x = read_option(cfg, snapshot_timeout_option, result.problem))
    result.snapshot_timeout = *x;
  return result;
}

} // namespace causal::detail
