#include "core/send_scope.hpp"

#include "compat/elements.hpp"
#include "core/actor_context.hpp"
#include "core/runtime.hpp"

namespace causal::detail {

envelope delivery_scope::seal(runtime& to, const caf::mailbox_element& x) {
  // A dead receiver bounces a request from within this scope.
  if (x.mid.is_response() != is_response_)
    return {};
  delivered_ = true;
  envelope copy{original_->sent, original_->sender_name,
                original_->share.split(), original_->colour};
  copy.ahead = original_->ahead;
  if (original_->counted && &to == home_ && !is_callback(x)) {
    copy.channel = original_->channel;
    home_->cuts().count(copy);
  }
  return copy;
}

} // namespace causal::detail
