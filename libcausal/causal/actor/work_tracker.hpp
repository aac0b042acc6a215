#pragma once

#include "causal/actor/acquaintances.hpp"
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
  /// While it exists, the running code works on another share, or on none.
  class detour {
  public:
    detour(work_tracker& owner, weight share);

    detour(const detour&) = delete;

    detour& operator=(const detour&) = delete;

    ~detour();

  private:
    work_tracker* owner_;
    weight share_;
    weight* outer_;
    request_id before_;
  };

  explicit work_tracker(caf::scheduled_actor& self) noexcept : self_(&self) {}

  work_tracker(const work_tracker&) = delete;

  work_tracker& operator=(const work_tracker&) = delete;

  /// The weight of the running code.
  weight& current() noexcept { return *current_; }

  /// The computation of an open request.
  work_key key_of(request_id id) const;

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

  void take_up_request(request_id id);

  void retain();

  void release();

  void fund_requests_after(request_id known);

  /// Counts the actor for the current computation, once.
  void take_part();

  caf::scheduled_actor* self_;
  weight retained_;
  weight* current_ = &retained_;
  request_id funded_up_to_{};
  request_id answered_{};
  std::unique_ptr<std::unordered_map<request_id, weight>> open_requests_;
  acquaintances acquaintances_;
};

} // namespace causal::detail
