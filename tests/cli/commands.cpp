#include "random_execution.hpp"

#include "trace/json.hpp"
#include "trace/words.hpp"

#include <catch2/catch.hpp>

#include <functional>
#include <map>
#include <sstream>

using namespace test;
using Catch::Contains;
using Catch::StartsWith;
using trace::as_json;
using trace::export_format;

namespace {

const std::string hostile = "</script><b>{{data}}&amp;\"'<!--]]>";

/// The fixture, with `text` in each place where a user's text can be.
std::string fixture_with(const std::string& text) {
  auto result = fixture();
  for (const auto* own : {"north", "alice", "booked", "audit", "pay, int"})
    result = replaced(result, as_json(own), as_json(text));
  return result;
}

texts lines_of(const std::string& text) {
  texts result;
  std::istringstream in{text};
  for (std::string line; std::getline(in, line);)
    result.push_back(line);
  return result;
}

/// The text between the first `before` and the next `after`.
std::string between(const std::string& text, const std::string& before,
                    const std::string& after) {
  auto at = text.find(before);
  if (at == std::string::npos)
    return {};
  at += before.size();
  return text.substr(at, text.find_first_of(after, at) - at);
}

/// What browser/cones.js expects of one event.
std::string cone_of(const random_execution& truth, size_t x,
                    const std::function<bool(size_t)>& is_drawn) {
  auto distances = truth.distances_to(x);
  std::vector<bool> follows(truth.events.size());
  size_t past = 0;
  size_t future = 0;
  for (size_t i = 0; i < truth.events.size(); ++i) {
    const auto& it = truth.events[i];
    follows[i] = i == x || (it.previous && follows[*it.previous])
                 || (!it.causes.empty() && follows[it.causes.front()]);
    past += i != x && is_drawn(i) && distances[i] ? 1U : 0U;
    future += i != x && is_drawn(i) && follows[i] ? 1U : 0U;
  }
  std::string vector;
  size_t actor = 0;
  for (auto count : truth.clock_of(x))
    if (auto name = random_execution::actor_name(actor++); count > 0)
      vector += trace::concat({name, ":", std::to_string(count), ","});
  return trace::concat(
    {"{name:", as_json(truth.name(x)), ",past:", std::to_string(past),
     ",future:", std::to_string(future), ",vector:{", vector, "}},"});
}

bool lacks_browser() {
  if (!has_browser())
    WARN("Skipped: Chromium was not found");
  return !has_browser();
}

} // namespace

TEST_CASE("why orders two events as a search does, by the fewest messages") {
  for (uint64_t seed = 0; seed < 10; ++seed) {
    random_execution truth{seed, 5, 40};
    auto traces = truth.traces(2);
    auto logs = truth.logs(1);
    auto y = 25 + seed;
    auto distances = truth.distances_to(y);
    for (size_t x = 0; x < y; ++x) {
      CAPTURE(seed, x);
      const auto* order = distances[x] ? "happened before" : "are concurrent";
      auto answer = why(traces, {truth.name(x), truth.name(y)});
      CHECK_THAT(answer, Contains(order));
      CHECK(occurrences(answer, "->") == distances[x].value_or(0));
      CHECK_THAT(why(logs, {truth.name(y), truth.name(x)}),
                 Contains(distances[x] ? "happened after" : order));
    }
  }
}

TEST_CASE("why tells the chain of messages that led to an event") {
  CHECK(why({fixture()}, {"zoë:4"})
        == "zoë:4 has 8 events in its past. A chain of 2 messages led to it.\n"
           R"(
            manager#1:2  spawn alice  (1:5)
spawn    -> alice:1      start  (1:6)
            alice:3      send pay, int = (pay, 30) to zoë  (1:11)
message  -> zoë:3        receive pay, int  (1:28)
            zoë:4        local booked  (1:29)
)");
  CHECK_THAT(why({fixture()}, {"zoë", "zoë:5"}), Contains("the same event"));
  CHECK_THROWS_WITH(why({fixture()}, {"zoë:6"}), Contains("events 1 to 5"));
  CHECK_THROWS_WITH(why({fixture()}, {"ali:1"}), Contains("include \"alice\""));
  CHECK_THROWS_WITH(why({fixture()}, {}), StartsWith("name an event"));
}

TEST_CASE("actors of one name are told apart by their nodes") {
  CHECK_THAT(why({replaced(fixture(), "zoë", "alice")},
                 {"alice@north:3", "alice@south:3"}),
             Contains("happened before"));
}

TEST_CASE("no text in a file acts on a terminal") {
  auto file = fixture_with("\x1B[2J\u009B\a");
  for (const auto& text :
       {why({file}, {"zoë"}), exported({file}, export_format::shiviz),
        check({replaced(file, R"("lamport":9)", R"("lamport":1)")}).text}) {
    CHECK_THAT(text, Contains(R"(\x1b[2J\x9b\x07)"));
    CHECK(text.find_first_of("\x1B\x9B\a") == std::string::npos);
  }
}

TEST_CASE("the export for ShiViz has the clocks that a search finds") {
  random_execution truth{1, 300, 1200};
  auto lines = lines_of(exported(truth.traces(3), export_format::shiviz));
  REQUIRE(lines.size() == 2 + 2 * truth.events.size());
  using clock = std::map<std::string, uint64_t>;
  std::map<std::string, clock> written;
  for (size_t i = 2; i < lines.size(); i += 2) {
    auto host = lines[i].substr(0, lines[i].find(' '));
    std::vector<trace::json_field> fields;
    REQUIRE(trace::read_object(lines[i].substr(host.size()), fields));
    clock entries;
    for (const auto& x : fields)
      entries[x.key] = x.count;
    written[host + ':' + std::to_string(entries[host])] = entries;
  }
  for (size_t x = 0; x < truth.events.size(); ++x) {
    clock expected;
    size_t actor = 0;
    for (auto count : truth.clock_of(x))
      if (auto name = random_execution::actor_name(actor++); count > 0)
        expected[name] = count;
    CHECK(written[truth.name(x)] == expected);
  }
}

TEST_CASE("the export for Perfetto has a forward flow for each message") {
  random_execution truth{2, 6, 200};
  auto json = exported(truth.traces(3), export_format::perfetto);
  std::vector<trace::json_field> fields;
  REQUIRE(trace::read_object(json, fields));
  using moment = std::pair<double, std::string>;
  std::map<moment, std::string> slices;
  std::map<std::string, std::map<std::string, moment>> flows;
  for (const auto& line : lines_of(json)) {
    auto phase = between(line, R"("ph":")", "\"");
    moment at{std::atof(between(line, R"("ts":)", ",}").c_str()),
              between(line, R"("tid":)", ",")};
    if (phase == "X")
      slices[at] = between(line, R"("event":")", "\"");
    if (phase == "s" || phase == "f")
      flows[between(line, R"("id":)", ",")][phase] = at;
  }
  CHECK(slices.size() == truth.events.size());
  std::map<std::string, std::string> causes;
  for (auto& [id, ends] : flows) {
    CHECK(ends["s"].first < ends["f"].first);
    causes[slices.at(ends["f"])] = slices.at(ends["s"]);
  }
  std::map<std::string, std::string> expected;
  for (size_t x = 0; x < truth.events.size(); ++x)
    for (auto cause : truth.events[x].causes)
      expected[truth.name(x)] = truth.name(cause);
  CHECK(causes == expected);
  CHECK(trace::read_object(
    exported({fixture_with(hostile + "\\\n")}, export_format::perfetto),
    fields));
}

TEST_CASE("a picture has the cut and the messages that cross it") {
  for (uint64_t seed = 0; seed < 30; ++seed) {
    CAPTURE(seed);
    random_execution truth{seed, 6, 80};
    auto svg = drawn(truth.traces(2), "out.svg");
    constexpr size_t in_legend = 1;
    CHECK(occurrences(svg, "<title>p") == truth.events.size());
    CHECK(occurrences(svg, R"(class="arrow flight")")
          == truth.in_flight() + in_legend);
  }
}

TEST_CASE("an actor that ends before a cut or begins after it is cut too") {
  const std::string alice = R"({"kind":"cut","epoch":1,"actor":2,"n":3})";
  const std::string zoe = R"({"kind":"cut","epoch":3,"actor":1,"n":2})";
  auto outside = replaced(fixture(), zoe, "");
  CHECK_THAT(drawn({outside}, "out.svg"), Contains("7: 0 in flight"));
  CHECK_THAT(
    drawn({replaced(outside, "1500,", R"(1500,"epoch":3,)")}, "out.svg"),
    Contains("7: 1 in flight"));
  auto ended = replaced(fixture(), alice, "");
  auto first = ended.find(R"({"kind":"receive","actor":2,"n":4)");
  ended.replace(
    first, ended.find(R"({"kind":"end")") - first,
    R"({"kind":"exit","actor":2,"n":4,"lamport":6,"time":1700000000000005500,"logical":0})"
    "\n");
  CHECK_THAT(drawn({ended}, "out.svg"), Contains("7: 1 in flight"));
}

TEST_CASE("options choose a part of the trace") {
  auto events_in = [](const trace::excerpt_options& part) {
    std::string result;
    for (const auto& line : lines_of(drawn({fixture()}, "out.svg", part)))
      if (auto name = between(line, "<title>", " <");
          trace::contains(name, ":") && line[1] == 'c')
        result += name + ' ';
    return result;
  };
  constexpr trace::snapshot_number seventh{7};
  CHECK(events_in({{"man*"}})
        == "manager#1:1 manager#1:2 manager#1:3 manager#1:4 ");
  CHECK(events_in({{"alice"}, {}, {}, 1, 2}) == "alice:2 alice:3 ");
  CHECK(events_in({{}, "zoë:4", {}, 0, 3}) == "zoë:3 zoë:4 zoë:5 ");
  CHECK(events_in({{}, {}, seventh, 0, 2}) == "alice:3 zoë:3 ");
  CHECK_THAT(drawn({fixture()}, "out.svg", {{}, {}, {}, 10}),
             !Contains("snapshot 7") && !Contains("north leads")
               && Contains("audit: south leads (term 2)"));
  CHECK_THAT(drawn({fixture()}, "out.svg", {{"alice"}}),
             Contains("snapshot 7: 1 in flight (0 drawn)"));
  CHECK_THROWS_WITH(events_in({{"bob"}}), StartsWith("no actor matches"));
  CHECK_THROWS_WITH(events_in({{}, {}, {}, 14}), Contains("lower --skip"));
  CHECK_THROWS_WITH(events_in({{}, {}, trace::snapshot_number{8}}),
                    Contains("their last is 7"));
}

TEST_CASE("of two changes of leader in one place, the later has the caption") {
  const std::string last
    = R"({"kind":"leader","election":"audit","leader":"south")";
  auto vacancy
    = R"({"kind":"leader","election":"audit","leader":"","term":0,"time":1700000000000009999})"
      + ('\n' + last);
  CHECK_THAT(drawn({replaced(fixture(), last, vacancy)}, "out.svg"),
             Contains("south leads (term 2)</text>")
               && Contains("no leader</title>")
               && !Contains("no leader</text>"));
}

TEST_CASE("an output that cannot be right is refused") {
  CHECK_THROWS_WITH(drawn({fixture()}, "out.png"), Contains(".html or .svg"));
  CHECK_THROWS_WITH(drawn({fixture()}, "absent/out.svg"),
                    StartsWith("cannot write absent/out.svg"));
  CHECK_THROWS_WITH(
    drawn({"a {\"a\":2}\nstep\na {\"a\":2}\nstep\n"}, "out.svg"),
    StartsWith("1:3: repeat") && Contains("2 problems"));
  trace::request onto_input{trace::action::export_to};
  onto_input.output_file = "1";
  CHECK_THROWS_WITH(run(onto_input, {fixture()}), Contains("is an input"));
}

TEST_CASE("in a browser, the page zooms, searches, filters and shows clocks") {
  if (!lacks_browser())
    CHECK(browse(drawn({fixture()}, "out.html"), "controls.js", "null")
          == "passed");
}

TEST_CASE(
  "in a browser, hostile labels stay text in the page and the picture") {
  if (lacks_browser())
    return;
  auto file = fixture_with(hostile);
  CHECK(browse(drawn({file}, "out.html"), "hostile.js",
               "{text:" + as_json(hostile) + ",svg:"
                 + as_json(
                   drawn({replaced(file, "done", "\\u0000\\uffff")}, "out.svg"))
                 + "}")
        == "passed");
}

TEST_CASE("in a browser, clocks and cones are right among 100,000 events") {
  if (lacks_browser())
    return;
  random_execution truth{3, 40, 100'000};
  std::string cones;
  for (size_t x : {0U, 51'234U, 99'999U})
    cones += cone_of(truth, x, [](size_t) { return true; });
  CHECK(
    browse(drawn(truth.traces(4), "out.html"), "cones.js", '[' + cones + ']')
    == "passed");
}

TEST_CASE("in a browser, an excerpt knows of what it leaves out") {
  if (lacks_browser())
    return;
  random_execution truth{4, 8, 400};
  constexpr size_t skip = 50;
  constexpr size_t size = 40;
  std::vector<size_t> shown;
  for (size_t x = 0, seen = 0; shown.size() < size; ++x)
    if (truth.events[x].actor < 3 && seen++ >= skip)
      shown.push_back(x);
  std::string cones;
  for (auto x : shown)
    cones += cone_of(truth, x, [&shown](size_t y) {
      return std::binary_search(shown.begin(), shown.end(), y);
    });
  CHECK(
    browse(drawn(truth.traces(1), "out.html", {{"p[0-2]"}, {}, {}, skip, size}),
           "cones.js", '[' + cones + ']')
    == "passed");
}

TEST_CASE("in a browser, the export obeys the rules for an upload to ShiViz") {
  if (lacks_browser())
    return;
  auto awkward = replaced(fixture_with("a b\u00A0\u2028{\"\\\n "), "zoë",
                          "a_b\u3000\\u2028{\\\"\\\\\\n_");
  std::string two_runs
    = "=== x ===\na {\"a\":1}\n\n=== x ===\nb {\"b\":1}\nz\n";
  CHECK(browse("<meta charset=utf-8><body>", "upload.js",
               "[{hosts:[3],events:[14],file:"
                 + as_json(exported({awkward}, export_format::shiviz))
                 + "},{hosts:[1,1],events:[1,1],file:"
                 + as_json(exported({two_runs}, export_format::shiviz)) + "}]")
        == "passed");
}
