#pragma once

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>

namespace causal {

class middleman;

namespace detail {

using module_base = caf::actor_system::module;

/// Adds the types and options of the plugin and of CAF's I/O module.
void prepare_middleman(caf::actor_system_config& cfg);

module_base* make_middleman(caf::actor_system& sys);

class loadable_middleman : public module_base {};

} // namespace detail

} // namespace causal

/// On this line, `load` gives a module no chance to add options.
#define CAUSAL_DEFINE_LOAD()                                                   \
  template <>                                                                  \
  inline caf::actor_system_config&                                             \
  caf::actor_system_config::load<causal::middleman>() {                        \
    causal::detail::prepare_middleman(*this);                                  \
    module_factories.emplace_back(causal::detail::make_middleman);             \
    return *this;                                                              \
  }
