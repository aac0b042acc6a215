#include "core/runtime.hpp"

#include "cluster/network.hpp"

#include "causal/common/error.hpp"
#include "compat/elements.hpp"
#include "compat/self_check.hpp"
#include "compat/system.hpp"
#include "core/service_actor.hpp"
#include "core/service_descriptor.hpp"

#include <algorithm>
#include <random>
#include <unordered_map>

namespace causal::detail {

namespace {

const bool registered = register_types<stamp, task>();

struct runtime_index {
  /// Recursive, since a service that starts may ask for the runtime.
  std::recursive_mutex mutex;
  std::unordered_map<caf::actor_system*, std::shared_ptr<runtime>> by_system;
};

runtime_index& running_systems() {
  // Never destroyed: a static actor system shuts down after `main`.
  static auto* instance = new runtime_index;
  return *instance;
}

caf::error no_middleman(const caf::actor_system& sys, const std::string& need) {
  return fail(errc::not_initialized,
              need
                + (sys.has_middleman()
                     ? ", and caf::io::middleman carries no stamps"
                     : "")
                + "; call cfg.load<causal::middleman>() before making the "
                  "system");
}

origin_id random_origin() {
  std::random_device source;
  return origin_id{std::uniform_int_distribution<uint64_t>{1}(source)};
}

} // namespace

runtime::runtime(caf::actor_system& sys)
  : meters_(sys),
    sys_(&sys),
    origin_(random_origin()),
    config_(settings::read(sys.config(), service_options())),
    actors_({origin_, config_.horizon}),
    relay_(make_relay(sys, timer::deliver)),
    control_thread_(sys, "causal.control"),
    bulk_thread_(sys, "causal.bulk"),
    disk_thread_(sys, "causal.store"),
    deterministic_(is_deterministic(sys)) {}

std::shared_ptr<runtime> runtime::of(caf::actor_system& sys) {
  std::unique_lock lock{running_systems().mutex};
  auto& slot = running_systems().by_system[&sys];
  if (slot)
    return slot;
  check_caf(sys);
  auto fresh = slot = std::make_shared<runtime>(sys);
  try {
    for (const auto* service : all_services())
      service->start(*fresh);
  } catch (...) {
    running_systems().by_system.erase(&sys);
    throw;
  }
  lock.unlock();
  on_shutdown(sys, [fresh] { fresh->stop_services(); });
  // Hidden actors run on after the services have ended, and must find this one.
  on_stopped(sys, [fresh] {
    std::lock_guard relock{running_systems().mutex};
    running_systems().by_system.erase(fresh->sys_);
  });
  return fresh;
}

caf::error runtime::readiness() const {
  if (!settings::has_options(sys_->config()))
    return fail(errc::not_initialized,
                "this actor system is not set up for libcausal; call "
                "causal::init(cfg) before making the system");
  if (config_.problem)
    return config_.problem;
  if (!net_ && (config_.listen || !config_.peers.empty()))
    return no_middleman(*sys_, "causal.listen or causal.peers is set");
  return network_problem_;
}

caf::error runtime::network_readiness() const {
  return net_ ? readiness()
              : no_middleman(*sys_, "this service needs other nodes");
}

request_key runtime::key_of(const caf::actor_control_block& requester,
                            request_id id) {
  auto is_here = requester.node() == sys_->node();
  auto hash = is_here ? node_hash_.load(std::memory_order_relaxed) : 0;
  if (hash == 0) {
    for (auto c : to_string(requester.node()))
      hash = mix(hash, static_cast<unsigned char>(c));
    if (is_here)
      node_hash_ = hash;
  }
  return request_key{mix(mix(hash, requester.id()), static_cast<uint64_t>(id))};
}

std::string runtime::label_of(const std::string* name, caf::actor_id id) const {
  if (name != nullptr)
    return *name;
  return '#' + std::to_string(id) + (net_ ? '@' + net_->self().name : "");
}

void runtime::add_service(caf::actor_addr service) {
  std::lock_guard lock{services_mutex_};
  if (services_.size() == services_.capacity()) {
    auto gone = [](const auto& x) { return x.get()->strong_refs == 0; };
    services_.erase(std::remove_if(services_.begin(), services_.end(), gone),
                    services_.end());
  }
  services_.push_back(std::move(service));
}

void runtime::stop_services() {
  std::unique_lock lock{services_mutex_};
  auto services = std::move(services_);
  lock.unlock();
  // A test fixture delivers nothing by now. There, a service ends with its
  // last handle.
  if (!deterministic_)
    for (const auto& service : services)
      if (auto actor = caf::actor_cast<caf::strong_actor_ptr>(service))
        post(actor, caf::make_message(
                      caf::exit_msg{service, caf::exit_reason::user_shutdown}));
  // A last snapshot still needs the disk's thread, or it would get a worker.
  bulk_thread_.finish();
  disk_thread_.finish();
  control_thread_.finish();
  observers_.await_exits();
  for (const auto* service : all_services())
    service->stop(*this);
}

} // namespace causal::detail
