#pragma once

#include "causal/actor/channel_book.hpp"
#include "causal/actor/enrollment.hpp"
#include "causal/actor/mail_lines.hpp"
#include "causal/actor/request_book.hpp"
#include "causal/actor/state_offer.hpp"
#include "causal/compat/flow_tap.hpp"
#include "causal/trace/json_line.hpp"

#include <atomic>
#include <memory>
#include <string>
#include <vector>

namespace causal {
class mail_cache;
} // namespace causal

namespace causal::detail {

/// What only some actors need, or only at their end. It is made on first use,
/// which keeps the rest of an actor small.
struct actor_annex {
  ~actor_annex() { delete flows.load(std::memory_order_relaxed); }

  /// The first enrolled name. Changes under the roster's lock.
  std::shared_ptr<const std::string> name;
  std::vector<enrollment> enrolled;
  std::unique_ptr<channel_book> channels;
  std::unique_ptr<request_book> requests;
  std::unique_ptr<mail_lines> lines;
  /// Those that have messages.
  std::vector<mail_cache*> caches;
  /// Owned. Set once, and read on other threads.
  std::atomic<flow_tap*> flows = nullptr;
  std::shared_ptr<state_offer> held_by;
  /// What the trace is to say of the current message. Null without a trace.
  std::unique_ptr<json_line> traced_message;
  /// The last request that the actor made before its latest cut.
  request_id last_white_request{};
  /// Fixed, and read on other threads, once CAF marks the actor as terminated.
  stamp at_exit;
};

} // namespace causal::detail
