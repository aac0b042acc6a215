// The election actor of a member within one system. It runs a `local_bully`,
// whose messages go from actor to actor.

#include "services/election/elector.hpp"
#include "services/election/local_election_registry.hpp"

namespace causal::detail {

struct local_election_message {
  bully_message contents;
};

namespace {

const bool registered = register_types<local_election_message>();

class local_elector final : public elector {
public:
  local_elector(caf::actor_config& cfg, const std::shared_ptr<runtime>& home,
                election_options options)
    : elector(cfg, home, std::move(options)),
      registry_(home, &home->shared<local_election_registry>()) {
    if (view_->close_reason())
      return;
    auto id
      = registry_->join(options_, address(), file_ ? file_->saved() : term{});
    if (!id) {
      give_up(std::move(id.error()));
      return;
    }
    id_ = *id;
    machine_.emplace(id_, [this] { return registry_->next_term(); });
    leave_ = [all = registry_, election = options_.election, id = id_] {
      all->leave(election, id);
    };
  }

  caf::behavior make_behavior() override {
    step();
    return requests().or_else(
      [this](caf::update_atom) { step(); },
      [this](const local_election_message& x) { step(&x.contents); });
  }

  void announce(term of, const caf::actor& instance) override {
    registry_->announce(options_.election, of, instance.address());
  }

private:
  void refresh() override { step(); }

  void on_resign(term) override {
    machine_->resign();
    registry_->resign(options_.election, id_);
    step();
  }

  void on_leave_deferred() override {
    registry_->retire(options_.election, id_);
  }

  /// Brings the membership up to date, and then handles `x`, if any.
  void step(const bully_message* x = nullptr) {
    if (!leave_)
      return;
    local_bully::outbox out;
    if (auto latest = registry_->find(options_.election); latest != entry_) {
      entry_ = std::move(latest);
      machine_->update(entry_->selector.current(), out);
      if (auto instance = caf::actor_cast<caf::actor>(entry_->instance))
        view_->set_instance(entry_->instance_term, std::move(instance));
    }
    if (x != nullptr)
      machine_->receive(*x, out);
    // A deposed leader's subscribers hear of it before its `ok` is sent.
    if (!publish())
      return;
    for (const auto& message : out) {
      if (message.type == bully_message::kind::ok)
        ok_ = message;
      else
        send_control_message(message);
    }
    auto retry = [self = address()] { notify(self, caf::update_atom_v); };
    if (ok_ && !view_->defer(leader_view::step::hand_over, retry))
      send_control_message(*std::exchange(ok_, std::nullopt));
  }

  /// Returns false if this member has had to give up.
  bool publish() {
    const auto& known = machine_->current();
    if (!known) {
      view_->publish_vacancy();
      return true;
    }
    if (auto failure = file_ ? file_->save(known->number) : "";
        !failure.empty()) {
      give_up(fail(errc::unusable_file, std::move(failure)));
      return false;
    }
    view_->publish(entry_->members.at(known->leader).name, known->number,
                   known->leader == id_, never);
    return true;
  }

  void send_control_message(const bully_message& x) const {
    if (auto to = entry_->members.find(x.to); to != entry_->members.end())
      notify(to->second.actor, local_election_message{x});
  }

  std::shared_ptr<local_election_registry> registry_;
  member_id id_{};
  std::optional<local_bully> machine_;
  local_election_registry::entry_ptr entry_;
  /// The latest `ok`, while it waits for this member's singleton to end.
  std::optional<bully_message> ok_;
};

} // namespace

caf::actor spawn_local_elector(caf::actor_system& sys,
                               election_options options) {
  return spawn_service<local_elector>(sys, std::move(options));
}

} // namespace causal::detail
