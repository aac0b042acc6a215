// Runs the programs of docs/tutorial.md, and holds the page against them.

#include "support/scratch.hpp"

#include <local_nodes/process.hpp>
#include <local_nodes/reserved_port.hpp>

#include <catch2/catch.hpp>

#include <array>

using Catch::Contains;
using Catch::EndsWith;
using local_nodes::process;

namespace {

using words = std::vector<std::string>;

constexpr std::chrono::seconds patience{60};

struct relay : test::scratch {
  words step(int number, const words& options = {}) const {
    words result{"env", "-C", file(""), CAUSAL_RELAY, std::to_string(number)};
    result.insert(result.end(), options.begin(), options.end());
    return result;
  }

  /// Also checks that the runners and the baton agree in each snapshot.
  static std::string output_of(const words& command) {
    process program{command};
    std::string result;
    while (auto line = program.read_line(patience)) {
      if (line->find("baton") != std::string::npos)
        CHECK_THAT(*line,
                   Contains(" says " + std::to_string(std::stoi(*line)) + ' '));
      result += *line + '\n';
    }
    INFO(result);
    REQUIRE_THAT(result, !Catch::Equals(""));
    CHECK(program.wait() == 0);
    return result;
  }

  /// Kills the program once it has stored a snapshot.
  static void interrupt(const words& command) {
    process program{command};
    for (std::string line; line.find(" legs ") == std::string::npos;) {
      auto next = program.read_line(patience);
      REQUIRE(next);
      line = *next;
    }
  }

  static void check_resumes(const words& command) {
    CHECK_THAT(output_of(command),
               Contains("the race goes on\n") && EndsWith(finish));
  }

  static constexpr const char* finish = "\n60 legs are run\n";
};

} // namespace

TEST_CASE_METHOD(relay, "the tutorial's first two steps print what it says") {
  CHECK_THAT(test::contents_of(CAUSAL_TUTORIAL),
             Contains("```\n" + output_of(step(GENERATE(1, 2))) + "```"));
}

#if CAUSAL_HAS_STATE_CLASSES
TEST_CASE_METHOD(relay, "the tutorial's state class prints what it says") {
  CHECK_THAT(test::contents_of(CAUSAL_TUTORIAL),
             Contains("```\n" + output_of(step(6)) + "```"));
}
#endif

TEST_CASE_METHOD(relay, "the tutorial's snapshots find the baton") {
  CHECK_THAT(output_of(step(3)),
             Contains("the baton says") && EndsWith(finish));
}

TEST_CASE_METHOD(relay, "the tutorial's race goes on after kill -9") {
  interrupt(step(4));
  check_resumes(step(4));
}

TEST_CASE_METHOD(relay, "the tutorial's race runs and resumes on three nodes") {
  std::array<local_nodes::reserved_port, 3> ports;
  auto peers = "--causal.peers=" + ports[0].address() + ',' + ports[1].address()
               + ',' + ports[2].address();
  auto node = [&](size_t index) {
    words options{"--causal.listen=" + std::to_string(ports[index].number()),
                  peers};
    if (index > 0)
      options.emplace_back("--helper");
    return step(5, options);
  };
  {
    process first{node(1)};
    process second{node(2)};
    interrupt(node(0));
    for (auto* helper : {&first, &second})
      CHECK_THAT(helper->read_line(patience).value_or(""),
                 EndsWith("concurrent"));
  }
  SECTION("all three start again") {
    process first{node(1)};
    process second{node(2)};
    check_resumes(node(0));
  }
  SECTION("one finishes alone") {
    check_resumes(step(5));
  }
}

TEST_CASE_METHOD(relay, "the tutorial's race waits for its helpers' peers") {
  std::array<local_nodes::reserved_port, 3> ports;
  auto listen = [&](size_t index) {
    return "--causal.listen=" + std::to_string(ports[index].number());
  };
  auto peer
    = [&](size_t index) { return "--causal.peers=" + ports[index].address(); };
  auto after_a_while = step(5, {listen(2), peer(1), "--helper"});
  after_a_while.insert(after_a_while.begin(),
                       {"sh", "-c", R"(sleep 2; exec "$@")", "sh"});
  process late{after_a_while};
  process early{step(5, {listen(1), peer(2), "--helper"})};
  CHECK_THAT(output_of(step(5, {listen(0), peer(1)})), EndsWith(finish));
}
