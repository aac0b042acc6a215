// Messages that an actor keeps for later.

#include "support/full_mesh.hpp"
#include "support/temporary_store.hpp"

#include <causal/mail_cache.hpp>

using namespace test;

namespace {

/// Stashes numbers until it is opened, and from then on doubles them.
template <class Base>
class basic_stasher final : public Base {
public:
  basic_stasher(caf::actor_config& cfg, channel<int32_t> seen, size_t capacity)
    : Base(cfg), seen_(std::move(seen)), cache_(std::in_place, this, capacity) {
    if constexpr (causal::detail::has_mixin<Base>)
      is_open_ = this->enroll("stasher", sum_);
  }

  caf::behavior make_behavior() override {
    return {
      [this](int32_t x) -> caf::result<uint16_t> {
        if (!is_open_) {
          cache_->stash(caf::make_message(x));
          return caf::delegated<uint16_t>{};
        }
        sum_ += x;
        seen_.put(x);
        return static_cast<uint16_t>(2 * x);
      },
      [this](caf::open_atom) {
        is_open_ = true;
        cache_->unstash();
      },
      [this](caf::close_atom) { cache_.reset(); },
      [this](caf::get_atom) { return static_cast<int32_t>(cache_->size()); },
    };
  }

private:
  channel<int32_t> seen_;
  std::optional<causal::mail_cache> cache_;
  int32_t sum_ = 0;
  bool is_open_ = false;
};

using stasher = basic_stasher<causal::event_based_actor>;

template <class Actor = stasher>
caf::actor spawn_stasher(harness& h, const channel<int32_t>& seen = {},
                         size_t capacity = 1000) {
  return h.own(h.sys.spawn<Actor>(seen, capacity));
}

void await_size(harness& h, const caf::actor& x, int32_t size) {
  eventually([&] { return h.ask<int32_t>(x, caf::get_atom_v) == size; });
}

/// Enrolls "writer", and sends `numbers` unless it has been restored.
caf::actor spawn_writer(harness& h, const caf::actor& to,
                        const std::vector<int32_t>& numbers) {
  return h.spawn([=](causal::stateful_actor<std::pair<int32_t, int32_t>>* self)
                   -> caf::behavior {
    if (!self->enroll("writer", port::state_of(self).first))
      for (auto x : numbers)
        self->mail(x).send(to);
    return {[](uint16_t) {}};
  });
}

} // namespace

TEMPLATE_TEST_CASE("a causal mail cache keeps order, and answers each request",
                   "", caf::event_based_actor, causal::event_based_actor) {
  harness h;
  channel<int32_t> seen;
  auto actor = spawn_stasher<basic_stasher<TestType>>(h, seen, 2);
  h.tell(actor, 1);
  auto response = h.ask_later(actor, caf::make_message(21));
  await_size(h, actor, 2);
  auto check_bounce = [&] {
    auto result = h.unpack<uint16_t>(response.take());
    REQUIRE(!result);
    CHECK(result.error() == caf::sec::request_receiver_down);
  };
  SECTION("when it is emptied") {
    h.tell(actor, caf::open_atom_v);
    h.tell(actor, 3);
    CHECK(h.value_of(h.unpack<uint16_t>(response.take())) == 42);
    for (auto expected : {1, 21, 3})
      CHECK(seen.take() == expected);
    await_size(h, actor, 0);
  }
  SECTION("when it is destroyed") {
    h.tell(actor, caf::close_atom_v);
    check_bounce();
    CHECK(h.value_of(causal::take_snapshot(h.sys)).in_flight().empty());
  }
  SECTION("when it overflows") {
    h.tell(actor, 3);
    CHECK(h.exit_reason_of(actor) == caf::sec::runtime_error);
    actor = nullptr;
    check_bounce();
    CHECK(h.value_of(causal::take_snapshot(h.sys)).in_flight().empty());
  }
}

TEST_CASE_METHOD(temporary_store,
                 "stashed messages are in snapshots, and come back") {
  {
    snapshot_harness h;
    auto actor = spawn_stasher(h);
    auto writer = spawn_writer(h, actor, {1, 2, 3});
    await_size(h, actor, 3);
    h.tell(actor, 4);
    await_size(h, actor, 4);
    lines expected{"writer>stasher:1", "writer>stasher:2", "writer>stasher:3",
                   "stasher>stasher:4"};
    CHECK(in_flight(h.take()) == expected);
    CHECK(in_flight(save(h)) == expected);
  }
  harness h;
  auto restoration = begin(h);
  channel<int32_t> seen;
  auto actor = spawn_stasher(h, seen);
  auto writer = spawn_writer(h, actor, {});
  CHECK(h.value_of(restoration.finish()).delivered == 4);
  for (auto expected : {1, 2, 3, 4})
    CHECK(seen.take() == expected);
}

TEST_CASE("no cut loses or doubles what goes through a mail cache") {
  auto by_markers = GENERATE(false, true);
  using teller_ptr = causal::stateful_actor<std::pair<int32_t, int32_t>>*;
  harness h;
  // Each stashes a coin, takes the stashed ones with the next, and passes all
  // on.
  auto teller = [=](teller_ptr self, const std::string& name) -> caf::behavior {
    auto cache = std::make_shared<causal::mail_cache>(self, 8);
    auto next = std::make_shared<caf::actor_addr>();
    self->enroll(name, port::state_of(self).first = 8);
    self->set_default_handler(caf::skip);
    return {[=](const caf::actor& other) {
      *next = other.address();
      if (by_markers)
        self->declare_channel(other);
      auto pay = [=] {
        for (auto& left = port::state_of(self).first; left > 0; --left)
          self->mail(int32_t{1}).send(caf::actor_cast<caf::actor>(*next));
      };
      pay();
      self->become([=](int32_t x) {
        if (++port::state_of(self).second % 3 != 0 && cache->size() < 2)
          return cache->stash(caf::make_message(x));
        port::state_of(self).first += x;
        pay();
        cache->unstash();
      });
    }};
  };
  std::array tellers{h.spawn(teller, "a"), h.spawn(teller, "b")};
  for (size_t i = 0; i < 2; ++i)
    h.ask_later(tellers[i], caf::make_message(tellers[1 - i])).take();
  causal::snapshot_options options;
  if (by_markers)
    options.algorithm = causal::snapshot_algorithm::chandy_lamport;
  for (int i = 0; i < 200; ++i)
    REQUIRE(money_in(h.value_of(causal::take_snapshot(h.sys, options))) == 16);
}

TEST_CASE("a stashed message holds its computation open, and is explained") {
  full_mesh all{GENERATE(1U, 2U), by_each_algorithm()};
  channel<int32_t> seen;
  auto actor = spawn_stasher(all.at(1), seen);
  auto first = all.spawn_at(0, "first", pass_to(all.reach(0, 1, actor)));
  auto report = all.start(first);
  await_size(all.at(1), actor, 1);
  auto why = all.explain_when([](const explanation& x) {
    return to_string(x).find("stasher") != std::string::npos;
  });
  CHECK_THAT(to_string(why), Catch::Contains("skipped"));
  CHECK(report.empty());
  // Its answer would be skipped for good.
  all.home().kill(first);
  all.at(1).tell(actor, caf::open_atom_v);
  full_mesh::report_of(report);
  CHECK(!seen.empty());
}
