// Markers do not count what an actor has sent before it declared its first
// channel. An actor that passes a cut sends its markers first and reports its
// mailbox next, so the cut must not count as complete between the two.

#include "support/harness.hpp"

#include "core/actor_context.hpp"

using namespace test;

namespace {

namespace lib = causal::detail;

/// Closes its cut by markers at the first moment at which that is complete.
///
/// The coordinator calls `on_progress` on the actor's own thread, right after
/// the markers are sent. So the actor stands still between its two steps while
/// this observer looks, which a snapshot actor would hit only by chance.
class eager_observer final : public lib::cut_observer {
public:
  explicit eager_observer(lib::cut_coordinator& cuts) : cuts_(&cuts) {}

  std::shared_ptr<const lib::cut_scope> scope() const override {
    auto result = std::make_shared<lib::cut_scope>();
    result->by_markers = true;
    return result;
  }

  void on_passed(caf::actor_id) override {}

  void on_actor(lib::actor_record&&) override {}

  void on_state(lib::record_ptr&&) override {}

  void on_message(lib::message_record&& x) override {
    numbers_.insert(x.content.get_as<int32_t>(0));
  }

  void on_progress() override {
    if (!cuts_->complete())
      return;
    cuts_->close(*this);
    in_flight.put(numbers_);
  }

  /// Gets the numbers that were reported before the cut closed.
  channel<std::set<int32_t>> in_flight;

private:
  lib::cut_coordinator* cuts_;
  std::set<int32_t> numbers_;
};

} // namespace

TEST_CASE("a cut by markers stays open until undeclared mail is reported") {
  harness h;
  gate hold;
  auto actor = h.spawn([hold](self_ptr self) -> caf::behavior {
    return {
      [hold, self](caf::open_atom) {
        self->mail(int32_t{1}).send(caf::actor{self});
        self->mail(int32_t{2}).send(caf::actor{self});
        self->declare_channel(caf::actor{self});
        hold.pass();
      },
      [](int32_t) {},
    };
  });
  h.tell(actor, caf::open_atom_v);
  hold.await_arrival();

  // The actor is in a handler, so it will pass the cut on its own thread.
  auto& cuts = lib::runtime::of(h.sys)->cuts();
  auto observer = std::make_shared<eager_observer>(cuts);
  std::vector<lib::pinned_context> actors;
  cuts.enqueue(observer);
  CHECK(cuts.try_open(*observer, actors));
  for (const auto& x : actors)
    lib::cut_hook::visit(*x.context);
  hold.open();
  CHECK(observer->in_flight.take() == std::set<int32_t>{1, 2});
}
