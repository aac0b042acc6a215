#pragma once

// Lets a workload be written once for all variants.

#include "baselines.hpp"
#include "workload.hpp"

#include "envelope/stamp_stream.hpp"
#include <causal/all.hpp>
#include <causal/detail/compat/mail.hpp>

#include <atomic>
#include <future>
#include <mutex>
#include <thread>

namespace bench {

using causal::detail::mail;

/// What the actors of one run share.
class arena {
public:
  explicit arena(const trial& what) : plan(what) {}

  /// Spawns actors up to the place `end`, and waits until they have begun.
  template <class F>
  void fill(caf::actor_system& sys, size_t end, F behavior) {
    auto wanted = begun.load() + end - actors.size();
    while (actors.size() < end)
      actors.push_back(
        sys.spawn(behavior, this, static_cast<place>(actors.size())));
    while (begun < wanted)
      std::this_thread::yield();
  }

  /// Sends `start` to the first `starters` actors, waits for `finishers` calls
  /// of `finish`, and ends the actors.
  sample play(caf::actor_system& sys, size_t starters, size_t finishers,
              int64_t messages);

  void finish() {
    if (--unfinished_ == 0)
      done_.set_value();
  }

  /// Counts the bytes of one message's clock. Stamps count as they would on one
  /// link between nodes.
  void weigh(size_t bytes);

  void weigh(const causal::stamp& x);

  const trial& plan;
  std::vector<caf::actor> actors;
  std::atomic<size_t> begun = 0;
  /// One actor may fill this.
  std::vector<seconds> latencies;

private:
  alignas(64) std::atomic<size_t> unfinished_ = 0;
  std::promise<void> done_;
  std::mutex mutex_;
  causal::detail::stamp_writer stream_{
    causal::detail::stamp_writer::lifetime::link};
  size_t bytes_ = 0;
  size_t weighed_ = 0;
};

/// How one actor sends and receives. `Clock` is nothing, or one hand-written
/// clock, which is then the last part of each message.
template <class Self, class... Clock>
class voice {
public:
  static std::shared_ptr<voice> of(Self* self, arena* all, place own) {
    ++all->begun;
    return std::make_shared<voice>(self, all, own);
  }

  voice(Self* self, arena* all, place own) noexcept
    : self_(self), all_(all), own_(own) {}

  /// Begins a message, as `self->mail` does.
  template <class... Ts>
  auto say(const Ts&... xs) {
    prepare();
    return mail(self_, xs..., std::get<Clock>(clock_)...);
  }

  /// Makes a response.
  template <class... Ts>
  caf::message answer(const Ts&... xs) {
    prepare();
    return caf::make_message(xs..., std::get<Clock>(clock_)...);
  }

  void hear(const Clock&... seen) {
    ((std::get<Clock>(clock_).merge(seen), std::get<Clock>(clock_).tick(own_)),
     ...);
  }

private:
  void prepare() {
    (std::get<Clock>(clock_).tick(own_), ...);
    if (!all_->plan.weighs)
      return;
    (all_->weigh(std::get<Clock>(clock_).bytes()), ...);
    if constexpr (causal::detail::has_mixin<Self>)
      all_->weigh(self_->stamp());
  }

  Self* self_;
  arena* all_;
  place own_;
  std::tuple<Clock...> clock_;
};

/// Makes the runners of a workload, which has a static function `run`.
template <template <class, class...> class Workload>
runners runners_of() {
  using plain = caf::event_based_actor;
  return {Workload<plain>::run, Workload<causal::event_based_actor>::run,
          Workload<plain, map_clock>::run, Workload<plain, flat_clock>::run};
}

} // namespace bench
