#include "causal/actor/send_scope.hpp"

#include "causal/actor/actor_context.hpp"
#include "causal/actor/runtime.hpp"

namespace causal::detail {

envelope courier::seal(actor_context& receiver, const caf::mailbox_element& x) {
  // A dead receiver bounces a request from within this scope.
  if (x.mid.is_response())
    return {};
  delivered_ = true;
  envelope copy{original_->sent, original_->sender_name,
                original_->share.split(), original_->colour};
  if (original_->counted && &receiver.home() == home_)
    home_->actors().count(copy);
  return copy;
}

} // namespace causal::detail
