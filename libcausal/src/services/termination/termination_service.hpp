#pragma once

#include "cluster/network.hpp"
#include "core/runtime.hpp"
#include "services/termination/protocol/remote_work.hpp"

namespace causal::detail {

constexpr topic termination_topic{1};

/// Drives `remote_work` on the network thread.
class termination_service final : public node_service {
public:
  /// Called once, before the network starts.
  void attach(runtime& home, const std::shared_ptr<network>& net);

  /// A number for a new computation. Called on any thread.
  uint64_t next_number() noexcept { return ++started_; }

  /// See `remote_work::begin`.
  weight begin(const computation_id& id, termination_algorithm algorithm,
               computation_ledger::callbacks listener) const {
    return remote_work::begin(host_, id, algorithm, std::move(listener));
  }

  bool on_control_message(link_id from, byte_reader& message) override {
    return work_->receive(from, message);
  }

  void on_down(link_id link, const std::string& loss) override {
    work_->lose(link, loss);
  }

  void on_outgoing(link_id to, envelope& env, const caf::strong_actor_ptr&,
                   const caf::message&, byte_buffer& piggyback) override {
    work_->depart(to, env.share, piggyback);
  }

  void on_incoming(link_id from, byte_reader& piggyback,
                   envelope& env) override {
    env.share = work_->arrive(from, piggyback);
  }

private:
  std::shared_ptr<remote_work::host> host_;
  std::optional<remote_work> work_;
  std::atomic<uint64_t> started_ = 0;
};

} // namespace causal::detail
