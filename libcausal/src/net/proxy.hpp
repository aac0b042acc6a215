#pragma once

#include "causal/detail/base/one_copy.hpp"
#include "core/remote_actor.hpp"
#include "core/runtime.hpp"

#include <caf/forwarding_actor_proxy.hpp>

#include <mutex>

namespace causal::detail {

/// A message for another node, on its way to the network thread. It counts as
/// being in this system for as long as this object exists.
struct outgoing_message {
  outgoing_message(std::shared_ptr<runtime> system, envelope sealed) noexcept
    : home(std::move(system)), env(std::move(sealed)) {}

  outgoing_message(const outgoing_message&) = delete;

  outgoing_message& operator=(const outgoing_message&) = delete;

  ~outgoing_message();

  std::shared_ptr<runtime> home;
  envelope env;
  caf::strong_actor_ptr receiver;
  /// Without its content.
  caf::mailbox_element_ptr element;
  caf::message content;
};

/// Stands for an actor on another node. Gives each message from a causal actor
/// its envelope, and passes both to the gateway.
class proxy final : public caf::forwarding_actor_proxy, public remote_actor {
public:
  /// What proxies need from the gateway. These run on the network thread.
  class broker_access {
  public:
    virtual void send(outgoing_message& x) = 0;

    virtual void start_session(const caf::node_id& node) = 0;

    virtual bool has_route(const caf::node_id& node) = 0;

  protected:
    ~broker_access() = default;
  };

  proxy(caf::actor_config& cfg, const caf::actor& broker,
        broker_access* gateway, std::shared_ptr<runtime> home)
    : caf::forwarding_actor_proxy(cfg, broker),
      broker_(broker.address()),
      gateway_(gateway),
      home_(std::move(home)) {}

  /// While this thread delivers a frame: the neighbour that it came from.
  CAUSAL_ONE_COPY static inline thread_local const caf::node_id* last_hop
    = nullptr;

  using caf::forwarding_actor_proxy::enqueue;

  enqueue_result enqueue(caf::mailbox_element_ptr x,
                         run_context* context) override;

  void kill_proxy(run_context* context, caf::error reason) override;

  void expect_mail() override;

  /// Notes that the node is out of reach. `loss` is empty if it lacks the
  /// plugin.
  void set_loss(const std::string& loss);

  /// Fails the computation of `share`, whose message cannot leave, unless the
  /// actor has ended by itself or its node is known to be plain.
  void report_loss(const weight& share);

private:
  /// Drops `x`, whose receiver has ended. If `x` was sent before a cut and the
  /// receiver ended after it, the snapshot must list it as in flight. The
  /// receiver's node decides whether that is so.
  void discard(envelope& env, const caf::mailbox_element& x);

  caf::actor_addr broker_;
  broker_access* gateway_;
  std::shared_ptr<runtime> home_;
  std::atomic<bool> has_session_ = false;
  /// The latest cut when this node heard of the actor's end.
  std::atomic<epoch> ended_after_{};
  std::mutex loss_mutex_;
  std::optional<std::string> loss_;
};

} // namespace causal::detail
