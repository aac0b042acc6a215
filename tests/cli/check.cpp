#include "random_execution.hpp"

#include "support/seeded_random.hpp"

#include "trace/files.hpp"
#include "trace/limits.hpp"
#include "trace/utf8.hpp"
#include "trace/words.hpp"

#include <catch2/catch.hpp>

#include <filesystem>
#include <sstream>

using namespace test;
using Catch::Contains;
using Catch::StartsWith;

namespace {

/// "zoë:1" and "zoë:2" are each concurrent with one or two events of "al".
const std::string small_log = R"(al {"al":1}
sends 🙂
zoë {"zoë":1}
starts
zoë {"zoë":2, "al":1}
receives
al {"al":2}
ends
)";
const std::string small_summary = summary(2, 4, 3);
const std::string clock_first = R"((?<host>\S*) (?<clock>{.*})\n(?<event>.*))";

std::string in_utf16(std::string_view text, bool is_big_endian) {
  std::string result;
  auto add = [&](char32_t unit) {
    result += static_cast<char>(is_big_endian ? unit >> 8U : unit);
    result += static_cast<char>(is_big_endian ? unit : unit >> 8U);
  };
  while (!text.empty()) {
    auto [value, size] = trace::first_of(text);
    if (value > 0xFFFF)
      add(0xD7C0 + (value >> 10U));
    add(value > 0xFFFF ? 0xDC00 + (value & 0x3FFU) : value);
    text.remove_prefix(size);
  }
  return result;
}

/// The fixture's two traces.
texts both_nodes() {
  auto all = fixture();
  auto second = all.rfind(R"({"format")");
  return {all.substr(0, second), all.substr(second)};
}

void require_problem(const std::string& file, const std::string& beginning) {
  auto result = check({file});
  CHECK(result.has_finding);
  CHECK_THAT('\n' + result.text, Contains('\n' + beginning));
  CHECK_THAT(check_json({file}), Contains(R"("concurrent_pairs":null)"));
}

} // namespace

TEST_CASE("merged traces have as many concurrent pairs as a search finds") {
  for (uint64_t seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    // The larger ones need clocks of several blocks.
    auto actors = seed % 30 == 0 ? 600 + seed : 3 + seed % 7;
    random_execution truth{seed, actors, 5 * actors + 30};
    CHECK(check_json(truth.traces(1 + seed % 3)) == truth.summary());
  }
}

TEST_CASE("merged logs have as many concurrent pairs as a search finds") {
  for (uint64_t seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    auto actors = seed == 3 ? 300 : 3 + seed % 7;
    random_execution truth{seed, actors, 3 * actors + 30, 1 + seed % 4};
    CHECK(check_json(truth.logs(1 + seed % 3)) == truth.summary());
  }
}

TEST_CASE("a log passes exactly if its clocks obey the definition") {
  using clock = std::vector<size_t>;
  constexpr size_t actors = 4;
  size_t passed = 0;
  for (uint64_t seed = 0; seed < 400; ++seed) {
    CAPTURE(seed);
    random_execution truth{seed, actors, 16, 2};
    std::vector<std::vector<clock>> clocks(actors);
    for (size_t x = 0; x < truth.events.size(); ++x)
      clocks[truth.events[x].actor].push_back(truth.clock_of(x));
    seeded_random chance{seed};
    auto& victim = clocks[chance.below(actors)];
    victim[chance.below(victim.size())][chance.below(actors)] = chance.below(5);
    auto is_right = true;
    auto demand_before = [&](const clock& x, const clock& y, size_t owner) {
      is_right
        &= x[owner] < y[owner]
           && std::equal(x.begin(), x.end(), y.begin(), std::less_equal<>{});
    };
    std::string log;
    for (size_t a = 0; a < actors; ++a) {
      for (size_t i = 0; i < clocks[a].size(); ++i) {
        const auto& own = clocks[a][i];
        is_right &= own[a] == i + 1;
        log += random_execution::actor_name(a);
        for (size_t b = 0; b < actors; ++b) {
          log += trace::concat({b == 0 ? " {\"" : ",\"",
                                random_execution::actor_name(b),
                                "\":", std::to_string(own[b])});
          if (auto known = b == a ? i : own[b]; known > clocks[b].size())
            is_right = false;
          else if (known > 0)
            demand_before(clocks[b][known - 1], own, a);
        }
        log += "}\nstep\n";
      }
    }
    CHECK(check({log}).has_finding == !is_right);
    passed += is_right ? 1 : 0;
  }
  CHECK(passed > 40);
  CHECK(passed < 360);
}

TEST_CASE("the public logs have their known values") {
  auto folder = source_path("../shared/data/shiviz/");
  if (!trace::is_file(folder + "chord.log")) {
    WARN("Skipped: there is no " << folder);
    return;
  }
  auto expect = [&](const char* name, const trace::log_syntax& syntax,
                    const std::string& values) {
    CAPTURE(name);
    trace::request args{trace::action::export_to, {}, syntax};
    auto log = trace::load(folder + name);
    CHECK(check_json({log}, syntax) == values);
    CHECK(check_json({run(args, {log}).text}) == values);
  };
  expect("chord.log", {}, summary(8, 1235, 15896));
  expect("simpledb.log", {}, summary(5, 509, 16937));
  expect("simpledb.log", {R"((?<event>.*)\n(?<host>\S*) (?<clock>{.*}))"},
         summary(5, 509, 16937));
  expect("reliable-broadcast.log",
         {R"(/user/(?<host>\w+)\] (?<clock>.*\}) (?<event>.*))"},
         summary(4, 116, 2044));
  expect("facebook-multiple.log",
         {R"((AM|PM) (?<event>.*)\n(?<host>\w*) (?<clock>.*))",
          "^=== (?<trace>.*) ===$"},
         replaced(summary(4, 47, 68), "}]",
                  R"(},{"hosts":4,"events":41,"concurrent_pairs":62}])"));
}

TEST_CASE("each flaw in a log is reported with its line") {
  auto [from, to, problem]
    = GENERATE(table<std::string, std::string, std::string>({
      {R"({"al":2})", R"({"al":4})", R"(1:7: gap: "al" lacks events 2 to 3)"},
      {R"({"al":2})", R"({"al":1})", R"(1:7: repeat: "al:1" is also at 1:1)"},
      {R"({"al":1})", R"({"al":1,"zoë":1})", "1:7: shrinking entry"},
      {R"({"al":1})", R"({"al":1,"zoë":2})", "1:1: cycle"},
      {R"({"al":2})", R"({"al":2,"bo":1})", "1:7: unknown host"},
      {R"({"al":2})", R"({"al":2,"zoë":3})", "1:7: unknown event"},
      {R"({"al":2})", R"({"zoë":2})", "1:7: bad clock"},
      {R"({"al":2})", R"({"al":-2})", "1:7: bad clock"},
      {R"({"al":2})", R"({"al":4294967298})", "1:7: bad clock"},
      {R"({"al":2})", R"({"al":2,"al":2})", "1:7: bad clock"},
      {R"({"al":2})", R"({al:2})", "1:7: bad clock"},
    }));
  CAPTURE(to);
  require_problem(replaced(small_log, from, to), problem);
}

TEST_CASE("each flaw in a trace is reported with its line") {
  const std::string cause = R"("cause":{"actor":2,"n":5})";
  auto [from, to, problem]
    = GENERATE_REF(table<std::string, std::string, std::string>({
      {R"("n":4,"lamport":12)", R"("n":5,"lamport":12)", "1:19: gap"},
      {R"("n":4,"lamport":12)", R"("n":3,"lamport":12)", "1:19: repeat"},
      {R"("lamport":12)", R"("lamport":11)", "1:19: shrinking entry"},
      {R"("lamport":11)", R"("lamport":10)", "1:18: shrinking entry"},
      {"12000,", "10000,", "1:19: shrinking entry: the dense time"},
      {cause, R"("cause":{"actor":1,"n":4})", "1:18: cycle"},
      {cause, R"("cause":{"actor":9,"n":1})", "1:18: unknown host"},
      {cause, R"("cause":{"actor":2,"n":6})", "1:18: unknown event"},
      {R"("actor":2,"n":3})"
       "\n",
       R"("actor":2,"n":8})"
       "\n",
       "1:13: unknown event"},
      {cause, R"("cause":7)", R"(1:18: bad line: "cause.actor" must be)"},
      {R"("lamport":12)", R"("lamport":"12")", "1:19: bad line"},
      {R"("lamport":12)", "", "1:19: bad line: it is not JSON"},
    }));
  CAPTURE(to);
  require_problem(replaced(fixture(), from, to), problem);
}

TEST_CASE("only the first problems are listed, and all are counted") {
  std::string log;
  for (int n = 2; n <= 300; n += 2)
    log += "a {\"a\":" + std::to_string(n) + "}\nstep\n";
  CHECK(occurrences(check({log}).text, "gap")
        == trace::limits::listed_problems);
  CHECK_THAT(
    check_json({log}),
    Contains(R"("problem_count":150,"problems":[{"file":"1","line":1,)"));
}

TEST_CASE("the trace of version 1 is read, from one file or from two") {
  CHECK(check_json({fixture()}) == summary(3, 14, 10));
  CHECK(check_json(both_nodes()) == summary(3, 14, 10));
  CHECK(check(both_nodes()).notes.empty());
}

TEST_CASE("a trace that was cut short at any byte opens, with a note") {
  auto files = both_nodes();
  auto whole = files[1];
  for (auto size = whole.find('\n'); size + 1 < whole.size(); ++size) {
    CAPTURE(size);
    files[1] = whole.substr(0, size);
    auto result = check(files);
    REQUIRE_FALSE(result.has_finding);
    REQUIRE(std::any_of(result.notes.begin(), result.notes.end(), [](auto& x) {
      return trace::starts_with(x, "2: note: the trace was cut short");
    }));
  }
}

TEST_CASE("a cause that was dropped or not given is a note") {
  auto files = both_nodes();
  CHECK_THAT(check({files[0]}).notes.at(0),
             Contains("1 event (line 16): the trace of b2 was not given"));
  files[1].erase(files[1].find(R"({"kind":"local")"));
  files[1] += R"({"kind":"end","dropped":3,"reason":"the file is full"})";
  auto result = check(files);
  CHECK_FALSE(result.has_finding);
  CHECK(result.notes.at(0)
        == "2: note: the recorder dropped 3 lines: the file is full");
  CHECK_THAT(result.notes.at(1), Contains("the trace of b2 ends too early"));
  CHECK_THAT(why(files, {"zoë:3", "alice:4"}), Contains("happened before"));
}

TEST_CASE("files as people have them read like clean ones") {
  auto clean = GENERATE(
    as<std::string>{}, small_log, fixture(), clock_first + "\n\n" + small_log,
    clock_first + "\n--\n" + small_log + "--\n" + small_log,
    std::string{"starts\nzoë {\"zoë\":1}\nends\nzoë {\"zoë\":2}\n"});
  auto expected = exported({clean}, trace::export_format::shiviz);
  auto windows = "\xEF\xBB\xBF" + replaced(clean, "\n", "\r\n");
  texts variants{windows,
                 in_utf16(windows, false),
                 in_utf16(windows, true),
                 in_utf16(clean, false),
                 replaced(clean, "\n", "\r"),
                 replaced(clean, "\n", " \t\n"),
                 clean.substr(0, clean.size() - 1),
                 "\n \n" + clean + "\n\n",
                 replaced(clean, "}\n", "}\n\n"),
                 "Run of Monday\n" + clean};
  for (const auto& variant : variants) {
    CAPTURE(variant);
    CHECK(exported({variant}, trace::export_format::shiviz) == expected);
    CHECK(check({variant}).notes.size() == (&variant == &variants.back()));
  }
}

TEST_CASE("logs in related layouts need no option") {
  CHECK(check_json({replaced(small_log, "starts", "")}) == small_summary);
  CHECK(check_json({replaced(small_log, "\"", "\\\"")}) == small_summary);
  CHECK(check_json({replaced(small_log, "al {", "1700000000 al {")})
        == small_summary);
  CHECK(check_json({clock_first + '\n' + small_log}) == small_summary);
  auto two_runs = [](const std::string& host, const std::string& date) {
    auto run = " \n=== Execution #" + date + "  ===\n" + host + " {\"" + host
               + "\":1}\nstarts\n";
    return run + run;
  };
  CHECK(occurrences(check_json({two_runs("a", "Mon Jan 2 10:00:00"),
                                two_runs("b", "Mon Jan 2 10:00:01")}),
                    R"({"hosts":2,"events":2,"concurrent_pairs":1})")
        == 2);
}

TEST_CASE("a pattern takes any script for a word, and may ask for a space") {
  CHECK(check_json({"zoë {\"zoë\":1} \n李 {\"李\":1} starts\n"},
                   {R"(^(?<host>\w+) (?<clock>{.*}) (?<event>.*))"})
        == summary(2, 2, 1));
}

TEST_CASE("unmatched lines and bytes that are not UTF-8 are noted") {
  CHECK(check({replaced(small_log, "starts\n", "starts\nat 1\n\nat 2\n")}).notes
        == texts{"1: note: the pattern did not match 2 lines (the first on "
                 "line 5)"});
  auto legacy = replaced(small_log, "ë", "\xEB");
  CHECK(check_json({legacy}) == small_summary);
  CHECK_THAT(check({legacy}).notes.at(0),
             Contains("4 bytes (the first on line 3) as Latin-1"));
}

TEST_CASE("a useless pattern is refused with the reason") {
  CHECK_THROWS_WITH(check({small_log}, {"(?<host>x)(?<clock>y)(?<event>z)"}),
                    StartsWith("the pattern matches nothing in 1 (line 1 is"));
  CHECK_THROWS_WITH(check({small_log}, {"(?<host>.)(?<event>.)"}),
                    Contains("lacks the group (?<clock>...)"));
  CHECK_THROWS_WITH(check({small_log}, {"(?<host>"}),
                    StartsWith("the pattern is not a regular expression"));
  CHECK_THROWS_WITH(check({small_log}, {"", "["}),
                    StartsWith("the delimiter is not a regular expression"));
  CHECK_THROWS_WITH(check({"\n" + std::string(60, 'a') + "! {}\n"},
                          {R"((?<host>(a+)+) (?<clock>{.*})(?<event>))"}),
                    StartsWith("1:2: the pattern backtracks too much"));
  CHECK_THROWS_WITH(check({std::string(1'000'000, 'a') + " x {}\n"},
                          {R"((?<host>[^ ]*) (?<clock>{.*})(?<event>y))"}),
                    StartsWith("1:1: the pattern backtracks too much"));
}

TEST_CASE("input that cannot be read is refused with the reason") {
  CHECK_THROWS_WITH(check({" \n"}), StartsWith("the input is empty"));
  CHECK_THROWS_WITH(check({"Dear reader\n"}), Contains("with --regex"));
  CHECK_THROWS_WITH(check({"\x1F\x8B\x08"}), Contains("unpack it"));
  CHECK_THROWS_WITH(check({fixture(), small_log}), Contains("do not merge"));
  CHECK_THROWS_WITH(check({fixture(), fixture()}), Contains("each trace once"));
  CHECK_THROWS_WITH(
    check({replaced(fixture(), R"("version":1)", R"("version":2)")}),
    StartsWith("1:1: the trace has version 2"));
}

TEST_CASE("input past a limit is refused") {
  namespace limits = trace::limits;
  CHECK_THROWS_WITH(check({std::string(limits::line_bytes + 1, 'x')}),
                    StartsWith("1:1: the line is over the limit of 16 MiB"));
  CHECK_THROWS_WITH(
    check({small_log}, {std::string(limits::pattern_bytes + 1, 'x')}),
    Contains("over the limit of 4,096 bytes"));
  std::string many;
  for (size_t i = 0; i <= limits::executions; ++i)
    many += "=== x ===\na {\"a\":1}\nstep\n";
  CHECK_THROWS_WITH(check({many}), Contains("limit of 10,000 executions"));
  scratch folder;
  auto sparse = folder.write("sparse", "");
  std::filesystem::resize_file(sparse, limits::file_bytes + 1);
  CHECK_THROWS_WITH(run({trace::action::check, {sparse}}, {}),
                    Contains("over the limit of 2 GiB"));
}

TEST_CASE("progress names each stage, and leaves the terminal clean") {
  scratch folder;
  std::ostringstream terminal;
  {
    trace::progress meter{terminal, {}};
    trace::carry_out({trace::action::check, {folder.write("1", fixture())}},
                     meter);
  }
  CHECK_THAT(terminal.str(), Contains("Reading: ") && Contains("Counting: 50%")
                               && Catch::EndsWith("\r\x1B[K"));
}
