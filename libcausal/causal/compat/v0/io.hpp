#pragma once

#include "causal/compat/message_codec.hpp"

#include "causal/compat/dialect.hpp"

#include <caf/detail/sync_request_bouncer.hpp>
#include <caf/io/all.hpp>
#include <caf/io/basp_broker.hpp>
#include <caf/io/network/default_multiplexer.hpp>
#include <caf/io/network/scribe_impl.hpp>

namespace causal::detail {

using io_buffer = std::vector<char>;

inline const std::string decoding_workers_option = "middleman.workers";

constexpr auto basp_broker_name = caf::atom("BASP");

inline void prepare_io_module(caf::actor_system_config&) {}

/// What the multiplexer's constructor takes.
inline caf::actor_system* multiplexer_argument(caf::actor_system& sys) {
  return &sys;
}

/// This line leaves the mailbox of an ended broker open. What lies there keeps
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

/// This line does it by itself.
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
  caf::binary_deserializer source{&context, static_cast<const char*>(first),
                                  size};
  // CAF would read a node ID in place, into the bytes that its copies share.
  ((xs = Ts{}), ...);
  return caf::error::eval([&] { return process(source, xs); }...);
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
