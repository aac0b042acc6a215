#include "causal/metrics.hpp"
#include "causal/snapshot/snapshot.hpp"
#include "core/service_descriptor.hpp"
#include "services/snapshot/snapshot_feed.hpp"
#include "services/snapshot/snapshot_meters.hpp"
#include "services/snapshot/snapshot_service.hpp"
#include "services/snapshot/snapshot_settings.hpp"

namespace causal::detail {

namespace {

class descriptor final : public service_descriptor {
  std::vector<option_entry> options() const override {
    return entries_for<snapshot_timeout_option>();
  }

  void add_types(caf::actor_system_config& cfg) const override {
    register_types<snapshot, take_atom>();
    announce_types<snapshot>(cfg);
  }

  void start(runtime& home) const override { home.shared<snapshot_meters>(); }

  void connect(runtime& home, network& net) const override {
    auto& snapshots = home.shared<snapshot_service>();
    snapshots.attach(home);
    net.attach(snapshot_topic, snapshots);
    auto& feed = home.shared<snapshot_feed>();
    feed.attach(home);
    net.attach(feed_topic, feed);
  }

  void report(runtime& home, metrics& x) const override {
    const auto& meters = home.shared<snapshot_meters>();
    x.snapshots_taken = meters.snapshots_taken.count();
    x.snapshots_failed = meters.snapshots_failed.count();
    x.snapshot_time = meters.snapshot_time.time();
  }
};

} // namespace

const service_descriptor* snapshot_descriptor() {
  return new descriptor;
}

} // namespace causal::detail
