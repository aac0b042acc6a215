#pragma once

#include "causal/clock/weight.hpp"
#include "causal/compat/requests.hpp"

#include <memory>
#include <unordered_map>

namespace causal::detail {

/// Knows which computation an actor is working for.
///
/// A handler works on the weight of its message. A request that it leaves open
/// keeps a part, since a plain actor's response or a timeout brings none, and
/// the continuation then works on that.
class work_tracker {
public:
  explicit work_tracker(caf::scheduled_actor& self) noexcept : self_(&self) {}

  work_tracker(const work_tracker&) = delete;

  work_tracker& operator=(const work_tracker&) = delete;

  /// The weight of the running code.
  weight& current() noexcept { return *current_; }

  /// Works on `share` until `finish`, outside any message.
  void start_with(weight share);

  /// Works on a message that carries `share`, which stays with its owner.
  void begin(weight& share, caf::message_id id) {
    current_ = &share;
    if (share || open_requests_)
      begin_tracked(id);
  }

  /// The message is used up. Its weight stays until `finish`, since CAF may
  /// yet send an error response or down messages.
  void consumed() {
    if (*current_)
      retain();
    current_ = &retained_;
  }

  /// The message keeps its weight for a later try.
  void skipped();

  /// The last piece of work can cause nothing more.
  void finish() {
    if (retained_)
      release();
  }

  /// The actor has ended.
  void clear();

private:
  void begin_tracked(caf::message_id id);

  void retain();

  void release();

  void fund_new_requests();

  caf::scheduled_actor* self_;
  weight retained_;
  weight* current_ = &retained_;
  request_id funded_up_to_{};
  request_id answered_{};
  std::unique_ptr<std::unordered_map<request_id, weight>> open_requests_;
};

} // namespace causal::detail
