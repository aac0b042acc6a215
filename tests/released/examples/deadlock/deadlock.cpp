// Three departments each await the approval of the next. The computation misses
// its deadline, and the error says why.

#include <causal/all.hpp>

#include <iostream>

namespace {

using namespace std::chrono_literals;

using office = std::vector<caf::actor>;

class department final : public causal::event_based_actor {
public:
  department(caf::actor_config& cfg, const std::string& name, const office* all,
             size_t next)
    : event_based_actor(cfg), all_(all), next_(next) {
    enroll(name, approvals_);
  }

  caf::behavior make_behavior() override {
    return {[this](const std::string& form) {
      auto promise = make_response_promise<std::string>();
      mail(form)
        .request(all_->at(next_), 2s)
        .await(
          [this, promise](const std::string& approved) mutable {
            ++approvals_;
            promise.deliver(approved);
          },
          [this](const caf::error& reason) { quit(reason); });
      return promise;
    }};
  }

private:
  const office* all_;
  size_t next_;
  int32_t approvals_ = 0;
};

struct config : caf::actor_system_config {
  config() {
    causal::init(*this);
    opt_group{custom_options_, "global"}.add(dot, "dot", "print for Graphviz");
  }

  bool dot = false;
};

} // namespace

int caf_main(caf::actor_system& sys, const config& cfg) {
  const std::vector<std::string> names{"billing", "legal", "sales"};
  office all;
  for (const auto& name : names)
    all.push_back(
      sys.spawn<department>(name, &all, (all.size() + 1) % names.size()));

  causal::termination_options options;
  options.deadline = 300ms;
  auto report = causal::run_computation(
    sys, all[0], caf::make_message(std::string{"order 7"}), options);
  auto why = report ? std::nullopt : causal::explanation_of(report.error());
  if (why)
    std::cout << (cfg.dot ? to_dot(*why)
                          : causal::describe(report.error()) + '\n')
              << std::flush;

  // The first timeout ends a department, and that ends the others.
  auto problem = causal::await_quiescence(sys);
  return why && !why->deadlocks.empty() && !problem ? EXIT_SUCCESS
                                                    : EXIT_FAILURE;
}

CAF_MAIN()
