#pragma once

#include "causal/detail/base/one_copy.hpp"
#include "compat/requests.hpp"
#include "hooks/seen_computations.hpp"

#include <memory>
#include <unordered_map>

namespace causal::detail {

class actor_context;

/// Knows which computation an actor is working for.
///
/// A handler works on the weight of its message. A request that it leaves open
/// keeps a part, since a plain actor's response or a timeout brings none, and
/// the continuation then works on that.
class work_tracker {
public:
  /// While it exists, the running code works on another share, or on none.
  class scoped_share {
  public:
    scoped_share(work_tracker& owner, caf::scheduled_actor& self, weight share);

    scoped_share(const scoped_share&) = delete;

    scoped_share& operator=(const scoped_share&) = delete;

    ~scoped_share();

  private:
    work_tracker* owner_;
    weight share_;
    weight* outer_;
    request_id before_;
  };

  work_tracker() noexcept = default;

  work_tracker(const work_tracker&) = delete;

  work_tracker& operator=(const work_tracker&) = delete;

  /// The weight of the running code.
  weight& current() noexcept { return *current_; }

  const weight& current() const noexcept { return *current_; }

  /// Tells whether the actor has never worked for a computation. For a message
  /// without weight, `begin`, `consumed` and `finish` may then be left out.
  bool is_unused() const noexcept {
    return !holdings_ && current_ == &no_share;
  }

  /// The computation of an open request.
  work_key key_of(request_id id) const;

  /// Works on `share` until `finish`, outside any message.
  void start_with(caf::scheduled_actor& self, weight share);

  /// Works on a message that carries `share`, which stays with its owner.
  void begin(caf::scheduled_actor& self, weight& share, caf::message_id id) {
    current_ = &share;
    if (share || (holdings_ && !holdings_->open_requests.empty()))
      begin_tracked(self, id);
  }

  /// The message is used up. Its weight stays until `finish`, since CAF may
  /// yet send an error response or down messages.
  void consumed() {
    if (*current_)
      retain();
    rest();
  }

  /// The message keeps its weight for a later try.
  void skipped();

  /// The last piece of work can cause nothing more.
  void finish() {
    if (holdings_ && holdings_->retained)
      release();
  }

  /// Tells the current computation if `reason` is a failure.
  void note_exit(const actor_context& actor, const caf::error& reason);

  /// The actor has ended.
  void clear();

private:
  /// Made when the actor first works for a computation.
  struct holdings {
    explicit holdings(caf::scheduled_actor& actor) noexcept : self(&actor) {}

    caf::scheduled_actor* self;
    weight retained;
    request_id funded_up_to{};
    request_id answered{};
    std::unordered_map<request_id, weight> open_requests;
    seen_computations seen;
  };

  /// Shared by all actors, and never changed.
  CAUSAL_ONE_COPY static inline weight no_share;

  void rest() noexcept {
    current_ = holdings_ ? &holdings_->retained : &no_share;
  }

  holdings& own_holdings(caf::scheduled_actor& self);

  void begin_tracked(caf::scheduled_actor& self, caf::message_id id);

  void take_up_request(request_id id);

  void retain();

  void release();

  void fund_requests_after(request_id known);

  /// Counts the actor for the current computation, once.
  void take_part();

  weight* current_ = &no_share;
  std::unique_ptr<holdings> holdings_;
};

} // namespace causal::detail
