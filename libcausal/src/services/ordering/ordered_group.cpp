#include "causal/ordering/ordered_group.hpp"

#include "services/ordering/group_member.hpp"

namespace causal {

namespace {

const bool registered = detail::register_types<group_view>();

} // namespace

ordered_group::ordered_group(detail::actor_context& actor,
                             group_options options,
                             std::optional<detail::enrollment> state)
  : member_(std::make_shared<detail::group_member>(actor, std::move(options),
                                                   std::move(state))) {
  member_->join();
}

void ordered_group::leave() const {
  if (member_)
    member_->leave();
}

std::string ordered_group::member() const {
  return member_ ? member_->options().member : std::string{};
}

caf::error ordered_group::post(const std::string* to,
                               caf::message content) const {
  if (member_)
    return member_->send(to, std::move(content));
  return detail::fail(errc::invalid_argument,
                      "this ordered_group is in no group; give it the result "
                      "of causal::join_group");
}

} // namespace causal
