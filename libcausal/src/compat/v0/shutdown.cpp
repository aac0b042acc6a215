#include "compat/v0/shutdown.hpp"

#include "compat/shutdown_signal.hpp"

#include <caf/all.hpp>
#include <caf/group_module.hpp>
#include <caf/thread_hook.hpp>

#include <atomic>

namespace causal::detail {

namespace {

constexpr const char* module_name = "causal.shutdown";

/// A group module without groups. It is the only kind of module of which a
/// system takes any number, and only the system's destructor stops it.
class shutdown_module final : public caf::group_module {
public:
  explicit shutdown_module(caf::actor_system& sys)
    : group_module(sys, module_name) {}

  void stop() override { stopping.raise(); }

  caf::expected<caf::group> get(const std::string&) override {
    return caf::sec::no_such_group_module;
  }

  caf::error load(caf::deserializer&, caf::group&) override {
    return caf::sec::no_such_group_module;
  }

  shutdown_signal stopping;
};

/// A group module's factory is not told the system. But the system's
/// constructor shows itself to the thread hooks first, on the same thread.
struct starting_system_hook final : caf::thread_hook {
  void init(caf::actor_system& sys) override { starting = &sys; }

  void thread_started() override {}

  void thread_terminates() override {}

  static inline thread_local caf::actor_system* starting = nullptr;
};

/// Without `causal::init` there is no module. So this waits for the end of both
/// of CAF's servers: the system's destructor ends both, whereas a failed remote
/// spawn ends only one.
void raise_after_servers(caf::actor_system& sys,
                         const std::shared_ptr<shutdown_signal>& signal) {
  auto living = std::make_shared<std::atomic<int>>(2);
  auto count_down = [living, signal] {
    if (--*living == 0)
      signal->raise();
  };
  for (auto name : {caf::atom("SpawnServ"), caf::atom("ConfigServ")}) {
    if (auto server = sys.registry().get(name))
      server->get()->attach_functor(count_down);
    else
      count_down();
  }
}

} // namespace

void add_shutdown_module(caf::actor_system_config& cfg) {
  cfg.add_thread_hook<starting_system_hook>();
  cfg.group_module_factories.emplace_back(
    [] { return new shutdown_module{*starting_system_hook::starting}; });
}

void raise_at_shutdown(caf::actor_system& sys,
                       const std::shared_ptr<shutdown_signal>& signal) {
  if (auto module = sys.groups().get_module(module_name))
    static_cast<shutdown_module&>(*module).stopping.subscribe(
      [signal] { signal->raise(); });
  else
    raise_after_servers(sys, signal);
}

void hold_until_stopped(caf::actor_system& sys, caf::strong_actor_ptr actor) {
  sys.registry().put(caf::atom("CausalStop"), actor);
}

} // namespace causal::detail
