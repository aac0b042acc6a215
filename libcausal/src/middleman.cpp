// Makes CAF load the library's middleman.

#include "causal/middleman.hpp"

#include "causal/detail/compat/saved_state.hpp"
#include "causal/init.hpp"
#include "net/node_module.hpp"

namespace causal::detail {

namespace {

/// Takes the place of whichever middleman was loaded last. That loses nothing
/// if it is CAF's own, of which `node_module` is a subclass.
module_base* replace_middleman(caf::actor_system& sys) {
  auto& present = sys.middleman();
  auto& backend = present.backend();
  auto name = readable_name(typeid(present));
  caf::error problem;
  if (typeid(present) != typeid(node_module)
      && (name.rfind("caf::io::", 0) != 0
          || typeid(backend) != typeid(caf::io::network::default_multiplexer)))
    problem = fail(errc::invalid_argument,
                   "the config loads " + name
                     + " after causal::middleman, and a system can have only "
                       "one caf::io::middleman; remove one of the two");
  return new node_module{sys, std::move(problem)};
}

/// Of two middlemen CAF keeps the later, and `CAF_MAIN` loads its modules after
/// the config's constructor. So ours is loaded once more, as the system starts.
class middleman_reloader final : public startup_hook {
public:
  void init(caf::actor_system& sys) override {
    // CAF has this config as a mutable one, and hands it to each module.
    std::call_once(loaded_, add_module_factory<replace_middleman>,
                   const_cast<caf::actor_system_config&>(sys.config()));
  }

private:
  std::once_flag loaded_;
};

} // namespace

void prepare_middleman(caf::actor_system_config& cfg) {
  init(cfg);
  prepare_io_module(cfg);
  cfg.add_thread_hook<middleman_reloader>();
}

module_base* make_middleman(caf::actor_system& sys) {
  return new node_module{sys, {}};
}

} // namespace causal::detail
