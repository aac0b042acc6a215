#pragma once

#include "support/harness.hpp"

namespace test {

/// A member of an election, and what its subscriber has been told.
struct candidate {
  candidate(harness& h, const causal::election_options& options)
    : elector(causal::spawn_election_actor(h.sys, options)),
      subscriber(
        h.spawn([to = elector, told = news](self_ptr self) -> caf::behavior {
          self->mail(caf::subscribe_atom_v).send(to);
          return {[=](const causal::leadership& x) { told.put(x); }};
        })) {}

  candidate(harness& h, const std::string& name, int64_t priority,
            const std::string& election = "default")
    : candidate(h, {election, name, priority}) {}

  /// Reads the news up to the election of `leader` in a term above `after`.
  causal::leadership await(const std::string& leader,
                           causal::term after = {}) const {
    for (;;)
      if (auto x = news.take(); x.leader == leader && x.term > after)
        return x;
  }

  channel<causal::leadership> news;
  caf::actor elector;
  caf::actor subscriber;
};

/// Makes singletons that answer `get_atom` with the name of their leader, and
/// keeps count of them. Copies share the counts.
struct singleton_probe {
  caf::actor singleton(harness& h, const caf::actor& elector) const {
    auto make = [*this, &sys = h.sys](const causal::leadership& x) {
      *overlaps += ++*alive > 1 ? 1 : 0;
      return sys.spawn([*this, name = x.leader](self_ptr self) {
        return instance(self, name);
      });
    };
    return h.own(causal::spawn_singleton(h.sys, elector, make));
  }

  /// The stamp of each number that has come, or an empty one.
  channel<std::pair<int32_t, causal::stamp>> numbers;
  /// Holds an instance that is sent `open_atom`.
  gate hold;
  std::shared_ptr<std::atomic<int>> alive
    = std::make_shared<std::atomic<int>>();
  std::shared_ptr<std::atomic<int>> overlaps
    = std::make_shared<std::atomic<int>>();

private:
  caf::behavior instance(self_ptr self, const std::string& name) const {
    self->set_exit_handler([self, count = alive](caf::exit_msg& x) {
      --*count;
      self->quit(x.reason);
    });
    return {
      [name](caf::get_atom) { return name; },
      [self, to = numbers](int32_t x) {
        to.put({x, self->message_stamp().value_or(causal::stamp{})});
      },
      [at = hold](caf::open_atom) { at.pass(); },
      [self, count = alive](caf::close_atom) {
        --*count;
        self->quit();
      },
    };
  }
};

} // namespace test
