#pragma once

// What the tests spell differently on CAF 0.17.

#include <causal/all.hpp>

#include <atomic>
#include <string>
#include <vector>

namespace test::port {

constexpr const char* snapshot_fixture = "compat/v0/snapshot-v1.hex";
constexpr const char* stored_snapshot_fixture = "compat/v0/snapshot-v2.hex";

using causal::detail::worker_threads_option;

inline const std::string openssl_category = "openssl";

/// An urgent message that an `await` has skipped stays undelivered.
constexpr bool await_loses_urgent_messages = true;

inline caf::error bounce_error() {
  return caf::sec::request_receiver_down;
}

inline std::string config_file(const std::string& key,
                               const std::string& value) {
  return "[causal]\n" + key + '=' + value + '\n';
}

template <class Out, class In>
using signature = typename caf::replies_to<In>::template with<Out>;

inline void share_work(caf::actor_system_config& cfg) {
  cfg.set("scheduler.policy", caf::atom("sharing"));
}

template <class Block>
void add_types(caf::actor_system_config& cfg) {
  cfg.add_message_types<Block>();
}

inline void add_io_types() {}

template <class Self>
auto& state_of(Self* self) {
  return self->state;
}

template <class... Ts>
void anon_send_later(const caf::actor& to, caf::timespan wait, Ts&&... xs) {
  caf::delayed_anon_send(to, wait, std::forward<Ts>(xs)...);
}

/// This line has no such callbacks.
constexpr size_t actions_in_an_hour = 0;

template <class Self>
void run_in_an_hour(Self*) {}

/// This line can cancel only the timeout of a request, by answering it.
template <class Self>
void set_and_cancel_timers(Self* self) {
  self
    ->request(caf::actor{self}, std::chrono::seconds{3600}, caf::sys_atom_v,
              caf::get_atom_v, std::string{"info"})
    .then(
      [](caf::ok_atom, std::string&, caf::strong_actor_ptr&, std::string&) {});
}

/// Replaces the callback of all earlier calls.
template <class Self, class F>
void on_down(Self* self, const caf::actor& whom, F f) {
  self->set_down_handler([f](caf::down_msg& x) { f(x.source, x.reason); });
  self->monitor(whom);
}

/// Calls `f` for each response.
template <class Self, class F, class... Ts>
void fan_out(Self* self, const std::vector<caf::actor>& to, F f, Ts... xs) {
  for (const auto& receiver : to)
    self->request(receiver, caf::infinite, xs...).then(f);
}

/// An application's base class that watches what enters its mailbox.
struct filtering_actor : caf::event_based_actor {
  using event_based_actor::event_based_actor;

  using event_based_actor::enqueue;

  void enqueue(caf::mailbox_element_ptr x, caf::execution_unit* unit) override {
    ++arrived;
    event_based_actor::enqueue(std::move(x), unit);
  }

  std::atomic<size_t> arrived = 0;
};

inline auto make_element(caf::strong_actor_ptr sender, caf::message_id id) {
  return caf::make_mailbox_element(std::move(sender), id, {}, caf::message{});
}

inline caf::actor make_pool(caf::actor_system& sys,
                            std::vector<caf::actor> workers,
                            const caf::actor_pool::policy& policy) {
  size_t next = 0;
  return caf::actor_pool::make(
    sys.dummy_execution_unit(), workers.size(), [&] { return workers[next++]; },
    policy);
}

template <class T>
std::vector<uint8_t> serialize(caf::actor_system& sys, T x) {
  std::vector<char> bytes;
  if (auto failure = caf::binary_serializer{sys, bytes}(x))
    throw std::runtime_error{to_string(failure)};
  return {bytes.begin(), bytes.end()};
}

template <class T>
caf::error deserialize(caf::actor_system& sys,
                       const std::vector<uint8_t>& bytes, T& x) {
  return caf::binary_deserializer{sys, bytes}(x);
}

} // namespace test::port
