#pragma once

// CAF's streams. Their state is closures, so a restore cannot bring them back.

#include <caf/fwd.hpp>

#include <cstddef>
#include <string_view>

namespace causal::detail {

/// Tells whether `x` is one of the messages by which CAF runs a stream.
bool is_stream_traffic(const caf::mailbox_element& x);

/// Tells whether a message of `types`, as `type_names` lists them, means
/// something only to a stream of the run that has sent it.
bool refers_to_stream(std::string_view types);

/// Counts the streams of which `self` is the source or the sink.
size_t open_streams(caf::scheduled_actor& self);

} // namespace causal::detail
