#pragma once

#include <caf/disposable.hpp>
#include <caf/fwd.hpp>
#include <caf/intrusive_ptr.hpp>
#include <caf/ref_counted.hpp>

#include <cstdint>
#include <optional>

namespace causal::detail {

/// A `caf::async::spsc_buffer` from which a flow reads, whatever its items.
/// Thread-safe.
class flow_input {
public:
  /// Returns the buffer that `watched` reads, if it is such a subscription of
  /// `self`. Throws `std::logic_error` if CAF's layout is not the expected one.
  static std::optional<flow_input> of(caf::scheduled_actor& self,
                                      const caf::disposable& watched);

  /// Tells whether the consumer and the producer have let go of the buffer.
  bool is_over() const noexcept { return buffer_->unique(); }

  /// Stops the buffer from signalling demand to its producer. Does nothing if
  /// the buffer is locked, which it can be for as long as a handler takes.
  void withhold_demand() const;

  void release_demand() const;

private:
  explicit flow_input(caf::ref_counted* buffer) : buffer_(buffer) {}

  caf::intrusive_ptr<caf::ref_counted> buffer_;
  /// The buffer's own threshold for signalling demand, to restore later.
  uint32_t min_demand_ = 0;
};

} // namespace causal::detail
