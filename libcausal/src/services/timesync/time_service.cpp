#include "services/timesync/time_service.hpp"

#include "services/timesync/timesync_meters.hpp"

#include <algorithm>

namespace causal::detail {

void time_service::follow(std::optional<plan> x) {
  plan_ = std::move(x);
  keeper_.set_policy(plan_ ? std::optional{plan_->policy} : std::nullopt);
}

void time_service::start_round() {
  if (!plan_)
    return;
  // An address may only now have turned out to be this node's own.
  if (is_reference() && !std::exchange(plan_->policy.is_reference, true))
    keeper_.set_policy(plan_->policy);
  auto uses_berkeley = plan_->policy.algorithm == timesync_algorithm::berkeley;
  std::vector<link_id> nodes;
  if (plan_->policy.is_reference && uses_berkeley)
    nodes.assign(links_.begin(), links_.end());
  else if (auto link = home_->net()->link_named(plan_->reference);
           link != link_id{} && !uses_berkeley)
    nodes.push_back(link);
  keeper_.start_round(nodes);
}

void time_service::on_up(link_id link, const node_identity&) {
  links_.insert(link);
  if (plan_ && home_->net()->link_named(plan_->reference) == link)
    start_round();
}

bool time_service::is_reference() const {
  const auto& name = plan_->reference;
  auto members = home_->net()->members();
  return name.empty() || name == home_->net()->self().name
         || std::any_of(members.begin(), members.end(), [&](const auto& x) {
              return x.is_self && x.address == name;
            });
}

void time_service::on_offset(link_id from, clock_offset x) {
  if (from != link_id{} && from != home_->net()->link_named(plan_->reference))
    return;
  home_->wall_clock().steer_to(x.value);
  home_->shared<timesync_meters>().clock_offset.set(x.value.count());
  plan_->on_offset(x);
}

} // namespace causal::detail
