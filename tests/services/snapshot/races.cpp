// An actor is white until it passes a cut, and red afterwards. One that is in a
// handler when the cut opens stays white for all of that handler, while the
// others are red already.

#include "support/state_holder.hpp"

using namespace test;

namespace {

/// Tells the test when it is saved, which is when its actor passes a cut.
struct save_probe {
  channel<bool> saved;
};

template <class Inspector>
causal::detail::inspect_result<Inspector> inspect(Inspector& f, save_probe& x) {
  x.saved.put(true);
  return causal::detail::inspect_fields(f, x);
}

/// Holds a white actor in the handler `f`, with the cut open.
struct open_cut : snapshot_harness {
  void start(const std::function<void(self_ptr)>& f) {
    white = spawn([f, hold = hold](self_ptr self) -> caf::behavior {
      return {[=](caf::open_atom) {
                hold.pass();
                f(self);
              },
              [self](caf::close_atom) { self->quit(); }};
    });
    tell(white, caf::open_atom_v);
    hold.await_arrival();
    save_probe probe;
    witness = keep("witness", probe);
    response = ask_later(snapshots, caf::make_message(causal::take_atom_v));
    probe.saved.take();
  }

  causal::snapshot finish() {
    hold.open();
    return value_of(unpack<causal::snapshot>(response.take()));
  }

  gate hold;
  caf::actor white;
  caf::actor witness;
  channel<caf::message> response;
};

} // namespace

TEST_CASE("a white send to a red actor is in flight") {
  open_cut h;
  auto red
    = h.spawn([](self_ptr) -> caf::behavior { return {[](int32_t) {}}; });
  h.start([=](self_ptr self) {
    self->mail(int32_t{1}).send(red);
    self->mail(int32_t{2}).delay(1h).send(red);
  });
  CHECK(h.finish().in_flight().size() == 2);
}

TEST_CASE("the bounce of a red request is not in flight") {
  open_cut h;
  channel<bool> asked;
  auto red = h.spawn([=](self_ptr self) -> caf::behavior {
    return {[=](const caf::actor& to) {
      self->mail(int32_t{1})
        .request(to, patience)
        .then([] {}, [](caf::error&) {});
      asked.put(true);
    }};
  });
  h.start([](self_ptr self) { self->quit(); });
  h.tell(red, h.white);
  asked.take();
  CHECK(h.finish().in_flight().empty());
}

TEST_CASE("the lazy child of a white actor is in the snapshot") {
  open_cut h;
  h.start([](self_ptr self) {
    auto child
      = self->spawn<state_holder<int32_t>, caf::lazy_init>("child", 40);
    self->become([child, self](caf::close_atom) { self->quit(); });
  });
  h.tell(h.white, caf::close_atom_v);
  CHECK(h.finish().names() == lines{"child", "witness"});
}
