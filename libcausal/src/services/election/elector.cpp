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
    board_(std::make_shared<bulletin>(this->home(), options_.election)) {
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
  if (auto ended = board_->withdraw())
    on_resign(*ended);
}

caf::message_handler elector::requests() {
  return {
    [this](caf::get_atom) -> caf::result<leadership> {
      refresh();
      if (auto refusal = board_->end())
        return refusal;
      auto view = board_->read();
      if (auto dispute = board_->dispute(); dispute && view.vacant())
        return dispute;
      return view;
    },
    [this](caf::subscribe_atom) { return subscribe(sender_address()); },
    [this](caf::subscribe_atom, const caf::actor& who) {
      return subscribe(who.address());
    },
    [this](caf::unsubscribe_atom) { board_->unsubscribe(sender_address()); },
    [this](caf::unsubscribe_atom, const caf::actor& who) {
      board_->unsubscribe(who.address());
    },
    [this](resign_atom) -> caf::result<void> {
      if (auto refusal = board_->end())
        return refusal;
      resign();
      return caf::unit;
    },
    [](const task& x) { x.run(); },
  };
}

void elector::on_end() {
  board_->close(fail(errc::stopped, in_quotes(options_.member)
                                      + " has left the election "
                                      + in_quotes(options_.election)));
  depart();
}

void elector::give_up(caf::error why) {
  log(log_level::error, [&] { return describe(why); });
  board_->close(std::move(why));
  depart();
}

caf::result<void> elector::subscribe(const caf::actor_addr& who) {
  if (auto refusal = board_->subscribe(who))
    return refusal;
  return caf::unit;
}

void elector::depart() {
  if (file_)
    file_->close();
  // The subscribers have heard of the end before anyone else can be elected.
  auto leave = std::exchange(leave_, nullptr);
  if (!leave)
    return;
  if (board_->defer(bulletin::step::leave, leave))
    linger();
  else
    leave();
}

} // namespace causal::detail
