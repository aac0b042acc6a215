#include "services/termination/termination_service.hpp"

#include "core/service_actor.hpp"

namespace causal::detail {

namespace {

/// Ledgers keep this alive, and may outlive the network and the service. So it
/// touches `work` only in tasks that the network runs.
class network_host final : public remote_work::host {
public:
  network_host(caf::actor_system& sys, const std::shared_ptr<network>& net,
               std::optional<remote_work>& work)
    : sys_(&sys), net_(net), work_(&work) {}

  void send(link_id to, const byte_buffer& message) override {
    if (auto net = net_.lock())
      net->send(to, termination_topic, message);
  }

  void post(remote_work::task x) override { on_network_thread(std::move(x))(); }

  void post_after(std::chrono::microseconds delay,
                  remote_work::task x) override {
    run_after(*sys_, delay, on_network_thread(std::move(x)));
  }

private:
  /// Returns a function for any thread, which posts `x` to the network thread.
  std::function<void()> on_network_thread(remote_work::task x) const {
    return [weak = net_, work = work_, x = std::move(x)] {
      if (auto net = weak.lock())
        net->post([work, x] { x(**work); });
    };
  }

  caf::actor_system* sys_;
  std::weak_ptr<network> net_;
  std::optional<remote_work>* work_;
};

} // namespace

void termination_service::attach(runtime& home,
                                 const std::shared_ptr<network>& net) {
  host_ = std::make_shared<network_host>(home.system(), net, work_);
  work_.emplace(host_, home.origin());
}

} // namespace causal::detail
