// What a trace holds, and what becomes of it. tests/net/oracle.cpp compares its
// events with the true event graph.

#include "services/ordering/replica.hpp"
#include "services/trace/trace_lines.hpp"
#include "support/candidate.hpp"
#include "support/log_capture.hpp"
#include "support/scratch.hpp"

#include <local_nodes/process.hpp>

#include <unistd.h>

using namespace test;

namespace {

struct traced : scratch {
  configure with(const lines& options = {}) const {
    return [all = options + ("--causal.trace.file=" + path)](auto& cfg) {
      causal::init(cfg);
      parse_options(cfg, all);
    };
  }

  /// The one line with `fields`.
  trace_line sole(const trace_line& fields) const {
    auto found = having(read_trace(path), fields);
    REQUIRE(found.size() == 1);
    return found.front();
  }

  std::string path = file("trace.jsonl");
};

} // namespace

TEST_CASE_METHOD(traced, "a trace has each kind of event, and names") {
  auto with_contents = GENERATE(false, true);
  {
    snapshot_harness h{
      with(with_contents ? lines{"--causal.trace.contents"} : lines{})};
    auto child = [](self_ptr self) -> caf::behavior {
      return {
        [self](const std::string&) { self->quit(caf::exit_reason::kill); }};
    };
    auto kept = h.keep("kept", 1);
    h.take();
    channel<caf::actor> spawned;
    h.run([=](self_ptr self) {
      self->event("a \"label\"\n\xFF \xC3\xA9");
      auto x = self->spawn(child);
      self->mail("secret").send(x);
      spawned.put(x);
    });
    h.await_exit(spawned.take());
    candidate{h, "boss", 1}.await("boss");
  }
  auto all = read_trace(path);
  CHECK(all.front().at("version") == "1");
  CHECK(all.back() == trace_line{{"kind", "end"}, {"dropped", "0"}});
  CHECK(sole({{"kind", "local"}})["label"]
        == "a \"label\"\n\xEF\xBF\xBD \xC3\xA9");
  auto spawn = sole({{"kind", "spawn"}});
  auto child = spawn["child"];
  CHECK(sole({{"kind", "start"}, {"actor", child}})["cause.n"] == spawn["n"]);
  auto send = sole({{"kind", "send"}, {"to", child}});
  CHECK_THAT(send["types"], Catch::Contains("str"));
  CHECK((send["content"].find("secret") != std::string::npos) == with_contents);
  CHECK((contents_of(path).find("secret") != std::string::npos)
        == with_contents);
  CHECK(sole({{"kind", "receive"}, {"actor", child}})["cause.n"] == send["n"]);
  CHECK_THAT(sole({{"kind", "exit"}, {"actor", child}})["reason"],
             Catch::Contains("kill"));
  auto kept = sole({{"name", "kept"}, {"enrolled", "true"}})["actor"];
  CHECK(sole({{"kind", "cut"}, {"actor", kept}})["epoch"]
        == sole({{"kind", "snapshot"}})["epoch"]);
  CHECK(sole({{"kind", "leader"}, {"leader", "boss"}})["mine"] == "true");
}

TEST_CASE_METHOD(traced, "a multicast is one send in the trace") {
  {
    harness h{with()};
    replica a{h, named("a")};
    replica b{h, named("b")};
    b.await_view(2);
    a.multicast(1);
    CHECK((a.handled.take() == 1 && b.handled.take() == 1));
  }
  auto sends = having(read_trace(path), {{"kind", "send"}, {"group", "g"}});
  REQUIRE(sends.size() == 2);
  CHECK(sole({{"kind", "name"}, {"actor", sends[0]["actor"]}})["name"]
        == "body");
  CHECK(sends[0]["types"] == "(state)");
  for (size_t i = 0; i < 2; ++i)
    CHECK(having(read_trace(path), {{"cause.actor", sends[i]["actor"]},
                                    {"cause.n", sends[i]["n"]}})
            .size()
          == i + 1);
}

TEST_CASE_METHOD(traced, "a full trace counts what it leaves out") {
  constexpr size_t events = 20'000;
  auto limit = GENERATE(5000U, 100'000'000U);
  {
    harness h{with({"--causal.trace.max-size=" + std::to_string(limit)})};
    h.await_exit(h.spawn([](self_ptr self) {
      for (size_t i = 0; i < events; ++i)
        self->event(std::string(i == 0 ? 5000 : 1, 'x'));
    }));
  }
  auto all = read_trace(path);
  CHECK(std::filesystem::file_size(path) <= limit);
  // The first and the last line, and the actor's start, name and exit.
  CHECK(all.size() + std::stoul(all.back().at("dropped")) == events + 5);
  CHECK(all.back().count("reason") == (limit == 5000 ? 1 : 0));
  CHECK(all.at(3).at("label") == std::string(1024, 'x') + "\xE2\x80\xA6");
}

TEST_CASE_METHOD(traced, "a trace has the exit that lets its system end") {
  for (int i = 0; i < 20; ++i) {
    {
      harness h{with()};
      h.await_exit(h.spawn([](self_ptr) {}));
    }
    sole({{"kind", "exit"}});
  }
}

TEST_CASE_METHOD(
  traced,
  "a trace overwrites no other file, and its failure stops no service") {
  auto refused = [this](const char* words) {
    log_capture log;
    snapshot_harness h{with()};
    CHECK_THAT(log.line_with(path), Catch::Contains(words));
    auto kept = h.keep("kept", 1);
    CHECK(h.take().names() == lines{"kept"});
    candidate{h, "boss", 1}.await("boss");
    auto store = h.value_of(causal::open_store(file("store")));
    h.value_of(h.value_of(causal::begin_restore(h.sys, *store)).finish());
  };
  SECTION("another file") {
    write_file(path, "notes");
    refused("other than a trace");
    CHECK(contents_of(path) == "notes");
  }
  SECTION("one in use") {
    snapshot_harness first{with()};
    refused("[PID]");
  }
  SECTION("a missing folder") {
    path = file("missing/trace");
    refused("No such file");
  }
  SECTION("an earlier trace") {
    path = file("[PID]");
    for (int i = 0; i < 2; ++i)
      snapshot_harness{with()}.take();
    path = file(std::to_string(getpid()));
    sole({{"kind", "snapshot"}});
  }
}

#ifdef CAUSAL_CLI

TEST_CASE_METHOD(traced,
                 "the traces of a bank's nodes merge, also after kill -9") {
  auto is_killed = GENERATE(false, true);
  auto files = [this] {
    lines result;
    for (const auto& x : std::filesystem::directory_iterator{file("")})
      result.push_back(x.path());
    return result;
  };
  {
    local_nodes::process bank{
      {CAUSAL_BANK, is_killed ? "--nodes=1" : "--nodes=3",
       "--causal.trace.file=" + file("trace"), "--audits=2"}};
    if (is_killed)
      eventually([&] {
        return !files().empty()
               && std::filesystem::file_size(files()[0]) > 50'000;
      });
    else
      CHECK(bank.wait() == 0);
  }
  REQUIRE(files().size() == (is_killed ? 1 : 3));
  lines command{CAUSAL_CLI, "trace", "check", "--json"};
  for (const auto& x : files())
    command.push_back(x);
  local_nodes::process check{command};
  CHECK_THAT(check.read_line(patience).value_or(""),
             Catch::StartsWith(R"({"executions":[{"hosts":)")
               && !Catch::Contains("},{"));
  CHECK(check.wait() == 0);
}

TEST_CASE_METHOD(traced, "the bank's branches trace as its head office does") {
  constexpr size_t limit = 16'384;
  local_nodes::process bank{
    {CAUSAL_BANK, "--nodes=2", "--audits=1", "--causal.trace.file=" + path,
     "--causal.trace.contents",
     "--causal.trace.max-size=" + std::to_string(limit)}};
  REQUIRE(bank.wait() == 0);
  auto files = 0;
  for (const auto& x : std::filesystem::directory_iterator{file("")}) {
    ++files;
    CHECK(x.file_size() <= limit);
    CHECK_THAT(contents_of(x.path()), Catch::Contains(R"("content":)"));
  }
  CHECK(files == 2);
}

#endif
