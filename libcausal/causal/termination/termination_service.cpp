#include "causal/termination/termination_service.hpp"

namespace causal::detail {

namespace {

/// Ledgers keep this, and may outlive the network and the service.
class network_host final : public remote_work::host {
public:
  network_host(const std::shared_ptr<network>& net,
               std::optional<remote_work>& work)
    : net_(net), work_(&work) {}

  void send(link_id to, const byte_buffer& letter) override {
    if (auto net = net_.lock())
      net->send(to, topic::termination, letter);
  }

  void post(std::function<void(remote_work&)> task) override {
    if (auto net = net_.lock())
      net->post([work = work_, task = std::move(task)] { task(**work); });
  }

private:
  std::weak_ptr<network> net_;
  std::optional<remote_work>* work_;
};

} // namespace

void termination_service::attach(const std::shared_ptr<network>& net) {
  host_ = std::make_shared<network_host>(net, work_);
  work_.emplace(host_);
}

std::function<void(const computation&, const std::string&)>
termination_service::undertaker() const {
  return [owner = host_](const computation& x, const std::string& failure) {
    if (owner && x.has_spread)
      owner->post(
        [id = x.id(), failure](remote_work& work) { work.end(id, failure); });
  };
}

} // namespace causal::detail
