// Lets each allocation of the mixin's constructor fail in turn. It is a program
// of its own, since it replaces `operator new`.

#include "core/runtime.hpp"
#include "core/send_scope.hpp"
#include "services/trace/recorder.hpp"
#include "support/scratch.hpp"

#include <causal/all.hpp>

#include <catch2/catch.hpp>

#include <cstdlib>
#include <new>
#include <optional>

namespace {

/// How many more allocations succeed on this thread, if that is limited.
thread_local std::optional<int> allowance;

/// Its constructor runs just before the mixin's.
struct rationed_base : caf::event_based_actor {
  rationed_base(caf::actor_config& cfg, int allocations)
    : event_based_actor(cfg) {
    allowance = allocations;
  }
};

struct rationed final : causal::clocked<rationed_base> {
  rationed(caf::actor_config& cfg, int allocations)
    : clocked(cfg, allocations) {
    allowance.reset();
  }
};

} // namespace

[[gnu::noinline]] void* operator new(size_t size) {
  if (allowance && (*allowance)-- == 0) {
    allowance.reset();
    throw std::bad_alloc{};
  }
  if (auto* block = std::malloc(size > 0 ? size : 1))
    return block;
  throw std::bad_alloc{};
}

void* operator new(size_t size, const std::nothrow_t&) noexcept {
  return std::malloc(size > 0 ? size : 1);
}

[[gnu::noinline]] void operator delete(void* block) noexcept {
  std::free(block);
}

[[gnu::noinline]] void operator delete(void* block, size_t) noexcept {
  std::free(block);
}

TEST_CASE("an actor whose mixin runs out of memory leaves nothing behind") {
  test::scratch folder;
  caf::actor_system_config cfg;
  causal::init(cfg);
  // With a trace, the constructor allocates after it has joined the registry.
  cfg.set("causal.trace.file", folder.file("trace.jsonl"));
  caf::actor_system sys{cfg};
  auto home = causal::detail::runtime::of(sys);
  REQUIRE(causal::detail::recorder::of(*home) != nullptr);
  int failures = 0;
  for (;; ++failures) {
    CAPTURE(failures);
    try {
      sys.spawn<rationed>(failures);
      break;
    } catch (const std::bad_alloc&) {
      REQUIRE(causal::detail::send_scope::innermost() == nullptr);
      REQUIRE(causal::take_snapshot(sys));
    }
  }
  CHECK(failures >= 3);
}
