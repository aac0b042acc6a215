#pragma once

// What the tests spell differently on CAF 1.x.

#include <causal/all.hpp>

#include <caf/actor_registry.hpp>
#include <caf/anon_mail.hpp>
#include <caf/io/middleman.hpp>

#include <atomic>
#include <string>
#include <vector>

namespace test::port {

template <class Self>
void set_and_cancel_timers(Self* self) {
  constexpr std::chrono::hours hour{1};
  self->run_delayed(hour, [] {}).dispose();
  self->mail(int32_t{1}).delay(hour).send(caf::actor{self}).dispose();
}

constexpr const char* snapshot_fixture = "compat/v1/snapshot-v1.hex";
constexpr const char* stored_snapshot_fixture = "compat/v1/snapshot-v2.hex";

using causal::detail::worker_threads_option;

inline const std::string openssl_category = "caf.openssl";

constexpr bool await_loses_urgent_messages = false;

/// The answer to a request to an actor that has quit. CAF 1.0 has an empty one.
inline caf::error bounce_error() {
  if (CAF_MINOR_VERSION == 0)
    return {};
  return caf::sec::request_receiver_down;
}

inline std::string config_file(const std::string& key,
                               const std::string& value) {
  return "causal { " + key + " = " + value + " }\n";
}

template <class Out, class In>
using signature = caf::result<Out>(In);

inline void share_work(caf::actor_system_config& cfg) {
  cfg.set("caf.scheduler.policy", "sharing");
}

template <class Block>
void add_types(caf::actor_system_config&) {
  caf::core::init_global_meta_objects();
  caf::init_global_meta_objects<Block>();
}

inline void add_io_types() {
  caf::io::middleman::init_global_meta_objects();
}

template <class Self>
auto& state_of(Self* self) {
  return self->state();
}

template <class... Ts>
void anon_send_later(const caf::actor& to, caf::timespan wait, Ts&&... xs) {
  caf::anon_mail(std::forward<Ts>(xs)...).delay(wait).send(to);
}

constexpr size_t actions_in_an_hour = 1;

template <class Self>
void run_in_an_hour(Self* self) {
  self->run_delayed(std::chrono::hours{1}, [] {});
}

template <class Self, class F>
void on_down(Self* self, const caf::actor& whom, F f) {
  self->monitor(whom,
                [f, source = whom.address()](const caf::error& reason) mutable {
                  f(source, reason);
                });
}

/// Hands each response of a fan-out request to one callback.
template <class Response>
struct each_response {
  using response_type = Response;

  static constexpr bool is_trivial = false;

  template <class F>
  using type_checker = caf::detail::type_checker<Response, F>;

  each_response(std::vector<caf::message_id> all, caf::disposable)
    : ids(std::move(all)) {}

  template <class Self, class F, class OnError>
  void then(Self* self, F f, OnError on_error) {
    for (auto id : ids)
      self->add_multiplexed_response_handler(id, caf::behavior{f, on_error});
  }

  std::vector<caf::message_id> ids;
};

/// Calls `f` for each response.
template <class Self, class F, class... Ts>
void fan_out(Self* self, const std::vector<caf::actor>& to, F f, Ts... xs) {
  self->template fan_out_request<each_response>(to, caf::infinite, xs...)
    .then(f);
}

/// An application's base class that watches what enters its mailbox.
struct filtering_actor : caf::event_based_actor {
  using event_based_actor::event_based_actor;

  bool enqueue(caf::mailbox_element_ptr x, caf::scheduler* sched) override {
    ++arrived;
    return event_based_actor::enqueue(std::move(x), sched);
  }

  std::atomic<size_t> arrived = 0;
};

inline auto make_element(caf::strong_actor_ptr sender, caf::message_id id) {
  return caf::make_mailbox_element(std::move(sender), id, caf::message{});
}

inline caf::actor make_pool(caf::actor_system& sys,
                            std::vector<caf::actor> workers,
                            const caf::actor_pool::policy& policy) {
  size_t next = 0;
  return caf::actor_pool::make(
    sys, workers.size(), [&] { return workers[next++]; }, policy);
}

template <class T>
std::vector<uint8_t> serialize(caf::actor_system& sys, T x) {
  caf::byte_buffer bytes;
  if (caf::binary_serializer sink{sys, bytes}; !sink.apply(x))
    throw std::runtime_error{to_string(sink.get_error())};
  const auto* first = reinterpret_cast<const uint8_t*>(bytes.data());
  return {first, first + bytes.size()};
}

template <class T>
caf::error deserialize(caf::actor_system& sys,
                       const std::vector<uint8_t>& bytes, T& x) {
  caf::binary_deserializer source{sys, bytes};
  return source.apply(x) ? caf::error{} : source.get_error();
}

} // namespace test::port
