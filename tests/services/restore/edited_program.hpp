#pragma once

// One program cannot have two types of one name. So a state is written as one
// type and read as another, and a message's type behaves by `is_edited`.

#include "support/temporary_store.hpp"

#include "compat/type_description.hpp"
#include "services/snapshot/archive.hpp"

namespace test {

using causal::detail::field;
using causal::detail::inspect_fields;
using causal::detail::inspect_result;

/// Returns why a stored `x` is refused as a `Now`, or an empty string.
template <class Now, class Was>
std::string refusal_as(const Was& x, Now* result = nullptr) {
  causal::detail::saved_state saved;
  REQUIRE(causal::detail::write_state(x, saved).empty());
  saved.description = causal::detail::describe_state(x);
  REQUIRE(saved.description.size()
          <= causal::detail::type_description::max_encoded_size);
  Now unused{};
  return causal::detail::restore_state(saved, result ? *result : unused);
}

/// Whether the program that runs is the one after the edit.
inline std::atomic<bool> is_edited = false;

/// Stores a message in flight before an edit, and restores it afterwards.
class edited_program : public temporary_store {
public:
  /// Returns why it is refused, or an empty string if it has come back.
  template <class Block, class... Ts>
  std::string refusal_of(const Ts&... xs) {
    auto setup = [](caf::actor_system_config& cfg) {
      port::add_types<Block>(cfg);
      causal::init(cfg);
    };
    return refusal_of(setup, caf::make_message(xs...));
  }

  std::string refusal_of(const configure& setup, const caf::message& x) {
    is_edited = false;
    {
      snapshot_harness h{setup};
      auto receiver = h.keep("receiver", 0);
      auto sender = h.run([=](self_ptr self) { self->send(receiver, x); });
      REQUIRE(save(h).in_flight().size() == 1);
    }
    REQUIRE(restore(setup).empty());
    is_edited = true;
    auto reason = restore(setup);
    is_edited = false;
    return reason;
  }

private:
  std::string restore(const configure& setup) {
    snapshot_harness h{setup};
    auto restoration = begin(h);
    auto receiver = h.keep("receiver", 0);
    auto report = restoration.finish();
    auto loaded = causal::load_snapshot(h.sys, *store, list().back().key);
    CHECK(static_cast<bool>(loaded) == static_cast<bool>(report));
    if (report) {
      CHECK(h.take().in_flight().size() == 1);
      return {};
    }
    check_error(report.error(), causal::errc::type_mismatch, {"\"receiver\""});
    return causal::describe(report.error());
  }
};

} // namespace test
