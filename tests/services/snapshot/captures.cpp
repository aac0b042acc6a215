// How states are recorded: when an earlier record serves again, what a state of
// any size turns into, and who waits meanwhile.

#include "core/actor_context.hpp"
#include "support/temporary_store.hpp"

#include <numeric>
#include <random>
#include <thread>

using namespace test;

namespace {

using causal::cow;
using causal::detail::field;
using causal::detail::inspect_result;
using causal::detail::is_loading;

/// Runs `on_save` each time that it is serialized or described.
struct watched {
  int32_t value = 0;
  std::function<void()> on_save;
};

template <class Inspector>
inspect_result<Inspector> inspect(Inspector& f, watched& x) {
  if (!is_loading<Inspector> && x.on_save)
    x.on_save();
  return inspect_fields(f, x, field{"value", x.value});
}

/// Each of the next four may save what another thread changes.
struct through_pointer {
  std::shared_ptr<std::vector<int32_t>> shared
    = std::make_shared<std::vector<int32_t>>();
};

template <class Inspector>
inspect_result<Inspector> inspect(Inspector& f, through_pointer& x) {
  return inspect_fields(f, x, field{"shared", *x.shared});
}

std::atomic<int32_t> outside_number = 0;

struct through_getter {};

template <class Inspector>
inspect_result<Inspector> inspect(Inspector& f, through_getter&) {
  return causal::detail::inspect_via(
    f, [] { return outside_number.load(); },
    [](int32_t) { return std::string{}; });
}

struct guarded {
  std::mutex mutex;
  int32_t value = 0;
};

template <class Inspector>
inspect_result<Inspector> inspect(Inspector& f, guarded& x) {
  std::lock_guard lock{x.mutex};
  return inspect_fields(f, x, field{"value", x.value});
}

struct opaque_number {
  int32_t value = 0;
};

auto inspect(caf::binary_serializer& f, opaque_number& x) {
  return causal::detail::inspect_value(f, x.value);
}

enum class grade : int8_t { low, high };

CAUSAL_INSPECT_AS_INTEGER(grade)

struct assorted {
  bool flag = false;
  grade mark{};
  caf::timespan wait{};
  std::map<std::string, std::vector<std::pair<int32_t, double>>> table;
  cow<std::string> page;
  caf::actor partner;
  caf::message note;
};

template <class Inspector>
inspect_result<Inspector> inspect(Inspector& f, assorted& x) {
  return inspect_fields(f, x, field{"flag", x.flag}, field{"mark", x.mark},
                        field{"wait", x.wait}, field{"table", x.table},
                        field{"page", x.page}, field{"partner", x.partner},
                        field{"note", x.note});
}

template <class T>
causal::detail::saved_state written(const T& x) {
  causal::detail::saved_state result;
  REQUIRE(causal::detail::write_state(x, result).empty());
  return result;
}

/// Enrolls a `T`, and runs the next of the test's `steps` for each `ok_atom`.
template <class T>
class subject final : public causal::event_based_actor {
public:
  using step = std::function<void(subject&)>;

  subject(caf::actor_config& cfg, const std::string& name, T initial,
          channel<step> steps)
    : event_based_actor(cfg),
      state(std::move(initial)),
      steps_(std::move(steps)) {
    enroll(name, state);
  }

  caf::behavior make_behavior() override {
    return {[this](caf::ok_atom) {
      steps_.take()(*this);
      return int32_t{0};
    }};
  }

  T state;

private:
  channel<step> steps_;
};

template <class T>
struct puppet {
  puppet(harness& on, const std::string& name, T initial = {})
    : h(&on),
      handle(
        on.own(on.sys.spawn<subject<T>>(name, std::move(initial), steps))) {}

  channel<caf::message> run_later(typename subject<T>::step f) const {
    steps.put(std::move(f));
    return h->ask_later(handle, caf::make_message(caf::ok_atom_v));
  }

  void run(typename subject<T>::step f) const {
    run_later(std::move(f)).take();
  }

  harness* h;
  channel<typename subject<T>::step> steps;
  caf::actor handle;
};

/// Takes a snapshot that finds all actors idle. An actor may answer a request
/// a moment before its run is over.
causal::snapshot take_at_rest(snapshot_harness& h,
                              const caf::actor& snapshots = {}) {
  for (const auto& x : causal::detail::runtime::of(h.sys)->actors().everyone())
    while (!x.context->is_initialized() || x.context->is_locked())
      std::this_thread::yield();
  return h.ask<causal::snapshot>(snapshots ? snapshots : h.snapshots,
                                 causal::take_atom_v);
}

const causal::detail::saved_state& saved(const causal::snapshot& x,
                                         const std::string& name) {
  REQUIRE(x.data().find(name) != nullptr);
  return x.data().find(name)->state;
}

template <class T>
T state_in(const causal::snapshot& x, const std::string& name) {
  return harness::value_of(x.state<T>(name));
}

} // namespace

TEST_CASE("only the states of actors that have run are serialized again") {
  std::atomic<int> saves = 0;
  snapshot_harness h;
  std::vector<puppet<watched>> all;
  all.reserve(20);
  for (int i = 0; i < 20; ++i)
    all.emplace_back(h, std::to_string(i), watched{i, [&saves] { ++saves; }});
  auto first = take_at_rest(h);
  CHECK(saves.exchange(0) == 20);
  all[7].run([](auto& self) { self.state.value = 70; });
  h.kill(all[3].handle);
  puppet<int32_t> newcomer{h, "15a", 1};
  auto second = take_at_rest(h);
  CHECK(saves.exchange(0) == 1);
  CHECK(state_in<watched>(first, "7").value == 7);
  CHECK(state_in<watched>(second, "7").value == 70);
  CHECK(saved(second, "8").bytes.same_as(saved(first, "8").bytes));
  auto names = second.names();
  CHECK(names.size() == 20);
  CHECK(std::is_sorted(names.begin(), names.end()));
  CHECK(causal::check_cut(second.stamps()).result
        == causal::consistency::consistent);
}

TEST_CASE("records that were sorted before are merged with new ones") {
  std::minstd_rand random{1};
  causal::detail::state_list before;
  causal::detail::state_list other;
  for (int round = 0; round < 300; ++round) {
    causal::detail::state_list list;
    for (const auto& x : before.records)
      if (random() % 8 != 0)
        list.records.push_back(x);
    for (auto more = random() % 6; more > 0; --more)
      list.emplace_back().name = std::to_string(random() % 200);
    std::shuffle(list.records.begin(), list.records.end(), random);
    lines expected;
    for (const auto& x : list)
      expected.push_back(x.name);
    std::sort(expected.begin(), expected.end());
    auto twice = std::adjacent_find(expected.begin(), expected.end());
    auto duplicate = list.sort_by_name();
    REQUIRE(std::equal(list.begin(), list.end(), expected.begin(),
                       expected.end(),
                       [](auto& x, auto& name) { return x.name == name; }));
    REQUIRE(duplicate.value_or(list.size())
            == static_cast<size_t>(twice - expected.begin()));
    if (duplicate)
      continue;
    before = list;
    // A snapshot with fewer names sorts some of the same records.
    other = list;
    other.records.resize(random() % 4 == 0 ? list.size() / 2 : 0);
    other.sort_by_name();
  }
}

TEST_CASE("no bytes of a state outlast the snapshots that have them") {
  snapshot_harness h;
  puppet<std::string> x{h, "x", std::string(1000, 'x')};
  std::weak_ptr<const char> bytes = saved(take_at_rest(h), "x").bytes.owner();
  // The snapshot actor may still hold its response.
  for (auto end = std::chrono::steady_clock::now() + patience;
       !bytes.expired() && std::chrono::steady_clock::now() < end;)
    std::this_thread::yield();
  CHECK(bytes.expired());
  CHECK(state_in<std::string>(h.take(), "x").size() == 1000);
}

TEST_CASE("a change is not lost to a snapshot that leaves the state out") {
  snapshot_harness h;
  puppet<int32_t> x{h, "x", 1};
  puppet<int32_t> y{h, "y", 1};
  auto first = take_at_rest(h);
  x.run([](auto& self) { self.state = 2; });
  causal::snapshot_options only_y;
  only_y.only = {"y"};
  auto second = take_at_rest(h, causal::spawn_snapshot_actor(h.sys, only_y));
  auto third = take_at_rest(h);
  CHECK(state_in<int32_t>(third, "x") == 2);
  CHECK(third.names() == lines{"x", "y"});
}

TEST_CASE("an actor that records itself may change its state right after") {
  snapshot_harness h;
  puppet<int32_t> x{h, "x", 1};
  gate inside;
  x.run_later([inside](auto&) { inside.pass(); });
  inside.await_arrival();
  auto changed = x.run_later([](auto& self) { self.state = 2; });
  auto& cuts = causal::detail::runtime::of(h.sys)->cuts();
  auto before = cuts.current();
  auto first = h.ask_later(h.snapshots, caf::make_message(causal::take_atom_v));
  while (cuts.current() == before)
    std::this_thread::yield();
  inside.open();
  changed.take();
  auto held = h.value_of(h.unpack<causal::snapshot>(first.take()));
  CHECK(state_in<int32_t>(held, "x") == 1);
  CHECK(state_in<int32_t>(take_at_rest(h), "x") == 2);
}

TEST_CASE("a stashed message has the name of a sender that has ended") {
  snapshot_harness h;
  channel<bool> stashed;
  auto receiver = h.spawn([stashed](self_ptr self) -> caf::behavior {
    auto cache = std::make_shared<causal::mail_cache>(self, 1);
    return {[cache, stashed](int32_t x) {
      cache->stash(caf::make_message(x));
      stashed.put(true);
    }};
  });
  puppet<int32_t> sender{h, "sender"};
  sender.run([receiver](auto& self) { self.mail(int32_t{1}).send(receiver); });
  stashed.take();
  h.kill(sender.handle);
  sender.handle = nullptr;
  auto snap = h.take();
  REQUIRE(snap.in_flight().size() == 1);
  CHECK(snap.in_flight()[0].from == "sender");
}

TEST_CASE("a state is self-contained only if it owns all that it saves") {
  assorted all;
  all.table["a"] = {{1, 2.0}};
  CHECK(written(all).is_self_contained);
  CHECK(written(std::vector<assorted>(3, all)).is_self_contained);
  CHECK(written(std::string(100'000, 'x')).is_self_contained);
  CHECK(written(caf::actor_addr{}).is_self_contained);
  CHECK(!written(through_pointer{}).is_self_contained);
  CHECK(!written(std::vector<through_pointer>(1)).is_self_contained);
  CHECK(!written(cow<through_pointer>{}).is_self_contained);
  CHECK(!written(through_getter{}).is_self_contained);
  CHECK(!written(guarded{}).is_self_contained);
  CHECK(!written(opaque_number{}).is_self_contained);
}

TEST_CASE("a state that others can change is serialized each time") {
  snapshot_harness h;
  through_pointer inner;
  puppet<through_pointer> x{h, "pointer", inner};
  auto apart = std::make_shared<int32_t>(1);
  auto y = h.run([apart](self_ptr self) { self->enroll("apart", *apart); });
  auto first = take_at_rest(h);
  inner.shared->push_back(2);
  *apart = 2;
  auto second = h.take();
  CHECK(state_in<through_pointer>(second, "pointer").shared->size() == 1);
  CHECK(state_in<int32_t>(second, "apart") == 2);
}

TEST_CASE("a weak handle in an idle state is null once its actor has gone") {
  snapshot_harness h;
  auto other = h.run([](self_ptr) {});
  auto address = other.address();
  puppet<caf::actor_addr> x{h, "x", address};
  auto first = take_at_rest(h);
  CHECK(saved(first, "x").places.at(0).id == other.id());
  h.kill(other);
  other = nullptr;
  while (address.get()->strong_refs > 0)
    std::this_thread::yield();
  auto second = h.take();
  CHECK(saved(second, "x").places.at(0).id == 0);
}

TEST_CASE_METHOD(temporary_store,
                 "a stored snapshot describes what a plain one has recorded") {
  snapshot_harness h;
  puppet<watched> x{h, "x"};
  auto plain = take_at_rest(h);
  auto first = save(h);
  auto second = save(h);
  CHECK(!saved(first, "x").description.empty());
  CHECK(saved(second, "x").bytes.same_as(saved(first, "x").bytes));
}

TEST_CASE("a large state has the bytes that CAF would give it") {
  harness h;
  auto check = [&h](const auto& x) {
    auto state = written(x);
    auto plain = port::serialize(h.sys, x);
    CHECK((state.bytes == causal::detail::shared_bytes{plain}));
    std::decay_t<decltype(x)> loaded;
    CHECK(causal::detail::read_state(state, loaded).empty());
    CHECK((loaded == x));
  };
  for (size_t size : {0U, 65'535U, 65'536U, 300'000U}) {
    std::vector<int32_t> numbers(size / 4);
    std::iota(numbers.begin(), numbers.end(), 0);
    check(numbers);
    check(std::vector<char>(size, 'c'));
    check(std::map<int32_t, std::string>{
      {1, "a"}, {2, std::string(size, 'b')}, {3, std::string(size, 'c')}});
  }
}

TEST_CASE("a worker goes on to other actors while a state is serialized") {
  snapshot_harness h{[](caf::actor_system_config& cfg) {
    causal::init(cfg);
    cfg.set(port::worker_threads_option, 1);
    port::share_work(cfg);
  }};
  gate saving;
  puppet<watched> slow{h, "slow", {1, [saving] { saving.pass(); }}};
  puppet<int32_t> other{h, "other"};
  // With one worker, the run of `slow` is over once `other` has answered.
  other.run([](auto&) {});
  auto snap = h.ask_later(h.snapshots, caf::make_message(causal::take_atom_v));
  saving.await_arrival();
  auto parked = slow.run_later([](auto& self) { self.state.value = 2; });
  other.run([](auto&) {});
  CHECK(parked.empty());
  saving.open();
  parked.take();
  auto result = h.value_of(h.unpack<causal::snapshot>(snap.take()));
  CHECK(state_in<watched>(result, "slow").value == 1);
}

TEST_CASE("copies of a cow share a value until one changes it") {
  cow<std::string> x{std::string{"one"}};
  const auto* place = &*x;
  CHECK(&x.unshared() == place);
  auto y = x;
  CHECK(&*y == place);
  y.unshared() = "two";
  CHECK(*x == "one");
  CHECK(y->size() == 3);
  CHECK(&x.unshared() == place);
}

TEST_CASE("an actor runs on while its copy-on-write state is serialized") {
  snapshot_harness h;
  gate saving;
  puppet<cow<watched>> x{h, "x", watched{1, [saving] { saving.pass(); }}};
  auto snap = h.ask_later(h.snapshots, caf::make_message(causal::take_atom_v));
  saving.await_arrival();
  x.run([](auto& self) { self.state.unshared() = {2, nullptr}; });
  saving.open();
  auto first = h.value_of(h.unpack<causal::snapshot>(snap.take()));
  CHECK(state_in<watched>(first, "x").value == 1);
  auto second = take_at_rest(h);
  CHECK(state_in<watched>(second, "x").value == 2);
  auto third = h.take();
  CHECK(saved(third, "x").bytes.same_as(saved(second, "x").bytes));
}

TEST_CASE("a copy-on-write state that reaches beyond itself is refused") {
  snapshot_harness h;
  puppet<cow<through_pointer>> x{h, "x"};
  check_error(h.failure(), causal::errc::invalid_argument,
              {"\"x\"", "follows a pointer"});
}

TEST_CASE("a copy-on-write state that cannot be saved fails the snapshot") {
  snapshot_harness h;
  puppet<cow<throwing_value>> x{h, "x"};
  check_error(h.failure(), causal::errc::unserializable, {"\"x\"", "boom"});
}

TEST_CASE_METHOD(temporary_store,
                 "a plain and a copy-on-write state restore each other") {
  {
    harness h;
    assorted first;
    first.page = std::string{"plain"};
    puppet<assorted> x{h, "x", first};
    x.run([](auto& self) { self.state.partner = caf::actor{&self}; });
    save(h);
    // An actor that holds its own handle would never be destroyed.
    x.run([](auto& self) { self.state = {}; });
  }
  {
    harness h;
    auto restoring = begin(h);
    puppet<cow<assorted>> x{h, "x"};
    h.value_of(restoring.finish());
    x.run([](auto& self) { self.state.unshared().page.unshared() += " cow"; });
    save(h);
    x.run([](auto& self) { self.state = {}; });
  }
  harness h;
  auto restoring = begin(h);
  puppet<assorted> x{h, "x"};
  h.value_of(restoring.finish());
  auto state = state_in<assorted>(save(h), "x");
  CHECK(*state.page == "plain cow");
  CHECK(state.partner == x.handle);
  x.run([](auto& self) { self.state = {}; });
}

TEST_CASE_METHOD(temporary_store, "a copy-on-write state can be upgraded") {
  {
    harness h;
    puppet<int32_t> x{h, "x", 7};
    save(h);
  }
  harness h;
  auto restoring = begin(h);
  auto x = h.spawn(
    [](causal::stateful_actor<cow<std::string>>* self) -> caf::behavior {
      self->enroll(
        "x", port::state_of(self), causal::state_version{2},
        [](const causal::old_state& old) -> caf::expected<std::string> {
          return std::to_string(*old.as<int32_t>());
        });
      return {[](caf::ok_atom) {}};
    });
  h.value_of(restoring.finish());
  CHECK(state_in<std::string>(save(h), "x") == "7");
}
