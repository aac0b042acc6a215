#pragma once

#include "causal/detail/base/one_copy.hpp"
#include "core/remote_actor.hpp"
#include "core/runtime.hpp"

#include <caf/forwarding_actor_proxy.hpp>

#include <mutex>

namespace causal::detail {

/// A message for another node, on its way to the network thread. It counts as
/// being in this system for as long as this object exists.
struct departure {
  departure(std::shared_ptr<runtime> system, envelope sealed) noexcept
    : home(std::move(system)), env(std::move(sealed)) {}

  departure(const departure&) = delete;

  departure& operator=(const departure&) = delete;

  ~departure();

  std::shared_ptr<runtime> home;
  envelope env;
  caf::strong_actor_ptr receiver;
  /// Without its content.
  caf::mailbox_element_ptr element;
  caf::message content;
};

/// Stands for an actor on another node, and seals what causal actors send to
/// it.
class proxy final : public caf::forwarding_actor_proxy, public remote_actor {
public:
  /// The broker, as its proxies see it. These run on the network thread.
  class outlet {
  public:
    virtual void send(departure& x) = 0;

    virtual void greet(const caf::node_id& node) = 0;

    virtual bool has_route(const caf::node_id& node) = 0;

  protected:
    ~outlet() = default;
  };

  proxy(caf::actor_config& cfg, const caf::actor& broker, outlet* way_out,
        std::shared_ptr<runtime> home)
    : caf::forwarding_actor_proxy(cfg, broker),
      broker_(broker.address()),
      outlet_(way_out),
      home_(std::move(home)) {}

  /// The neighbour from which the frame has come that this thread delivers.
  CAUSAL_ONE_COPY static inline thread_local const caf::node_id* last_hop
    = nullptr;

  using caf::forwarding_actor_proxy::enqueue;

  enqueue_result enqueue(caf::mailbox_element_ptr x,
                         run_context* context) override;

  void kill_proxy(run_context* context, caf::error reason) override;

  void expect_mail() override;

  /// Notes that the node is out of reach. `loss` is empty if it is plain.
  void set_loss(const std::string& loss);

  /// Fails the computation of `share`, whose message cannot leave, unless the
  /// actor has ended by itself or its node is known to be plain.
  void report_loss(const weight& share);

private:
  /// Gives up `x`, which is in flight if it was sent before a cut that the
  /// actor has ended after. Its node has the last word on that.
  void discard(envelope& env, const caf::mailbox_element& x);

  caf::actor_addr broker_;
  outlet* outlet_;
  std::shared_ptr<runtime> home_;
  std::atomic<bool> has_greeted_ = false;
  /// The latest cut when this node heard of the actor's end.
  std::atomic<epoch> ended_after_{};
  std::mutex loss_mutex_;
  std::optional<std::string> loss_;
};

} // namespace causal::detail
