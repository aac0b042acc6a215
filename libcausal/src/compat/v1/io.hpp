#pragma once

#include "compat/message_codec.hpp"

#include "compat/caf_line.hpp"

#include <caf/io/all.hpp>
#include <caf/io/basp_broker.hpp>
#include <caf/io/network/default_multiplexer.hpp>
#include <caf/io/network/scribe_impl.hpp>
#include <caf/thread_hook.hpp>

namespace causal::detail {

using io_buffer = caf::byte_buffer;

inline const std::string decoding_workers_option = "caf.middleman.workers";

constexpr const char* basp_broker_name = "BASP";

constexpr const char* drain_broker_name = "causal.connection-drain";

constexpr auto malformed_frame = caf::sec::malformed_message;

inline void prepare_io_module(caf::actor_system_config& cfg) {
  caf::io::middleman::init_global_meta_objects();
  // Adding the options again would reset their values.
  if (cfg.custom_options().qualified_name_lookup(decoding_workers_option)
      == nullptr)
    caf::io::middleman::add_module_options(cfg);
}

/// Has each system of `cfg` call `Make` after the factories that it has so far.
template <caf::actor_system_module* (*Make)(caf::actor_system&)>
void add_module_factory(caf::actor_system_config& cfg) {
  struct factory {
    static void check_abi_compatibility(caf::version::abi_token) {}

    static void add_module_options(caf::actor_system_config&) {}

    static caf::actor_system_module* make(caf::actor_system& sys) {
      return Make(sys);
    }
  };
  cfg.load<factory>();
}

/// A hook that has only `init`, which CAF calls before it makes any module.
class startup_hook : public caf::thread_hook {
  void thread_started(caf::thread_owner) final {}

  void thread_terminates() final {}
};

/// What the multiplexer's constructor takes.
inline caf::actor_system& multiplexer_argument(caf::actor_system& sys) {
  return sys;
}

/// Closes the mailbox of an ended broker, which this line does by itself.
inline void close_mailbox(caf::io::abstract_broker&) {}

/// Sends `self` a `caf::tick_atom` after `delay`, ahead of its other mail.
inline void urgent_tick_after(caf::local_actor& self, caf::timespan delay) {
  auto id = caf::make_message_id(caf::message_priority::high);
  self.clock().schedule_message(nullptr, caf::weak_actor_ptr{self.ctrl()},
                                self.clock().now() + delay, id,
                                caf::make_message(caf::tick_atom_v));
}

/// Has a broker see its urgent mail first. This line looks for new mail, urgent
/// or not, only when the old is done.
inline void admit_urgent_mail(caf::io::abstract_broker& self) {
  std::ignore = self.mailbox().peek(caf::make_message_id());
}

inline std::string render(const caf::error& x) {
  return to_string(x);
}

template <class Inspector>
caf::error error_of(const Inspector& f) {
  return f.get_error() ? f.get_error() : caf::error{caf::sec::runtime_error};
}

template <class... Ts>
caf::error write_values(caf::actor_system& sys, io_buffer& out,
                        const Ts&... xs) {
  caf::binary_serializer sink{sys, out};
  return (sink.apply(xs) && ...) ? caf::error{} : error_of(sink);
}

template <class... Ts>
caf::error read_values(caf::proxy_registry& proxies, const void* first,
                       size_t size, Ts&... xs) {
  auto restore = caf::detail::scope_guard{
    [outer = caf::proxy_registry::current()]() noexcept {
      caf::proxy_registry::current(outer);
    }};
  caf::proxy_registry::current(&proxies);
  caf::binary_deserializer source{proxies.system(), first, size};
  auto read = [&source](auto& x) {
    if constexpr (std::is_same_v<decltype(x), no_more_bytes&>) {
      if (source.remaining() > 0)
        source.set_error(bytes_left_over());
      return source.remaining() == 0;
    } else {
      return source.apply(x);
    }
  };
  return (read(xs) && ...) ? caf::error{} : error_of(source);
}

/// Tells whether a payload must be decoded on trial before CAF gets it. This
/// line sends the error to the sender, and crashes if there is none.
inline bool needs_trial(const caf::io::basp::header& head, const io_buffer&) {
  return head.source_actor == caf::invalid_actor_id;
}

/// Tells whether CAF must not get a payload whose trial has ended with `x`.
inline bool fails_trial(const caf::error& x) {
  return static_cast<bool>(x);
}

/// Tells whether `x` bypasses the handlers, and so can have no stamp.
inline bool is_plain_traffic(const caf::mailbox_element&) noexcept {
  return false;
}

inline caf::message take_content(caf::mailbox_element& x) {
  return std::move(x.payload);
}

/// Writes what follows the nodes in the frame of `x`, whose content is taken.
inline caf::error write_content(caf::actor_system& sys, io_buffer& out,
                                const caf::mailbox_element&,
                                const caf::message& content) {
  return write_values(sys, out, content);
}

/// Reads a payload that holds `nodes`, and then what `write_content` writes.
template <class... Ts>
caf::error read_content(caf::proxy_registry& proxies, const io_buffer& in,
                        caf::message& content, Ts&... nodes) {
  return read_values(proxies, in.data(), in.size(), nodes..., content);
}

inline caf::mailbox_element_ptr make_element(caf::strong_actor_ptr sender,
                                             caf::message content) {
  return caf::make_mailbox_element(std::move(sender), caf::make_message_id(),
                                   std::move(content));
}

inline void write_frame(caf::io::basp_broker& broker, io_buffer& out,
                        caf::io::basp::header header, io_buffer& payload) {
  auto copy = caf::make_callback([&payload](caf::binary_serializer& sink) {
    return sink.value(caf::span<const std::byte>{payload});
  });
  caf::io::basp::instance::write(broker.system(), broker.context(), out, header,
                                 &copy);
}

} // namespace causal::detail
