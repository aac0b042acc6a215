// The services end when the system does, and at no other time.

#include "core/runtime.hpp"
#include "services/trace/trace_lines.hpp"
#include "support/node.hpp"
#include "support/scratch.hpp"

#include "compat/system.hpp"

using namespace test;

using causal::detail::runtime;

namespace {

struct stillborn final : causal::event_based_actor {
  explicit stillborn(caf::actor_config& cfg) : event_based_actor(cfg) {
    throw std::runtime_error{"boom"};
  }
};

caf::actor server_of(caf::actor_system& sys, bool spawns) {
  const auto& view = sys;
  return caf::actor_cast<caf::actor>(spawns ? view.spawn_serv()
                                            : view.config_serv());
}

} // namespace

TEST_CASE("a remote spawn whose constructor throws is no shutdown") {
  scratch folder;
  auto trace = folder.file("trace.jsonl");
  {
    node client;
    node host{[&trace](caf::actor_system_config& cfg) {
      with_plugin({"--causal.trace.file=" + trace})(cfg);
      cfg.add_actor_type<stillborn>("stillborn");
    }};
    auto kept = host.keep("a", 1);
    host.keep("b", 2);
    host.run([](self_ptr self) { self->event("before"); });
    auto there = client.import(host, kept).node();
    CHECK_FALSE(client.sys.middleman().remote_spawn<caf::actor>(
      there, "stillborn", caf::make_message(), patience));
    host.await_exit(server_of(host.sys, true));

    CHECK(money_in(host.value_of(causal::take_snapshot(host.sys))) == 3);
    CHECK(money_in(host.take()) == 3);
    host.run([](self_ptr self) { self->event("after"); });
    host.take();
  }
  for (const auto* label : {"before", "after"})
    CHECK(having(read_trace(trace), {{"label", label}}).size() == 1);
}

TEST_CASE("the end of both of CAF's servers is no shutdown") {
  auto is_first_use = GENERATE(false, true);
  CAPTURE(is_first_use);
  auto calls = std::make_shared<std::atomic<int>>();
  {
    harness h;
    auto home = is_first_use ? nullptr : runtime::of(h.sys);
    for (auto spawns : {false, true})
      h.kill(server_of(h.sys, spawns));
    causal::detail::on_shutdown(h.sys, [calls] { ++*calls; });
    auto kept = h.spawn([count = std::make_shared<int32_t>(7)](self_ptr self) {
      self->enroll("kept", *count);
      return caf::behavior{[count](caf::get_atom) { return *count; }};
    });
    CHECK(money_in(h.value_of(causal::take_snapshot(h.sys))) == 7);
    CHECK((is_first_use || runtime::of(h.sys) == home));
    CHECK(*calls == 0);
  }
  CHECK(*calls == 1);
}

TEST_CASE("a system keeps its one runtime to the end, and then lets go of it") {
  auto is_set_up = GENERATE(false, true);
  CAPTURE(is_set_up);
  std::weak_ptr<runtime> home;
  channel<bool> is_same;
  {
    harness h{is_set_up ? with_clock() : configure{[](auto&) {}}};
    // The latest callback runs first, so this one follows the services' end.
    causal::detail::on_shutdown(h.sys, [&home, is_same, &sys = h.sys] {
      is_same.put(runtime::of(sys) == home.lock());
    });
    home = runtime::of(h.sys);
    h.kill(server_of(h.sys, true));
    CHECK(is_same.empty());
    CHECK_FALSE(causal::detail::is_deterministic(h.sys));
  }
  CHECK(is_same.take());
  CHECK(home.expired());
}
