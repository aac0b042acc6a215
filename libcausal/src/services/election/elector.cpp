#include "services/election/elector.hpp"

#include "causal/common/log.hpp"

namespace causal::detail {

namespace {

const bool registered = register_types<leadership, resign_atom, task>();

} // namespace

elector::elector(caf::actor_config& cfg, std::shared_ptr<runtime> home,
                 election_options options)
  : service_actor(cfg, std::move(home), lane::control),
    options_(std::move(options)),
    view_(std::make_shared<leader_view>(this->home(), options_.election)) {
  if (auto problem = this->home().readiness()) {
    give_up(std::move(problem));
  } else if (auto flaw = flaw_in(options_); !flaw.empty()) {
    give_up(fail(errc::invalid_argument, std::move(flaw)));
  } else if (!options_.state_file.empty()) {
    file_
      = std::make_shared<state_file>(options_.state_file, options_.election);
    if (auto failure = file_->open(); !failure.empty())
      give_up(fail(errc::unusable_file, std::move(failure)));
  }
}

elector* elector::of(const caf::actor& x) noexcept {
  return x ? dynamic_cast<elector*>(caf::actor_cast<caf::abstract_actor*>(x))
           : nullptr;
}

void elector::resign() {
  if (auto ended = view_->withdraw())
    on_resign(*ended);
}

caf::message_handler elector::requests() {
  return {
    [this](caf::get_atom) -> caf::result<leadership> {
      refresh();
      if (auto refusal = view_->close_reason())
        return refusal;
      auto current = view_->read();
      if (auto conflict = view_->conflict(); conflict && current.vacant())
        return conflict;
      return current;
    },
    [this](caf::subscribe_atom) { return subscribe(sender_address()); },
    [this](caf::subscribe_atom, const caf::actor& who) {
      return subscribe(who.address());
    },
    [this](caf::unsubscribe_atom) { view_->unsubscribe(sender_address()); },
    [this](caf::unsubscribe_atom, const caf::actor& who) {
      view_->unsubscribe(who.address());
    },
    [this](resign_atom) -> caf::result<void> {
      if (auto refusal = view_->close_reason())
        return refusal;
      resign();
      return caf::unit;
    },
    [](const task& x) { x.run(); },
  };
}

void elector::on_end() {
  view_->close(fail(errc::stopped, in_quotes(options_.member)
                                     + " has left the election "
                                     + in_quotes(options_.election)));
  leave_election();
}

void elector::give_up(caf::error why) {
  log(log_level::error, [&] { return describe(why); });
  view_->close(std::move(why));
  leave_election();
}

caf::result<void> elector::subscribe(const caf::actor_addr& who) {
  if (auto refusal = view_->subscribe(who))
    return refusal;
  return caf::unit;
}

void elector::leave_election() {
  if (file_)
    file_->close();
  // The view is closed by now, so the subscribers are told of the end before
  // another member can be elected.
  auto leave = std::exchange(leave_, nullptr);
  if (!leave)
    return;
  if (view_->defer(leader_view::step::leave, leave))
    on_leave_deferred();
  else
    leave();
}

} // namespace causal::detail
