// For libFuzzer: a trace or a log, through the readers and all that they feed.

#include "trace/check_report.hpp"
#include "trace/clock_walk.hpp"
#include "trace/event_explainer.hpp"
#include "trace/page.hpp"
#include "trace/perfetto_export.hpp"
#include "trace/reader.hpp"
#include "trace/shiviz_export.hpp"
#include "trace/svg.hpp"
#include "trace/trouble.hpp"

#include <cstdlib>

namespace {

using namespace causal::cli::trace;

std::vector<execution> read(std::string bytes, findings& found) {
  progress silent;
  reader in{{}, found, silent};
  in.add("input", std::move(bytes));
  return std::move(in).finish();
}

/// The export must read back as the same execution.
void round_trip(const std::vector<execution>& runs, const findings& found) {
  progress silent;
  findings found_again;
  try {
    auto again = read(to_shiviz(runs, silent), found_again);
    if (check_report{again, found_again, silent}.json()
        != check_report{runs, found, silent}.json())
      std::abort();
  } catch (const trouble&) {
    std::abort();
  }
}

void use(const execution& run, const findings& found) {
  event_explainer explainer{run, found, 5};
  explainer.why(run.order.back());
  explainer.relate(run.order.front(), run.order.back());
  auto size = run.order.size();
  for (const auto& part :
       {excerpt_options{},
        excerpt_options{{}, {}, {}, size / 3, size / 3 + 1}}) {
    auto plan = lay_out(run, excerpt{run, part});
    to_svg(plan, {}, "");
    to_page(plan, found, "");
  }
}

} // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) try {
  findings found;
  progress silent;
  auto runs = read({data, data + size}, found);
  check_report{runs, found, silent}.text();
  if (found.problem_count() > 0)
    return 0;
  to_perfetto(runs, silent);
  if (!runs.front().events.empty()) {
    round_trip(runs, found);
    use(runs.front(), found);
  }
  return 0;
} catch (const trouble&) {
  return 0;
}
