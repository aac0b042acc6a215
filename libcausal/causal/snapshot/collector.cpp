#include "causal/snapshot/collector.hpp"

#include "causal/actor/actor_context.hpp"
#include "causal/actor/service_actor.hpp"
#include "causal/snapshot/assemble.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

constexpr size_t max_named_laggards = 5;

void visit_all(std::vector<pinned_entry> actors) {
  for (auto& x : actors) {
    actor_context::visit(*x.entry);
    x.actor = nullptr;
  }
}

std::string blame(std::vector<laggard> laggards) {
  if (laggards.empty())
    return "a message from before the cut has not reached its receiver";
  // An actor in a handler is likelier the cause than one that waits for a
  // thread.
  std::stable_partition(laggards.begin(), laggards.end(),
                        [](const laggard& x) { return x.in_handler; });
  std::string text;
  auto named = std::min(laggards.size(), max_named_laggards);
  for (size_t i = 0; i < named; ++i)
    text += (i == 0 ? "" : ", ") + laggards[i].label
            + (laggards[i].in_handler ? " has been in one handler all that time"
                                      : " has not got to initialize");
  if (named < laggards.size())
    text
      += ", and " + std::to_string(laggards.size() - named) + " more are late";
  return text;
}

} // namespace

bool collector::step() {
  auto& actors = home_->actors();
  for (auto scanned_mail = false;;) {
    wants_news_ = false;
    if (!cut_) {
      std::vector<pinned_entry> everyone;
      wants_news_ = true;
      cut_ = actors.try_open(*this, everyone);
      if (!cut_)
        return false;
      wants_news_ = false;
      visit_all(std::move(everyone));
    } else if (!actors.all_recorded()) {
      visit_all(actors.to_visit());
    } else {
      // Nobody sends white messages any more, so one pass finds the rest.
      scanned_mail = true;
      home_->timers().catch_white(*cut_);
      if (!actors.complete())
        visit_all(actors.to_visit());
    }
    if (actors.complete())
      return true;
    if (!scanned_mail && actors.all_recorded())
      continue;
    wants_news_ = true;
    if (scanned_mail || !actors.all_recorded())
      return actors.complete();
  }
}

caf::expected<snapshot> collector::finish(caf::actor_system& sys) {
  home_->actors().close(*this);
  return assemble(sys, *cut_, std::move(states_), std::move(messages_));
}

caf::error collector::time_out(caf::timespan waited) {
  auto laggards = home_->actors().laggards();
  home_->actors().close(*this);
  return fail(errc::timeout,
              "snapshot " + std::to_string(static_cast<uint64_t>(*cut_))
                + " timed out after " + caf::deep_to_string(waited) + ": "
                + blame(std::move(laggards))
                + "; raise causal.snapshot.timeout or shorten the handler");
}

void collector::on_progress() {
  if (wants_news_.exchange(false))
    notify(owner_, caf::update_atom_v);
}

} // namespace causal::detail
