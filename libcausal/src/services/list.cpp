#include "core/service_descriptor.hpp"

namespace causal::detail {

#define CAUSAL_SERVICE(name) const service_descriptor* name##_descriptor();
#include "services/list.def"
#undef CAUSAL_SERVICE

const std::vector<const service_descriptor*>& all_services() {
  // Never destroyed: a static actor system shuts down after `main`.
  static const auto* all = new std::vector<const service_descriptor*>{
#define CAUSAL_SERVICE(name) name##_descriptor(),
#include "services/list.def"
#undef CAUSAL_SERVICE
  };
  return *all;
}

std::vector<option_entry> service_options() {
  std::vector<option_entry> result;
  for (const auto* service : all_services())
    for (auto& x : service->options())
      result.push_back(std::move(x));
  return result;
}

} // namespace causal::detail
