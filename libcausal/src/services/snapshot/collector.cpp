#include "services/snapshot/collector.hpp"

#include "causal/common/error.hpp"
#include "core/actor_context.hpp"
#include "core/service_actor.hpp"
#include "services/snapshot/snapshot_feed.hpp"
#include "services/snapshot/store_guard.hpp"
#include "services/trace/recorder.hpp"

#include <caf/actor_registry.hpp>

#include <algorithm>

namespace causal::detail {

namespace {

constexpr size_t max_named_stragglers = 5;

void visit_all(std::vector<pinned_context> actors) {
  for (size_t i = 0; i < actors.size(); ++i) {
    cut_hook::prefetch(actors, i);
    cut_hook::visit(*actors[i].context);
    actors[i].actor = nullptr;
  }
}

} // namespace

std::string collector::describe_stragglers(const std::string& where) const {
  auto stragglers = home_->cuts().stragglers();
  if (stragglers.empty())
    return "a message from before the cut has not reached its receiver" + where;
  // An actor in a handler is likelier the cause than one that waits for a
  // thread.
  std::stable_partition(stragglers.begin(), stragglers.end(),
                        [](const straggler& x) { return x.in_handler; });
  std::string text;
  auto named = std::min(stragglers.size(), max_named_stragglers);
  for (size_t i = 0; i < named; ++i)
    text
      += (i == 0 ? "" : ", ") + stragglers[i].label + where
         + (stragglers[i].in_handler ? " has been in one handler all that time"
                                     : " has not got to initialize");
  if (named < stragglers.size())
    text += ", and " + std::to_string(stragglers.size() - named)
            + " more are late";
  return text;
}

bool collector::try_open() {
  wants_progress_ = true;
  part_.is_restoring = home_->shared<offer_slot>().is_restoring();
  if (scope_->is_stored)
    part_.crashed = home_->shared<store_guard>().crashed();
  cut_ = home_->cuts().try_open(*this, unvisited_);
  if (scope_->only.empty())
    expected_states_ = unvisited_.size();
  return cut_.has_value();
}

void collector::spread_markers(std::vector<pinned_context> actors) {
  auto visit = [this](actor_context& x) {
    if (x.was_launched() && home_->cuts().waits_for(x))
      cut_hook::visit(x);
  };
  auto take_markers = [this] {
    std::lock_guard lock{mutex_};
    return std::exchange(markers_, {});
  };
  for (const auto& initiator : actors) {
    visit(*initiator.context);
    for (auto markers = take_markers(); !markers.empty();
         markers = take_markers())
      for (const auto& marker : markers)
        if (auto receiver = caf::actor_cast<caf::strong_actor_ptr>(marker);
            auto* context = actor_context::of(receiver))
          if (&context->home() == home_)
            visit(*context);
  }
}

bool collector::step() {
  auto& cuts = home_->cuts();
  for (auto scanned_mail = false;;) {
    wants_progress_ = false;
    if (!unvisited_.empty() || !cuts.all_recorded()) {
      auto white
        = unvisited_.empty() ? cuts.to_visit() : std::exchange(unvisited_, {});
      if (scope_->by_markers)
        spread_markers(std::move(white));
      else
        visit_all(std::move(white));
    } else {
      // Nobody sends white messages any more, so one pass finds the rest.
      scanned_mail = true;
      home_->timers().catch_white(*cut_, home_->system().clock().now());
      if (!cuts.complete())
        visit_all(cuts.to_visit());
    }
    // Markers do not count a timer that was set before its actor declared a
    // channel. So their cut is not done until the timers have been scanned.
    auto is_done = [&] {
      return (scanned_mail || !scope_->by_markers) && cuts.complete();
    };
    if (is_done())
      return true;
    if (!scanned_mail && cuts.all_recorded())
      continue;
    wants_progress_ = true;
    if (scanned_mail || !cuts.all_recorded())
      return is_done();
  }
}

std::vector<std::pair<std::string, caf::actor_id>>
collector::remote_receivers() const {
  std::lock_guard lock{mutex_};
  return remote_receivers_;
}

void collector::trace_as(uint64_t number, origin_id starter) const {
  if (auto* trace = scope_->names_only ? nullptr : recorder::of(*home_))
    trace->snapshot(*cut_, number, starter);
}

snapshot_part collector::finish(std::vector<caf::actor_id> awaited) {
  home_->cuts().close(*this);
  // Each lets go of its value at once, which may spare its actor a copy.
  for (const auto& x : std::exchange(unwritten_, {}))
    (*std::exchange(x->write, nullptr))(*x);
  part_.identity.origin = home_->origin();
  part_.node = home_->system().node();
  part_.is_stored = scope_->is_stored;
  part_.has_subscribers = home_->shared<snapshot_feed>().has_subscribers();
  if (const auto* net = home_->net())
    part_.identity = net->self();
  if (scope_->by_markers)
    part_.stray = home_->cuts().take_stray();
  if (!awaited.empty())
    std::sort(passed_.begin(), passed_.end());
  std::sort(awaited.begin(), awaited.end());
  for (auto id : awaited) {
    auto actor = home_->system().registry().get(id);
    if (!std::binary_search(passed_.begin(), passed_.end(), id)
        && !(actor && is_forwarder(*actor->get())))
      part_.absent_receivers.push_back(id);
  }
  return std::move(part_);
}

void collector::on_actor(actor_record&& x) {
  part_.has_work = scope_->seeks_work;
  for (auto& channel : x.channels) {
    auto receiver = std::move(channel.receiver);
    if (std::lock_guard lock{mutex_}; scope_->by_markers)
      markers_.push_back(std::move(receiver));
  }
  if (!scope_->names_only)
    part_.actors.push_back(std::move(x));
}

void collector::on_state(record_ptr&& x) {
  if (x->write)
    unwritten_.push_back(x);
  // Growing by doubling alone would touch several times the memory.
  auto& states = part_.states.records;
  if (states.size() == states.capacity())
    states.reserve(std::max<size_t>(expected_states_, 2 * states.size()));
  states.push_back(std::move(x));
}

void collector::on_message(message_record&& x) {
  part_.has_work = scope_->seeks_work;
  // Markers do not count a message outside the channels, so one that is bound
  // for another node would be found only by chance. It is always left out.
  if (scope_->names_only
      || (scope_->by_markers && x.channel == channel_id::none
          && !x.receiver_node.empty()))
    return;
  if (!x.receiver_node.empty()) {
    std::lock_guard lock{mutex_};
    remote_receivers_.emplace_back(x.receiver_node, x.receiver.serial());
  }
  part_.messages.push_back(std::move(x));
}

void collector::on_progress() {
  if (wants_progress_.exchange(false))
    notify(owner_, caf::update_atom_v);
}

caf::timespan recheck_after(caf::timespan age) {
  constexpr caf::timespan least = std::chrono::milliseconds{5};
  constexpr caf::timespan most = std::chrono::milliseconds{250};
  return std::clamp(age / 10, least, most);
}

caf::error timed_out(uint64_t number, caf::timespan waited,
                     const std::string& cause) {
  return fail(errc::timeout,
              "snapshot " + std::to_string(number) + " timed out after "
                + caf::deep_to_string(waited) + ": " + cause
                + "; raise causal.snapshot.timeout or shorten the handler");
}

} // namespace causal::detail
