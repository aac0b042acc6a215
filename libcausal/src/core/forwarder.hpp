#pragma once

namespace causal::detail {

/// Marks an actor of the library's that passes messages on from the sender's
/// thread, as CAF's pools do, so that a stamp gets through it.
class forwarder {};

} // namespace causal::detail
