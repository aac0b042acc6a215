#include "support/state_holder.hpp"

using namespace test;
using causal::order;
using causal::stamp;

namespace {

using reading = port::signature<stamp, caf::get_atom>;
using opening = port::signature<stamp, caf::open_atom>;
using reader = caf::typed_actor<reading>;
using porter = caf::typed_actor<reading, opening>;
using view = causal::pointer_view<reader>;

static_assert(std::is_convertible_v<causal::pointer<porter>, view>);
static_assert(std::is_convertible_v<causal::pointer_view<porter>, view>);
static_assert(!std::is_convertible_v<view, causal::pointer_view<porter>>);
static_assert(!std::is_convertible_v<reader::pointer, view>);
static_assert(!std::is_convertible_v<self_ptr, view>);

/// Knows only a part of its actor's interface.
struct tally {
  explicit tally(view owner) : self(owner) { self->enroll("tally", count); }

  view self;
  int32_t count = 41;
};

/// Answers with the stamp of the request.
reader::behavior_type mirror(causal::pointer<reader> self) {
  return {
    [self](caf::get_atom) { return self->message_stamp().value_or(stamp{}); }};
}

} // namespace

TEST_CASE(
  "a state enrolls, counts events and promises through a pointer_view") {
  snapshot_harness h;
  auto actor = h.spawn(
    [](causal::stateful_pointer<porter, tally> self) -> porter::behavior_type {
      auto* state = &port::state_of(self);
      return {
        [state](caf::get_atom) {
          ++state->count;
          return state->self->event("counted");
        },
        [state](caf::open_atom) {
          auto promise = state->self->make_response_promise<stamp>();
          promise.deliver(state->self->stamp());
          return promise;
        },
      };
    });
  auto untyped = caf::actor_cast<caf::actor>(actor);
  auto counted = h.ask<stamp>(untyped, caf::get_atom_v);
  CHECK(counted.actor().serial() == actor.id());
  CHECK(compare(counted, h.ask<stamp>(untyped, caf::open_atom_v))
        == order::before);
  CHECK(h.value_of(h.take().state<int32_t>("tally")) == 42);
}

TEST_CASE("what is sent through a pointer_view is stamped") {
  // Without `causal::init`, the clock is CAF's own, as under a test fixture.
  auto is_set_up = GENERATE(false, true);
  auto is_delayed = GENERATE(false, true);
  CAPTURE(is_set_up, is_delayed);
  harness h{is_set_up ? with_clock() : configure{[](auto&) {}}};
  auto server = h.spawn(mirror);
  channel<stamp> stamps;
  h.spawn([=](causal::pointer<porter> actor) -> porter::behavior_type {
    view self = causal::pointer_view<porter>{actor};
    auto on_response = [=](const stamp& x) { stamps.put(x); };
    if (is_delayed)
      self->mail(caf::get_atom_v)
        .delay(1ms)
        .request(server, patience)
        .then(on_response);
    else
      self->mail(caf::get_atom_v).request(server, patience).then(on_response);
    stamps.put(self->stamp());
    return porter::behavior_type::make_empty_behavior();
  });
  auto sent = stamps.take();
  REQUIRE_FALSE(sent.empty());
  CHECK(stamps.take() == sent);
}

TEST_CASE("a pointer_view delegates, and converts as CAF's view does") {
  harness h;
  auto server = h.spawn(mirror);
  channel<caf::actor_id> ids;
  auto middle = h.spawn([=](causal::pointer<reader> actor) {
    view self;
    ids.put(self ? actor->id() : 0);
    self = actor;
    caf::typed_actor_pointer<reading> plain = self;
    ids.put(plain.internal_ptr()->id());
    ids.put(caf::actor_cast<reader>(self).id());
    return reader::behavior_type{[=](caf::get_atom) {
      return self->mail(caf::get_atom_v).delegate(server);
    }};
  });
  auto sent
    = h.ask<stamp>(caf::actor_cast<caf::actor>(middle), caf::get_atom_v);
  CHECK(sent.actor().serial() == middle.id());
  for (auto id : {caf::actor_id{0}, middle.id(), middle.id()})
    CHECK(ids.take() == id);
}
