// Vectors do not grow with the number of restores.

#include "support/temporary_store.hpp"

#include "clock/bulk_max.hpp"

using namespace test;

namespace {

/// Passes a request on, so that the last actor hears of all.
class chain_link final : public causal::event_based_actor {
public:
  chain_link(caf::actor_config& cfg, const std::string& name, caf::actor next)
    : event_based_actor(cfg), next_(std::move(next)) {
    enroll(name, visits_);
  }

  caf::behavior make_behavior() override {
    return {[this](caf::get_atom x) -> caf::result<int32_t> {
      ++visits_;
      if (!next_)
        return visits_;
      std::ignore = mail(x).delegate(next_);
      return caf::delegated<int32_t>{};
    }};
  }

private:
  int32_t visits_ = 0;
  caf::actor next_;
};

} // namespace

TEST_CASE_METHOD(temporary_store,
                 "a restore forgets the runs before the one that it restores") {
  // Each actor has a row to itself, so the vectors are large enough to forget.
  constexpr size_t actors = 20;
  std::vector<causal::stamp> runs;
  for (int32_t run = 1; run <= 5; ++run) {
    CAPTURE(run);
    harness h;
    auto restoration = begin(h);
    caf::actor first;
    for (size_t i = 0; i < actors; ++i) {
      for (size_t skipped = 0; skipped < causal::detail::row_size; ++skipped)
        h.sys.next_actor_id();
      first = h.own(h.sys.spawn<chain_link>(std::to_string(i), first));
    }
    h.value_of(restoration.finish());
    REQUIRE(h.ask<int32_t>(first, caf::get_atom_v) == run);
    auto last = h.value_of(save(h).stamp("0"));
    CHECK(last.vector().entries().size() == (run == 1 ? actors : 2 * actors));
    for (const auto& earlier : runs)
      CHECK(compare(earlier, last)
            == (&earlier == &runs.back() ? causal::order::before
                                         : causal::order::unknown));
    runs.push_back(last);
  }
}
