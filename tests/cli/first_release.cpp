// The traces that the first release has written, on each CAF line.

#include "support.hpp"

#include "trace/files.hpp"

#include <catch2/catch.hpp>

using namespace test;
using Catch::Contains;

TEST_CASE("the traces of the first release are read whole") {
  const std::string line = GENERATE("v0", "v1");
  CAPTURE(line);
  auto stem = source_path("tests/fixtures/first-release/trace-" + line);
  texts both{trace::load(stem + "-north.jsonl"),
             trace::load(stem + "-south.jsonl")};
  auto all = both[0] + both[1];
  auto events = occurrences(all, R"("lamport":)");
  CHECK(check(both).notes.empty());
  // The pairs are as that release has counted them.
  CHECK(check_json(both) == summary(4, events, 100));
  CHECK_THAT(why(both, {"cart:7"}), Contains("zoë's") && Contains("local put"));
  auto picture = drawn(both, "out.svg");
  // The legend has three more dots, and one more arrow.
  CHECK(occurrences(picture, "<circle") == events + 3);
  CHECK(occurrences(picture, "class=\"arrow message\"") == 4 + 1);
  CHECK(occurrences(picture, "class=\"arrow spawn\"") == 1);
  CHECK(occurrences(picture, "class=\"flag\"")
        == occurrences(all, R"("kind":"leader")"));
  CHECK_THAT(picture, Contains("cart:2 restore")
                        && Contains("snapshot 2: 0 in flight")
                        && Contains("127.0.0.1:24702"));
}
