#include "causal/init.hpp"

#include "causal/common/types.hpp"
#include "compat/system.hpp"
#include "core/actor_context.hpp"
#include "core/service_descriptor.hpp"

namespace causal {

void init(caf::actor_system_config& cfg) {
  if (detail::settings::has_options(cfg))
    return;
  detail::prepare_config(
    cfg, []() -> detail::actor_tap* { return detail::send_scope::running(); });
  detail::settings::add_options(cfg, detail::service_options());
  detail::register_types<stamp>();
  detail::announce_types<stamp>(cfg);
  for (const auto* service : detail::all_services())
    service->add_types(cfg);
}

} // namespace causal
