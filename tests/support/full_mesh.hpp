#pragma once

#include "support/node.hpp"

#include <thread>

namespace test {

using causal::errc;
using causal::explanation;
using causal::termination_algorithm;
using causal::termination_report;

inline causal::termination_options by_each_algorithm() {
  causal::termination_options options;
  options.algorithm = GENERATE(termination_algorithm::weight_throwing,
                               termination_algorithm::snapshot,
                               termination_algorithm::spanning_tree);
  return options;
}

/// One to three nodes that all have links to each other.
class full_mesh {
public:
  explicit full_mesh(size_t size, causal::termination_options options = {})
    : nodes(size),
      detector(causal::spawn_termination_actor(home().sys, options)) {}

  node& home() { return nodes.front(); }

  /// There may be fewer nodes than `index`.
  node& at(size_t index) { return nodes[index % nodes.size()]; }

  /// Returns the handle that node `user` has for an actor of node `owner`.
  caf::actor reach(size_t user, size_t owner, const caf::actor& x) {
    return &at(user) == &at(owner) ? x : at(user).import(at(owner), x);
  }

  /// Spawns an actor on node `owner` that runs `f` for each number.
  template <caf::spawn_options Options = caf::no_spawn_options>
  caf::actor spawn_at(size_t owner, const std::string& name,
                      const std::function<void(self_ptr)>& f) {
    return at(owner).own(at(owner).sys.spawn<hand, Options>(name, f));
  }

  template <class... Deadline>
  channel<caf::message> start(const caf::actor& first, Deadline... limit) {
    return home().ask_later(detector,
                            caf::make_message(causal::run_atom_v, first,
                                              caf::make_message(int32_t{1}),
                                              caf::timespan{limit}...));
  }

  static termination_report report_of(const channel<caf::message>& response) {
    return node::value_of(node::unpack<termination_report>(response.take()));
  }

  static caf::error error_of(const channel<caf::message>& response) {
    auto result = node::unpack<termination_report>(response.take());
    REQUIRE(!result);
    return result.error();
  }

  /// Asks for explanations until one `is_it`.
  explanation
  explain_when(const std::function<bool(const explanation&)>& is_it) {
    explanation result;
    eventually([&] {
      result = home().ask<explanation>(detector, causal::explain_atom_v);
      return is_it(result);
    });
    return result;
  }

  std::deque<node> nodes;
  caf::actor detector;

private:
  class hand final : public causal::event_based_actor {
  public:
    hand(caf::actor_config& cfg, const std::string& name,
         std::function<void(self_ptr)> f)
      : event_based_actor(cfg), f_(std::move(f)) {
      enroll(name, nothing_);
    }

    caf::behavior make_behavior() override {
      set_default_handler(caf::skip);
      return {[this](int32_t) { f_(this); }};
    }

    void on_exit() override { f_ = nullptr; }

  private:
    std::function<void(self_ptr)> f_;
    int32_t nothing_ = 0;
  };
};

/// Returns a handler that sends a number to `next`.
inline std::function<void(self_ptr)> pass_to(const caf::actor& next) {
  return [next](self_ptr self) { self->mail(int32_t{1}).send(next); };
}

} // namespace test
