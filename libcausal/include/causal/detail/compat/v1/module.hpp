#pragma once

#include <caf/actor_system_config.hpp>
#include <caf/actor_system_module.hpp>

namespace causal::detail {

using module_base = caf::actor_system_module;

/// Adds the types and options of the plugin and of CAF's I/O module.
void prepare_middleman(caf::actor_system_config& cfg);

module_base* make_middleman(caf::actor_system& sys);

class loadable_middleman : public module_base {
public:
  /// Loading does this.
  static void init_global_meta_objects() {}

  /// The build has made sure of it.
  static void check_abi_compatibility(caf::version::abi_token) {}

  static void add_module_options(caf::actor_system_config& cfg) {
    prepare_middleman(cfg);
  }

  static module_base* make(caf::actor_system& sys) {
    return make_middleman(sys);
  }
};

} // namespace causal::detail

#define CAUSAL_DEFINE_LOAD()
