#pragma once

// Access to an actor system's clock, scheduler, threads and shutdown. CAF has
// no module slot for a plugin like this, so each line finds its own ways.

#include "causal/detail/compat/actor_tap.hpp"
#include "compat/caf_line.hpp"

#include <functional>
#include <thread>

namespace causal::detail {

/// Returns the tap of the actor whose code runs on this thread, or null.
using running_tap_fn = actor_tap* (*)();

/// Readies `cfg` for the library, and gives its systems a clock that shows
/// timers to the running actor's tap. A test fixture keeps its own clock.
void prepare_config(caf::actor_system_config& cfg, running_tap_fn running);

/// Calls `f` once while `sys` shuts down: after its last visible actor has
/// ended, and before its modules and its scheduler stop. Calls it now if that
/// has passed. The latest callback runs first.
void on_shutdown(caf::actor_system& sys, std::function<void()> f);

/// Calls `f` once when `sys` runs no more actors, before its destructor
/// returns. `f` must not use the system.
void on_stopped(caf::actor_system& sys, std::function<void()> f);

/// Tells whether a test fixture runs `sys` step by step.
bool is_deterministic(caf::actor_system& sys);

using relay_function = std::function<void(caf::mailbox_element&)>;

/// Makes an actor without a mailbox, which calls `f` on each sender's thread.
caf::strong_actor_ptr make_relay(caf::actor_system& sys, relay_function f);

/// Starts a thread that the application's thread hooks get to see.
std::thread launch_thread(caf::actor_system& sys, const char* name,
                          std::function<void()> body);

/// The most messages that one `run_job` handles.
constexpr size_t job_budget = 16;

/// Runs `job` for a few messages, and lets the system's scheduler run the
/// actors that it wakes. Returns whether `job` wants to go on.
bool run_job(caf::actor_system& sys, caf::resumable* job);

/// Hands `job` to the system's scheduler.
void schedule_job(caf::actor_system& sys, caf::resumable* job);

/// Has an actor run again that gave up its thread without blocking its mailbox.
void reschedule(caf::scheduled_actor& self);

/// Sends `content` at `due`, and keeps `receiver` alive until then.
void send_later(caf::actor_clock::time_point due,
                caf::strong_actor_ptr receiver, caf::strong_actor_ptr sender,
                caf::message_id id, caf::message content);

/// Sends `self` a `caf::tick_atom` after `delay`.
void tick_after(caf::local_actor& self, caf::timespan delay);

} // namespace causal::detail
