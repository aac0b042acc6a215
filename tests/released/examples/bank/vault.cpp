#include "vault.hpp"

#include <cstdio>

namespace bank {

caf::error vault::open(const std::string& file) {
  if (file.empty())
    return {};
  auto store = causal::open_store(file);
  if (!store)
    return store.error();
  store_ = *store;
  causal::restore_options options;
  options.timeout = std::chrono::seconds{15};
  auto restoration = causal::begin_restore(*sys_, *store_, options);
  if (!restoration)
    return restoration.error();
  for (const auto& problem : restoration->damage())
    std::fprintf(stderr, "bank: %s\n", causal::describe(problem).c_str());
  restoration_ = *restoration;
  return {};
}

caf::expected<bool> vault::resume(std::set<std::string> states) {
  if (!restoration_)
    return false;
  auto report = restoration_->finish();
  if (!report)
    return report.error();
  if (const auto& source = restoration_->source())
    std::printf("Resumed from snapshot %s, with %zu messages in flight.\n",
                to_string(source->key).c_str(), report->delivered);
  causal::snapshot_options options;
  options.only = std::move(states);
  options.interval = std::chrono::milliseconds{20};
  options.store = store_;
  causal::spawn_snapshot_actor(*sys_, options);
  return report->delivered > 0;
}

} // namespace bank
