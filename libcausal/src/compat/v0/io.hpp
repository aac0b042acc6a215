#pragma once

#include "compat/message_codec.hpp"

#include "compat/caf_line.hpp"
#include "compat/v0/bounded_deserializer.hpp"

#include <caf/detail/sync_request_bouncer.hpp>
#include <caf/io/all.hpp>
#include <caf/io/basp_broker.hpp>
#include <caf/io/network/default_multiplexer.hpp>
#include <caf/io/network/scribe_impl.hpp>
#include <caf/thread_hook.hpp>

namespace causal::detail {

using io_buffer = std::vector<char>;

inline const std::string decoding_workers_option = "middleman.workers";

constexpr auto basp_broker_name = caf::atom("BASP");

constexpr auto drain_broker_name = caf::atom("causalfin");

constexpr auto malformed_frame = caf::sec::malformed_basp_message;

inline void prepare_io_module(caf::actor_system_config&) {}

/// Has each system of `cfg` call `Make` after the factories that it has so far.
template <caf::actor_system::module* (*Make)(caf::actor_system&)>
void add_module_factory(caf::actor_system_config& cfg) {
  cfg.module_factories.emplace_back(Make);
}

/// A hook that has only `init`, which CAF calls before it makes any module.
class startup_hook : public caf::thread_hook {
  void thread_started() final {}

  void thread_terminates() final {}
};

/// What the multiplexer's constructor takes.
inline caf::actor_system* multiplexer_argument(caf::actor_system& sys) {
  return &sys;
}

/// This line leaves the mailbox of an ended broker open. A message in it keeps
/// its sender alive, and the system waits for ever if that is a detached actor.
inline void close_mailbox(caf::io::abstract_broker& ending) {
  auto& mailbox = ending.mailbox();
  if (mailbox.closed())
    return;
  mailbox.close();
  caf::error reason = caf::exit_reason::user_shutdown;
  caf::detail::sync_request_bouncer bounce{reason};
  while (mailbox.queue().new_round(1000, bounce).consumed_items)
    continue;
}

/// Sends `self` a `caf::tick_atom` after `delay`, ahead of its other mail.
inline void urgent_tick_after(caf::local_actor& self, caf::timespan delay) {
  auto id = caf::make_message_id(caf::message_priority::high);
  self.clock().schedule_message(
    self.clock().now() + delay, self.ctrl(),
    caf::make_mailbox_element(nullptr, id, {}, caf::tick_atom_v));
}

/// Has a broker see its urgent mail first, which this line does by itself.
inline void admit_urgent_mail(caf::io::abstract_broker&) {}

inline std::string render(const caf::error& x) {
  return caf::actor_system_config::render(x);
}

/// CAF's own `f(x)` drops the error of a message.
template <class Inspector, class T>
caf::error process(Inspector& f, T& x) {
  if constexpr (std::is_same_v<T, no_more_bytes>)
    return f.remaining() > 0 ? bytes_left_over() : caf::error{};
  else if constexpr (!std::is_same_v<T, caf::message>)
    return f(x);
  else if constexpr (Inspector::reads_state)
    return x.save(f);
  else
    return x.load(f);
}

template <class... Ts>
caf::error write_values(caf::actor_system& sys, io_buffer& out,
                        const Ts&... xs) {
  caf::binary_serializer sink{sys, out};
  return caf::error::eval(
    [&] { return process(sink, const_cast<Ts&>(xs)); }...);
}

template <class... Ts>
caf::error read_values(caf::proxy_registry& proxies, const void* first,
                       size_t size, Ts&... xs) {
  caf::scoped_execution_unit context{&proxies.system()};
  context.proxy_registry_ptr(&proxies);
  bounded_deserializer source{&context, static_cast<const char*>(first), size};
  // CAF would read a node ID in place, into the bytes that its copies share.
  ((xs = Ts{}), ...);
  return caf::error::eval([&] { return process(source, xs); }...);
}

/// Tells whether a payload must be decoded on trial before CAF gets it. On this
/// line, that is if some of its bytes could be a length that is not harmless.
inline bool needs_trial(const caf::io::basp::header&,
                        const io_buffer& payload) {
  constexpr auto least_fourth_byte
    = bounded_deserializer::harmless_length >> 21U;
  size_t continued = 0;
  for (auto c : payload) {
    auto byte = static_cast<uint8_t>(c);
    if (continued == 3 && byte >= least_fourth_byte)
      return true;
    continued = byte >= 0x80 ? continued + 1 : 0;
  }
  return false;
}

/// Tells whether CAF must not get a payload whose trial has ended with `x`.
inline bool fails_trial(const caf::error& x) {
  return x == caf::sec::end_of_stream;
}

/// Tells whether `x` bypasses the handlers, and so can have no stamp.
inline bool is_plain_traffic(const caf::mailbox_element& x) noexcept {
  return x.mid.is_stream_message();
}

inline caf::message take_content(caf::mailbox_element& x) {
  return x.move_content_to_message();
}

/// Writes what follows the nodes in the frame of `x`, whose content is taken.
inline caf::error write_content(caf::actor_system& sys, io_buffer& out,
                                const caf::mailbox_element& x,
                                const caf::message& content) {
  return write_values(sys, out, x.stages, content);
}

/// Reads a payload that holds `nodes`, and then what `write_content` writes.
template <class... Ts>
caf::error read_content(caf::proxy_registry& proxies, const io_buffer& in,
                        caf::message& content, Ts&... nodes) {
  std::vector<caf::strong_actor_ptr> stages;
  return read_values(proxies, in.data(), in.size(), nodes..., stages, content);
}

inline caf::mailbox_element_ptr make_element(caf::strong_actor_ptr sender,
                                             caf::message content) {
  return caf::make_mailbox_element(std::move(sender), caf::make_message_id(),
                                   {}, std::move(content));
}

inline void write_frame(caf::io::basp_broker& broker, io_buffer& out,
                        caf::io::basp::header header, io_buffer& payload) {
  auto copy = caf::make_callback([&payload](caf::serializer& sink) {
    return sink.apply_raw(payload.size(), payload.data());
  });
  caf::io::basp::instance::write(broker.context(), out, header, &copy);
}

} // namespace causal::detail
