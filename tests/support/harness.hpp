#pragma once

#include "port.hpp"
#include "support/sync.hpp"

#include <causal/all.hpp>
#include <causal/detail/compat/mail.hpp>

#include <catch2/catch.hpp>

#include <atomic>
#include <functional>
#include <optional>

namespace test {

/// May be in a message, but cannot be serialized.
struct socket_handle {
  int descriptor = 0;
};

/// Throws when it is inspected and, while armed, when it is copied.
struct throwing_value {
  throwing_value() = default;

  throwing_value(const throwing_value& other) : pin(other.pin) {
    if (armed)
      throw std::runtime_error{"boom"};
  }

  throwing_value& operator=(const throwing_value&) = default;

  static inline std::atomic<bool> armed = false;

  int32_t pin = 0;
};

template <class Inspector>
causal::detail::inspect_result<Inspector> inspect(Inspector&, throwing_value&) {
  throw std::runtime_error{"boom"};
}

} // namespace test

CAF_BEGIN_TYPE_ID_BLOCK(causal_test, caf::first_custom_type_id)

  CAF_ADD_TYPE_ID(causal_test, (test::throwing_value))

CAF_END_TYPE_ID_BLOCK(causal_test)

CAF_BEGIN_TYPE_ID_BLOCK(causal_test_unsafe, caf::id_block::causal_test::end)

  CAF_ADD_TYPE_ID(causal_test_unsafe, (test::socket_handle))

CAF_END_TYPE_ID_BLOCK(causal_test_unsafe)

CAF_ALLOW_UNSAFE_MESSAGE_TYPE(test::socket_handle)

template <>
struct Catch::StringMaker<causal::order> {
  static std::string convert(causal::order x) { return to_string(x); }
};

template <>
struct Catch::StringMaker<caf::error> {
  static std::string convert(const caf::error& x) {
    return causal::describe(x);
  }
};

namespace test {

using namespace std::chrono_literals;

using causal::detail::mail;

using self_ptr = causal::event_based_actor*;

using configure = std::function<void(caf::actor_system_config&)>;

/// Calls `causal::init`, and chooses `clock`.
configure with_clock(const std::string& clock = "hybrid");

/// A real actor system, and a plain actor to talk to it from the test.
class harness {
public:
  /// Tests hold some actors inside their handlers.
  static constexpr int workers = 4;

  explicit harness(const configure& setup = with_clock());

  /// Ends the actors that were spawned through this object.
  ~harness();

  template <caf::spawn_options Options = caf::no_spawn_options, class F,
            class... Ts>
  auto spawn(F f, Ts&&... xs) {
    return own(sys.spawn<Options>(f, std::forward<Ts>(xs)...));
  }

  template <class Handle>
  Handle own(Handle x) {
    owned_.push_back(x.address());
    return x;
  }

  /// Runs `f` once in a new causal actor, which then lives on without handlers.
  caf::actor run(const std::function<void(self_ptr)>& f);

  template <class... Ts>
  void tell(const caf::actor& to, Ts&&... xs) {
    caf::anon_send(to, std::forward<Ts>(xs)...);
  }

  /// Sends a request now. Its response comes through the channel.
  channel<caf::message> ask_later(const caf::actor& to, caf::message request);

  template <class T>
  static caf::expected<T> unpack(const caf::message& response) {
    if (response.match_elements<caf::error>())
      return response.get_as<caf::error>(0);
    REQUIRE(response.match_elements<T>());
    return response.get_as<T>(0);
  }

  template <class T>
  static T value_of(caf::expected<T> x) {
    if (!x)
      FAIL(causal::describe(x.error()));
    return std::move(*x);
  }

  template <class T, class... Ts>
  T ask(const caf::actor& to, Ts&&... xs) {
    auto request = caf::make_message(std::forward<Ts>(xs)...);
    return value_of(unpack<T>(ask_later(to, request).take()));
  }

  template <class... Ts>
  caf::error error_from(const caf::actor& to, Ts&&... xs) {
    auto response
      = ask_later(to, caf::make_message(std::forward<Ts>(xs)...)).take();
    REQUIRE(response.template match_elements<caf::error>());
    return response.template get_as<caf::error>(0);
  }

  /// Ends `x` and waits for that.
  void kill(const caf::actor& x);

  /// Returns the exit reason of `x` when it has ended.
  static caf::error exit_reason_of(const caf::actor& x);

  static void await_exit(const caf::actor& x) {
    std::ignore = exit_reason_of(x);
  }

  caf::actor_system_config cfg;
  caf::actor_system sys;

private:
  std::vector<caf::actor_addr> owned_;
};

/// Checks the code of an error, and that its text has all of `words`.
void check_error(const caf::error& x, causal::errc code,
                 std::initializer_list<const char*> words);

} // namespace test
