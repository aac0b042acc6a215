// Responses whose continuations a restore has lost.

#include "support/log_capture.hpp"
#include "support/node.hpp"
#include "support/temporary_store.hpp"

#include "compat/elements.hpp"

using namespace test;

namespace {

enum class stage { request, response };

enum class answer { value, error, delegated };

using pair_actor_ptr = causal::stateful_actor<std::pair<int32_t, int32_t>>*;

/// Enrolls `name`, and has the handlers of `start` beside one for a ping.
template <class F>
caf::actor spawn_enrolled_pair(harness& h, const std::string& name, F start) {
  return h.spawn([=](pair_actor_ptr self) -> caf::behavior {
    self->enroll(name, port::state_of(self).first);
    return start(self).or_else([](caf::ping_atom) { return uint16_t{1}; });
  });
}

caf::message_handler answer_with(answer how, pair_actor_ptr self) {
  return {[=](caf::get_atom) -> caf::result<int32_t> {
            if (how == answer::error)
              return caf::make_error(caf::sec::invalid_argument);
            if (how == answer::value)
              return 42;
            self->delegate(caf::actor{self}, caf::put_atom_v);
            return caf::delegated<int32_t>{};
          },
          [](caf::put_atom) { return int32_t{42}; }};
}

struct interrupted_request : temporary_store {
  /// Stores a client and a server with one message between them.
  void store_at(stage where, answer how) {
    harness h;
    auto is_deaf = where != stage::response;
    auto server = spawn_enrolled_pair(h, "server", [=](pair_actor_ptr self) {
      self->set_default_handler(caf::skip);
      return is_deaf ? caf::message_handler{[](caf::ok_atom) {}}
                     : answer_with(how, self);
    });
    auto client = spawn_enrolled_pair(h, "client", [=](pair_actor_ptr self) {
      self->mail(caf::get_atom_v)
        .request(server, caf::infinite)
        .then([](int32_t) {});
      // This keeps the response in the mailbox.
      self->mail(int8_t{1}).request(caf::actor{self}, caf::infinite).await([] {
      });
      self->set_default_handler(caf::skip);
      return caf::message_handler{[](caf::ok_atom) {}};
    });
    eventually([&] {
      auto snap = save(h);
      auto back = snap.in_flight("server", "client").size();
      return is_deaf || back == 1;
    });
    // On CAF 0.17, an awaiting actor cannot even be killed.
    causal::detail::post(caf::actor_cast<caf::strong_actor_ptr>(client),
                         caf::make_message(),
                         caf::make_message_id(2).response_id());
  }
};

} // namespace

TEST_CASE_METHOD(interrupted_request, "a restored response ends nobody") {
  auto where = GENERATE(stage::request, stage::response);
  auto how = GENERATE(answer::value, answer::error, answer::delegated);
  auto has_handlers = GENERATE(false, true);
  store_at(where, how);
  log_capture log;
  harness h;
  channel<std::string> taken;
  auto restoration = begin(h);
  auto server = spawn_enrolled_pair(
    h, "server", [=](pair_actor_ptr self) { return answer_with(how, self); });
  auto client = spawn_enrolled_pair(h, "client", [=](pair_actor_ptr self) {
    if (!has_handlers)
      return caf::message_handler{[](int8_t) {}};
    self->set_error_handler([=](caf::error& x) { taken.put(to_string(x)); });
    // The server has no handler for what this one returns.
    return caf::message_handler{[](int8_t) {},
                                [=](int32_t x) {
                                  taken.put(std::to_string(x));
                                  return 0.5;
                                }};
  });
  h.value_of(restoration.finish());
  auto told
    = has_handlers ? taken.take() : log.line_with("\"client\" has no handler");
  CHECK_THAT(told,
             Catch::Contains(how == answer::error ? "invalid_argument" : "42"));
  CHECK(causal::await_quiescence(h.sys) == caf::error{});
  CHECK(h.ask<uint16_t>(client, caf::ping_atom_v));
  CHECK(h.ask<uint16_t>(server, caf::ping_atom_v));
  CHECK(taken.empty());
  // Any other error is as fatal as ever.
  h.tell(server, caf::make_error(caf::sec::runtime_error));
  CHECK(h.exit_reason_of(server) == caf::sec::runtime_error);
  if (!has_handlers) {
    h.tell(client, caf::make_error(caf::sec::runtime_error));
    CHECK(h.exit_reason_of(client) == caf::sec::runtime_error);
  }
}

TEST_CASE_METHOD(interrupted_request, "a restored response can be delegated") {
  store_at(stage::response, answer::value);
  harness h;
  channel<int32_t> taken;
  auto restoration = begin(h);
  auto server = spawn_enrolled_pair(h, "server", [](pair_actor_ptr self) {
    return answer_with(answer::value, self);
  });
  auto worker = spawn_enrolled_pair(h, "worker", [=](pair_actor_ptr) {
    return caf::message_handler{[=](int32_t x) {
      taken.put(x);
      return 0.5;
    }};
  });
  auto client = spawn_enrolled_pair(h, "client", [=](pair_actor_ptr self) {
    return caf::message_handler{
      [](int8_t) {}, [=](int32_t x) { return self->delegate(worker, x); }};
  });
  h.value_of(restoration.finish());
  CHECK(taken.take() == 42);
  CHECK(causal::await_quiescence(h.sys) == caf::error{});
  for (const auto& x : {server, worker, client})
    CHECK(h.ask<uint16_t>(x, caf::ping_atom_v));
}

TEST_CASE_METHOD(
  interrupted_request,
  "a restored request survives further restores, and crosses nodes") {
  store_at(stage::request, answer::value);
  auto deaf = [](pair_actor_ptr self) {
    self->set_default_handler(caf::skip);
    return caf::message_handler{[](int8_t) {}};
  };
  auto answering
    = [](pair_actor_ptr self) { return answer_with(answer::value, self); };
  // The server is on the far node, and the store on the near one.
  auto run = [this](auto server_code, auto client_code, auto body) {
    reserved_port port;
    node far{at(port)};
    node near{lines{"--causal.peers=" + port.address()}};
    auto restoration = begin(near);
    REQUIRE(causal::await_restore(far.sys, patience) == caf::error{});
    auto server = spawn_enrolled_pair(far, "server", server_code);
    auto client = spawn_enrolled_pair(near, "client", client_code);
    node::value_of(restoration.finish());
    body(near);
    CHECK(far.ask<uint16_t>(server, caf::ping_atom_v));
  };
  run(deaf, deaf, [this](node& x) {
    CHECK(save(x).in_flight("client", "server").size() == 1);
  });
  run(answering, deaf, [this](node& x) {
    eventually(
      [&] { return save(x).in_flight("server", "client").size() == 1; });
  });
  log_capture log;
  run(
    answering,
    [](pair_actor_ptr) { return caf::message_handler{[](int8_t) {}}; },
    [&](node& x) {
      CHECK_THAT(log.line_with("has no handler"), Catch::Contains("42"));
      CHECK(causal::await_quiescence(x.sys) == caf::error{});
    });
}
