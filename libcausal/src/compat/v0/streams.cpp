#include "compat/streams.hpp"

#include "compat/elements.hpp"

#include <caf/scheduled_actor.hpp>
#include <caf/system_messages.hpp>

namespace causal::detail {

/// On this line, only the handshake is an ordinary message.
bool is_stream_traffic(const caf::mailbox_element& x) {
  return sole_value<caf::open_stream_msg>(x) != nullptr;
}

bool refers_to_stream(std::string_view types) {
  return types == "@open_stream_msg";
}

size_t open_streams(caf::scheduled_actor& self) {
  return self.stream_managers().size() + self.pending_stream_managers().size();
}

} // namespace causal::detail
