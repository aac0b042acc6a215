// Catch2's main, which also reports skipped tests. Catch2 2 has no skips of its
// own, so a test that lacks its data says `WARN("Skipped: why")` and returns.

#define CATCH_CONFIG_RUNNER
#include <catch2/catch.hpp>

#include <iostream>
#include <set>
#include <string>

namespace {

/// CTest's `SKIP_RETURN_CODE`, for a run in which each test was skipped.
constexpr int all_skipped = 77;

std::set<std::string> started;
std::set<std::string> skipped;

class skip_listener final : public Catch::TestEventListenerBase {
public:
  using TestEventListenerBase::TestEventListenerBase;

  void testCaseStarting(const Catch::TestCaseInfo& test) override {
    TestEventListenerBase::testCaseStarting(test);
    started.insert(test.name);
  }

  bool assertionEnded(const Catch::AssertionStats& stats) override {
    const auto& result = stats.assertionResult;
    if (result.getResultType() == Catch::ResultWas::Warning
        && Catch::startsWith(result.getMessage(), "Skipped:"))
      skipped.insert(currentTestCaseInfo->name);
    return true;
  }
};

} // namespace

CATCH_REGISTER_LISTENER(skip_listener)

int main(int argc, char** argv) {
  auto status = Catch::Session{}.run(argc, argv);
  for (const auto& name : skipped)
    std::cerr << "skipped, not passed: " << name << '\n';
  // Catch2's status is a count of failures, or of the tests that it has listed.
  if (status != 0)
    return status == all_skipped && !started.empty() ? 1 : status;
  return !skipped.empty() && skipped == started ? all_skipped : 0;
}
