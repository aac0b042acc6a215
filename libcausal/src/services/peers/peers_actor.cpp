#include "causal/peers/peers_actor.hpp"

#include "cluster/network.hpp"
#include "core/subscriber_list.hpp"

#include <map>

namespace causal {

namespace detail {

namespace {

const bool registered = register_types<peer, peer_list>();

class peers_actor final : public service_actor {
public:
  peers_actor(caf::actor_config& cfg, std::shared_ptr<runtime> home)
    : service_actor(cfg, std::move(home), lane::control) {}

  const char* name() const override { return "causal.peers"; }

  caf::behavior make_behavior() override {
    if (auto* net = home().net())
      net->post([net, self = address()] { net->watch(self); });
    return {
      [this](caf::get_atom) {
        ask_network(
          [](network& net) { return caf::make_message(net.peers()); });
        return caf::delegated<peer_list>{};
      },
      [this](caf::add_atom, const std::string& text) {
        return change([text](network& net) {
          if (auto address = parse_peer(text))
            return net.add_peer(*address);
          return fail(errc::invalid_argument,
                      "a peer must be HOST:PORT, not " + in_quotes(text));
        });
      },
      [this](caf::delete_atom, const std::string& name) {
        return change([name](network& net) { return net.remove_peer(name); });
      },
      [this](caf::subscribe_atom) { return subscribe(sender_address()); },
      [this](caf::subscribe_atom, const caf::actor& who) {
        return subscribe(who.address());
      },
      [this](caf::unsubscribe_atom) { subscribers_.remove(sender_address()); },
      [this](caf::unsubscribe_atom, const caf::actor& who) {
        subscribers_.remove(who.address());
      },
      [this](const peer& news) {
        if (news.up)
          up_[news.incarnation] = news;
        else
          up_.erase(news.incarnation);
        subscribers_.tell(news);
      },
      [](const task& x) { x.run(); },
    };
  }

  void on_end() override {
    for (auto& [id, promise] : std::exchange(asked_, {}))
      promise.deliver(
        fail(errc::stopped, "the peers actor ended before it could answer"));
  }

private:
  /// Answers the current request with what `f` returns on the network thread.
  template <class F>
  void ask_network(F f) {
    auto promise = make_response_promise();
    if (auto problem = home().network_readiness()) {
      promise.deliver(std::move(problem));
      return;
    }
    asked_.emplace(++requests_, promise);
    home().net()->post(
      [this, f, net = home().net(), self = address(), id = requests_] {
        run_in(self, [this, id, response = f(*net)] {
          asked_.extract(id).mapped().deliver(response);
        });
      });
  }

  template <class F>
  caf::delegated<void> change(F f) {
    ask_network([f](network& net) {
      auto problem = f(net);
      return problem ? caf::make_message(problem) : caf::make_message();
    });
    return {};
  }

  caf::result<void> subscribe(const caf::actor_addr& who) {
    if (auto problem = home().network_readiness())
      return problem;
    if (auto problem = subscribers_.add(who))
      return problem;
    for (const auto& entry : up_)
      notify(who, entry.second);
    return caf::unit;
  }

  subscriber_list subscribers_;
  std::map<origin_id, peer> up_;
  uint64_t requests_ = 0;
  std::map<uint64_t, caf::response_promise> asked_;
};

} // namespace

} // namespace detail

caf::actor spawn_peers_actor(caf::actor_system& sys) {
  return detail::spawn_service<detail::peers_actor>(sys);
}

} // namespace causal
