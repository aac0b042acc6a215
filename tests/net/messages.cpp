// Between nodes, all is as in plain CAF but for the stamps.

#include "support/probes.hpp"

using namespace test;

namespace {

caf::behavior plain_mirror(caf::event_based_actor*) {
  return {[](int32_t) { return causal::stamp{}; }};
}

/// Hands out `x`, so that whoever asks reaches it through this actor's node.
caf::behavior handle_provider(caf::event_based_actor*, const caf::actor& x) {
  return {[x](caf::get_atom) { return x; }};
}

caf::behavior forwarder(self_ptr self, const caf::actor& to) {
  return {[self, to](int32_t x) { return self->mail(x).delegate(to); }};
}

caf::actor through(node& from, node& middle, node& owner, const caf::actor& x) {
  auto provider = middle.spawn(handle_provider, middle.import(owner, x));
  return from.ask<caf::actor>(from.import(middle, provider), caf::get_atom_v);
}

} // namespace

TEST_CASE("the first message to another node has its stamp") {
  node a;
  node b;
  check_stamped(reflect(a, a.import(b, b.spawn(mirror))));
}

TEST_CASE("stamps pass through a third node, with or without the plugin") {
  auto middle_has_plugin = GENERATE(true, false);
  CAPTURE(middle_has_plugin);
  node a;
  node middle{middle_has_plugin ? with_plugin() : without_plugin()};
  node b;
  node c;
  check_stamped(reflect(a, through(a, middle, b, b.spawn(mirror))));
  auto end = through(b, middle, c, c.spawn(mirror));
  auto x = reflect(a, through(a, middle, b, b.spawn(forwarder, end)));
  REQUIRE(x.problem == caf::error{});
  CHECK(compare(x.sent, x.arrived) == causal::order::before);
  CHECK(compare(x.arrived, x.received) == causal::order::before);
}

TEST_CASE("plain actors and plain nodes exchange plain messages") {
  auto has_plugin = GENERATE(true, false);
  CAPTURE(has_plugin);
  node a;
  node b{has_plugin ? with_plugin() : without_plugin()};
  a.keep("here", 1);
  auto plain = a.import(b, b.spawn(plain_mirror));
  for (int i = 0; i < 3; ++i) {
    auto x = reflect(a, plain);
    CHECK(x.problem == caf::error{});
    CHECK(!x.answered);
  }
  CHECK(b.ask<causal::stamp>(b.import(a, a.spawn(mirror)), 1).empty());
  CHECK(a.take().names() == lines{"here"});
  auto caller = a.spawn([plain](self_ptr self) -> caf::behavior {
    return {[=](caf::ok_atom) { reflect(self, plain, [](auto) {}); }};
  });
  auto report = a.compute(caller, caf::make_message(caf::ok_atom_v));
  CHECK(a.value_of(report).messages == 2);
  check_error(a.compute(plain, caf::make_message(1)).error(),
              causal::errc::invalid_argument, {"mixin"});
}

TEST_CASE("links and monitors cross nodes, and bring the exit's stamp") {
  auto link = GENERATE(true, false);
  auto has_plugin = GENERATE(true, false);
  CAPTURE(link, has_plugin);
  node a{has_plugin ? with_plugin() : without_plugin()};
  node b;
  channel<causal::stamp> last_event;
  auto mortal = a.import(b, b.spawn([last_event](self_ptr self) {
    return caf::behavior{[=](caf::close_atom) {
      last_event.put(self->stamp());
      self->quit(caf::exit_reason::user_shutdown);
    }};
  }));
  channel<std::pair<caf::error, causal::stamp>> news;
  a.run([=](self_ptr self) {
    auto tell = [=](const caf::error& why) { news.put({why, self->stamp()}); };
    if (link) {
      self->set_exit_handler([tell](caf::exit_msg& x) { tell(x.reason); });
      self->link_to(mortal);
    } else {
      port::on_down(self, mortal, [tell](auto&, auto& why) { tell(why); });
    }
    self->mail(caf::close_atom_v).send(mortal);
  });
  auto [reason, heard] = news.take();
  CHECK(reason == caf::error{caf::exit_reason::user_shutdown});
  CHECK(compare(last_event.take(), heard)
        == (has_plugin ? causal::order::before : causal::order::concurrent));
}

TEST_CASE("request errors between nodes are those of plain CAF") {
  auto errors_with = [](const configure& setup) {
    node a{setup};
    std::optional<node> b{std::in_place, setup};
    auto spawn = [&](auto handler) {
      return a.import(*b, b->spawn([handler](self_ptr self) -> caf::behavior {
        return {[=](int32_t) { return handler(self); }};
      }));
    };
    auto refuses = spawn([](self_ptr) -> caf::result<causal::stamp> {
      return caf::make_error(caf::sec::invalid_argument);
    });
    auto dies = spawn([](self_ptr self) -> causal::stamp {
      self->set_exception_handler(
        [](auto&&...) { return caf::make_error(caf::sec::runtime_error); });
      throw std::runtime_error{"boom"};
    });
    std::vector<caf::error> errors{reflect(a, refuses).problem,
                                   reflect(a, dies).problem,
                                   harness::exit_reason_of(dies)};
    auto deaf = a.import(*b, b->spawn([](self_ptr) -> caf::behavior {
      return {[](caf::ok_atom) {}};
    }));
    errors.push_back(reflect(a, deaf).problem);
    for (const auto& x : errors)
      CHECK(x != caf::error{});
    return errors;
  };
  CHECK(errors_with(with_plugin()) == errors_with(without_plugin()));
}

TEST_CASE("a message that cannot be serialized fails its request by name") {
  node a;
  node b;
  auto to = a.import(b, b.spawn(mirror));
  channel<caf::error> problem;
  a.run([=](self_ptr self) {
    self->mail(throwing_value{})
      .request(to, caf::infinite)
      .then([] {}, [problem](const caf::error& x) { problem.put(x); });
  });
  check_error(problem.take(), causal::errc::unserializable, {"boom"});
  auto thrower = a.import(b, b.spawn([](self_ptr) -> caf::behavior {
    return {[](int32_t) { return throwing_value{}; }};
  }));
  check_error(reflect(a, thrower).problem, causal::errc::unserializable,
              {"boom"});
  check_stamped(reflect(a, to));
}

TEST_CASE("a causal actor can be spawned on another node") {
  node a;
  node b{[](caf::actor_system_config& cfg) {
    with_plugin()(cfg);
    cfg.add_actor_type("mirror", mirror);
  }};
  auto there = a.import(b, b.spawn(mirror)).node();
  auto spawned = a.value_of(a.sys.middleman().remote_spawn<caf::actor>(
    there, "mirror", caf::make_message(), patience));
  check_stamped(reflect(a, spawned));
  a.kill(spawned);
}
