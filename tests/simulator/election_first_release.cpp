// The state files that the first release has written, on each CAF line.

#include "services/election/state_file.hpp"

#include "support/scratch.hpp"

#include <catch2/catch.hpp>

TEST_CASE("a state file of the first release has the term that its run won") {
  const std::string line = GENERATE("v0", "v1");
  const std::string fixtures = CAUSAL_TEST_DIR "/fixtures/first-release/";
  auto trace = test::contents_of(fixtures + "trace-" + line + "-north.jsonl");
  const std::string key = R"("leader":"north","term":)";
  REQUIRE_THAT(trace, Catch::Contains(key));
  auto won = std::stoull(trace.substr(trace.find(key) + key.size()));

  test::scratch folder;
  auto path = folder.file("state");
  test::write_file(path,
                   test::contents_of(fixtures + "election-" + line + ".state"));
  for (auto expected : {won, won + 1}) {
    causal::detail::state_file file{path, "auditor"};
    REQUIRE(file.open().empty());
    CHECK(file.saved() == causal::term{expected});
    CHECK(file.save(causal::term{expected + 1}).empty());
  }
}
