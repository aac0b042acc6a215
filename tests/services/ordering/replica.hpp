#pragma once

#include "support/node.hpp"

namespace test {

/// A member whose state is the numbers that it has handled. The test has it run
/// closures, and hears of all that it handles.
class replica {
public:
  class body;

  using numbers = std::vector<int32_t>;

  replica(harness& h, causal::group_options options);

  /// Runs `f` in the actor, and waits for that.
  void run(const std::function<void(body&)>& f) const;

  caf::error try_multicast(int32_t x) const;

  void multicast(int32_t x) const { REQUIRE(try_multicast(x) == caf::error{}); }

  numbers state() const;

  /// Passes over other views.
  causal::group_view await_view(size_t members) const;

  causal::group_view await_status(causal::group_status status) const;

  channel<int32_t> handled;
  channel<causal::group_view> views;
  channel<std::function<void(body&)>> jobs;
  caf::actor handle;
};

class replica::body final : public causal::event_based_actor {
public:
  body(caf::actor_config& cfg, replica outside, causal::group_options options)
    : event_based_actor(cfg), outside_(std::move(outside)) {
    group = causal::join_group(this, std::move(options), state);
  }

  caf::behavior make_behavior() override {
    return {
      [this](int32_t x) {
        state.push_back(x);
        if (reaction)
          reaction(*this, x);
        outside_.handled.put(x);
      },
      [this](const causal::group_view& x) { outside_.views.put(x); },
      [this](caf::ok_atom) { outside_.jobs.take()(*this); },
    };
  }

  void on_exit() override { reaction = nullptr; }

  causal::ordered_group group;
  numbers state;
  std::function<void(body&, int32_t)> reaction;

private:
  replica outside_;
};

inline replica::replica(harness& h, causal::group_options options) {
  handle = h.own(h.sys.spawn<body>(*this, std::move(options)));
}

inline void replica::run(const std::function<void(body&)>& f) const {
  channel<bool> done;
  jobs.put([&f, done](body& self) {
    f(self);
    done.put(true);
  });
  caf::anon_send(handle, caf::ok_atom_v);
  done.take();
}

inline caf::error replica::try_multicast(int32_t x) const {
  caf::error result;
  run([&](body& self) { result = self.group.multicast(x); });
  return result;
}

inline replica::numbers replica::state() const {
  numbers result;
  run([&result](body& self) { result = self.state; });
  return result;
}

inline causal::group_view replica::await_view(size_t members) const {
  for (;;)
    if (auto x = views.take(); x.active() && x.members.size() == members)
      return x;
}

inline causal::group_view
replica::await_status(causal::group_status status) const {
  for (;;)
    if (auto x = views.take(); x.status == status)
      return x;
}

inline causal::group_options named(std::string member,
                                   causal::group_order order
                                   = causal::group_order::total) {
  return {"g", std::move(member), order};
}

/// Has each of `all` multicast `count` numbers, each after its own last, and
/// waits until all have handled all.
inline void multicast_all(const std::vector<replica>& all, int32_t count) {
  for (size_t i = 0; i < all.size(); ++i) {
    auto first = static_cast<int32_t>(i) * count;
    all[i].run([=](replica::body& self) {
      self.reaction = [=](replica::body& x, int32_t last) {
        if (last >= first && last + 1 < first + count)
          std::ignore = x.group.multicast(last + 1);
      };
      std::ignore = self.group.multicast(first);
    });
  }
  for (const auto& x : all)
    for (size_t i = 0; i < all.size() * static_cast<size_t>(count); ++i)
      x.handled.take();
}

} // namespace test
