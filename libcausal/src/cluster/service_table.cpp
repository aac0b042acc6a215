#include "cluster/service_table.hpp"

#include <algorithm>
#include <stdexcept>

namespace causal::detail {

void service_table::add(topic about, node_service& service) {
  if (find(about) != nullptr)
    throw std::logic_error{"topic " + std::to_string(static_cast<int>(about))
                           + " is attached twice; give each service a topic of "
                             "its own"};
  auto is_later = [about](const entry& x) { return x.about > about; };
  entries_.insert(std::find_if(begin(), end(), is_later), {about, &service});
}

node_service* service_table::find(topic about) const noexcept {
  for (const auto& x : entries_)
    if (x.about == about)
      return x.service;
  return nullptr;
}

std::set<topic> service_table::topics() const {
  std::set<topic> result;
  for (const auto& x : entries_)
    result.insert(x.about);
  return result;
}

} // namespace causal::detail
