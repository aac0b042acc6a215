// Logs and traces in which some of a host's events are missing.

#include "random_execution.hpp"

#include <catch2/catch.hpp>

#include <sstream>

using namespace test;
using Catch::Contains;
using trace::export_format;

namespace {

/// The server's events 3 to 6 are missing.
const std::string sparse_log = R"(server {"server":1}
boot
server {"server":2}
offer
client {"client":1,"server":2}
accept
server {"server":7}
bill
client {"client":2,"server":7}
pay
)";

/// The client has heard from one of the missing events.
const std::string log_with_lost_sender = replaced(
  sparse_log, R"("client":2,"server":7)", R"("client":2,"server":4)");

trace::answer view(const std::string& text, const std::string& file) {
  trace::request args{trace::action::view};
  args.output_file = file;
  return run(args, {text});
}

/// Leaves out each event of a log for which `is_lost` holds.
template <class Predicate>
std::string thinned(const std::string& log, Predicate is_lost) {
  std::string result;
  std::istringstream in{log};
  for (std::string clock, label; getline(in, clock) && getline(in, label);)
    if (!is_lost(std::stoul(label.substr(label.find(' ')))))
      result.append(clock).append("\n").append(label).append("\n");
  return result;
}

} // namespace

TEST_CASE("a log with a gap is drawn, with a note") {
  const std::string gap = "lacks events 3 to 6";
  auto picture = view(sparse_log, "out.svg");
  CHECK(occurrences(picture.text, "<circle") == 5);
  // One more is in the legend.
  CHECK(occurrences(picture.text, "class=\"arrow message\"") == 3);
  CHECK_THAT(picture.text, Contains("server:7 bill") && Contains(gap));
  REQUIRE(picture.notes.size() == 2);
  CHECK_THAT(picture.notes[0], Contains("1:7: note: gap") && Contains(gap));
  CHECK_THAT(view(sparse_log, "out.html").text, Contains(gap));
  CHECK(
    occurrences(exported({sparse_log}, export_format::perfetto), R"("ph":"X")")
    == 5);
}

TEST_CASE("a gap is still a problem to check, and to ShiViz") {
  CHECK(check({sparse_log}).has_finding);
  CHECK_THROWS_WITH(exported({sparse_log}, export_format::shiviz),
                    Contains("1:7: gap"));
  CHECK_THROWS_WITH(why({sparse_log}, {"server:4"}), Contains("in a gap"));
}

TEST_CASE("a message from an event in a gap gets no arrow from another") {
  auto log = log_with_lost_sender;
  CHECK(occurrences(view(log, "out.svg").text, "class=\"arrow message\"") == 2);
  CHECK_THAT(why({log}, {"server:7", "client:2"}), Contains("concurrent"));
  log = replaced(log, R"("client":1,"server":2)", R"("client":1)");
  CHECK_THAT(why({log}, {"server:2", "client:2"}),
             Contains("happened before") && Contains("indirect"));
}

TEST_CASE("gaps in a log leave the order of the other events as it is") {
  for (uint64_t seed = 0; seed < 10; ++seed) {
    random_execution truth{seed, 4, 40};
    std::vector<bool> is_followed(truth.events.size());
    for (const auto& x : truth.events)
      if (x.previous)
        is_followed[*x.previous] = true;
    auto y = 30 + seed;
    auto is_lost = [&](size_t x) {
      return x != y && is_followed[x] && (x + seed) % 3 == 0;
    };
    auto log = thinned(truth.logs(1)[0], is_lost);
    auto distances = truth.distances_to(y);
    size_t past = 0;
    for (size_t x = 0; x < y; ++x) {
      if (is_lost(x))
        continue;
      CAPTURE(seed, x);
      past += distances[x] ? 1U : 0U;
      CHECK_THAT(why({log}, {truth.name(x), truth.name(y)}),
                 Contains(distances[x] ? "happened before" : "are concurrent"));
    }
    CHECK_THAT(why({log}, {truth.name(y)}),
               Contains(" has " + std::to_string(past) + " event"));
    CHECK(occurrences(view(log, "out.svg").text, "<circle")
          == occurrences(log, "step"));
  }
}

TEST_CASE("a trace is drawn whichever event is missing before a host's last") {
  auto whole = random_execution{1, 3, 30}.traces(1)[0];
  auto dots = occurrences(view(whole, "out.svg").text, "<circle");
  size_t tried = 0;
  std::istringstream in{whole};
  for (std::string line; getline(in, line);) {
    auto text = replaced(whole, line + '\n', "");
    if (occurrences(line, "lamport") == 0
        || occurrences(check({text}).text, "gap: ") == 0)
      continue;
    CAPTURE(line);
    ++tried;
    auto picture = view(text, "out.svg").text;
    CHECK(occurrences(picture, "<circle") == dots - 1);
    CHECK_THAT(picture, Contains("note: gap") && Contains("snapshot 1"));
    CHECK(occurrences(exported({text}, export_format::perfetto), R"("ph":"X")")
          == 29);
  }
  CHECK(tried == 27);
}

TEST_CASE("only the first gaps get a note each") {
  std::string log;
  for (int number = 2; number <= 60; number += 2)
    log += "a {\"a\":" + std::to_string(number) + "}\nstep\n";
  auto notes = view(log, "out.svg").notes;
  REQUIRE(notes.size() == 11);
  CHECK_THAT(notes.back(), Contains("30 gaps"));
}

TEST_CASE("in a browser, the keys step over a gap") {
  if (!has_browser())
    WARN("Skipped: Chromium was not found");
  else
    CHECK(browse(view(sparse_log, "out.html").text, "gaps.js", "null")
          == "passed");
}
