// The bank with a store, and the `causal` program, as a user runs them.

#include "services/restore/message_recorder.hpp"
#include "support/node.hpp"
#include "support/seeded_random.hpp"
#include "support/temporary_store.hpp"

#include <local_nodes/process.hpp>

#include <nlohmann/json.hpp>

#include <csignal>
#include <thread>

using namespace test;

using Catch::Contains;

namespace {

std::string rest_of_output(local_nodes::process& x) {
  std::string all;
  while (auto line = x.read_line(patience))
    all += *line + '\n';
  return all;
}

/// Returns the standard output and error.
std::string causal_snapshots(lines words, int status = 0) {
  words.insert(words.begin(),
               {"sh", "-c", "exec \"$@\" 2>&1", "sh", CAUSAL_CLI, "snapshots"});
  local_nodes::process program{words};
  auto output = rest_of_output(program);
  INFO(output);
  CHECK(program.wait() == status);
  return output;
}

/// Adds up the newest snapshot, and returns its greatest Lamport counter.
uint64_t audit(const temporary_store& books) {
  auto all = books.list();
  if (all.empty())
    return 0;
  harness h;
  auto snap
    = h.value_of(causal::load_snapshot(h.sys, *books.store, all.back().key));
  int64_t total = 0;
  for (int i = 0; i < 20; ++i)
    total += h.value_of(snap.state<int64_t>("account-" + std::to_string(i)));
  for (const auto& x : snap.in_flight())
    if (x.content.match_elements<caf::put_atom, int64_t>())
      total += x.content.get_as<int64_t>(1);
  REQUIRE(total == 20'000);
  auto stamps = snap.stamps();
  return std::max_element(stamps.begin(), stamps.end())->lamport();
}

void kill_the_bank(int times) {
  auto nodes = GENERATE(as<std::string>{}, "--nodes=1", "--nodes=3");
  temporary_store books;
  lines command{CAUSAL_BANK, "--store=" + books.path, nodes};
  seeded_random chance{static_cast<uint64_t>(times)};
  uint64_t clock = 0;
  for (int round = 0; round < times; ++round) {
    CAPTURE(nodes, round);
    auto endless = command;
    endless.emplace_back("--audits=1000000");
    local_nodes::process bank{endless};
    // Two kills in three hit the running bank, and the third its start.
    auto stored = books.list();
    if (round % 3 != 2)
      eventually([&] {
        auto now = books.list();
        return !now.empty()
               && (stored.empty() || now.back().key > stored.back().key);
      });
    std::this_thread::sleep_for(
      std::chrono::microseconds{chance.below(80'000)});
    bank.signal(SIGKILL);
    REQUIRE(bank.wait() == 128 + SIGKILL);
    REQUIRE_THAT(rest_of_output(bank), !Contains("WRONG"));
    auto before = std::exchange(clock, audit(books));
    REQUIRE((round % 3 == 2 ? clock >= before : clock > before));
  }
  local_nodes::process bank{command};
  CHECK_THAT(rest_of_output(bank),
             Contains("Resumed from snapshot") && Contains("right total"));
  CHECK(bank.wait() == 0);
  causal_snapshots({"verify", books.path});
}

} // namespace

TEST_CASE("the bank resumes after kill -9 at random moments") {
  kill_the_bank(6);
}

TEST_CASE("the bank resumes after each of 100 kills", "[.]") {
  kill_the_bank(100);
}

TEST_CASE_METHOD(temporary_store,
                 "the causal program lists, shows, compares and verifies") {
  CHECK_THAT(causal_snapshots({"list", path}), Contains("no snapshot"));
  CHECK_THAT(causal_snapshots({"show", path}, 2), Contains("has 0 snapshots"));
  {
    snapshot_harness h;
    auto same = h.keep("same \x1b[2J\xff", std::string(100, 's'));
    auto changing = h.keep("changing", -5);
    auto leaving = spawn_skipping_recorder(
      h, "leaving", [changing](message_recorder& self) {
        self.mail(7).delay(1h).send(self.partner = changing);
      });
    save(h, "früh");
    h.kill(changing);
    h.kill(leaving);
    std::array later{h.keep("changing", 6),
                     h.keep("new", std::string(100, 'n'))};
    save(h);
  }
  auto json = [&](const char* command, int status = 0) {
    return nlohmann::json::parse(
      causal_snapshots({command, path, "--json"}, status));
  };
  CHECK_THAT(causal_snapshots({"list", path}), Contains("früh"));
  CHECK(json("list")["snapshots"][1]["key"] == 2);
  CHECK_THAT(causal_snapshots({"show", path, "früh"}),
             Contains("3 states, 1 message in flight") && Contains(" -5 ")
               && Contains("->changing") && Contains("\\x1b[2J")
               && !Contains("\x1b"));
  CHECK(json("show")["states"][0]["value"] == "6");
  CHECK_THAT(causal_snapshots({"diff", path, "2", "1"}),
             Contains("3 changes, 1 state unchanged"));
  CHECK(
    json("diff")["changes"][0].dump()
    == R"({"after":"6","before":"-5","change":"changed","name":"changing"})");
  CHECK(json("verify")["ok"] == true);

  damage(std::string(100, 'n'));
  CHECK_THAT(causal_snapshots({"verify", path}, 1),
             Contains("snapshot 2") && Contains("checksum"));
  CHECK(json("verify", 1)["snapshots"][0]["ok"] == true);
  CHECK_THAT(causal_snapshots({"show", path, "9"}, 2),
             Contains("no snapshot \"9\""));
  CHECK_THAT(causal_snapshots({"list", file("missing")}, 2),
             Contains("No such file"));
  CHECK(!std::filesystem::exists(file("missing")));
  CHECK_THAT(causal_snapshots({"list", CAUSAL_CLI}, 2),
             Contains("not a snapshot store"));
}
