// What docs/services.md says of all services alike.

#include "support/scratch.hpp"
#include "support/state_holder.hpp"

using namespace test;
using causal::errc;

namespace {

/// `names` are those of all values, in their order.
template <class Enum>
void check_names(const lines& names) {
  Enum x{};
  for (size_t i = 0; i < names.size(); ++i) {
    REQUIRE(from_string(names[i], x));
    CHECK(static_cast<size_t>(x) == i);
    CHECK(to_string(x) == names[i]);
  }
  CHECK_FALSE(from_string(names[0] + ' ', x));
  CHECK(to_string(x) == names.back());
  CHECK(to_string(static_cast<Enum>(names.size()))
        == std::to_string(names.size()));
}

} // namespace

TEST_CASE("each option's enum converts to its name and back") {
  check_names<causal::snapshot_algorithm>({"colouring", "chandy_lamport"});
  check_names<causal::termination_algorithm>(
    {"weight_throwing", "snapshot", "spanning_tree"});
  check_names<causal::election_algorithm>({"bully", "ring"});
  check_names<causal::election_quorum>({"majority", "none"});
  check_names<causal::timesync_algorithm>({"cristian", "ntp", "berkeley"});
  check_names<causal::group_order>({"causal", "total"});
  CHECK(to_string(causal::sync_result::adopted) == "adopted");
  CHECK(to_string(errc::would_deadlock) == "would_deadlock");
}

TEST_CASE("main takes and stores a snapshot with one call") {
  scratch folder;
  snapshot_harness h;
  auto wanted = h.keep("wanted", int32_t{7});
  auto other = h.keep("other", int32_t{8});
  causal::snapshot_options options;
  options.only = {"wanted"};
  options.store = h.value_of(causal::open_store(folder.file("store")));
  CHECK(money_in(h.value_of(causal::take_snapshot(h.sys, options))) == 7);
  options.interval = 1s;
  check_error(causal::take_snapshot(h.sys, options).error(),
              errc::invalid_argument, {"interval"});
  CHECK(h.value_of(options.store->list()).size() == 1);
}

TEST_CASE("a causal actor is refused what would wait for itself") {
  scratch folder;
  harness h;
  auto store = h.value_of(causal::open_store(folder.file("store")));
  channel<caf::error> problems;
  h.run([problems, store](self_ptr self) {
    problems.put(causal::take_snapshot(self->system()).error());
    problems.put(causal::await_quiescence(self->system()));
    problems.put(causal::begin_restore(self->system(), *store).error());
  });
  for (const auto* name :
       {"take_snapshot", "await_quiescence", "begin_restore"})
    check_error(problems.take(), errc::would_deadlock, {name});
}

TEST_CASE("a name in an error cannot act on a terminal") {
  check_error(causal::snapshot{}.stamp("zoë\"\x1b\xc2\x9b\xff").error(),
              errc::unknown_name, {R"("zoë\"\x1b\x9b\xff")"});
}
