#include "support/harness.hpp"

#include "compat/caf_line.hpp"
#include "compat/elements.hpp"

namespace test {

namespace {

caf::actor_system_config& prepare(caf::actor_system_config& cfg,
                                  const configure& setup) {
  port::add_types<caf::id_block::causal_test>(cfg);
  causal::detail::register_types<socket_handle>();
  cfg.set(port::worker_threads_option, harness::workers);
  setup(cfg);
  return cfg;
}

/// Passes on the response to one request. CAF 1.x has no handler for any type,
/// so this lists those that tests ask for.
class asker final : public caf::event_based_actor {
public:
  asker(caf::actor_config& cfg, const caf::actor& to, caf::message request,
        channel<caf::message> responses)
    : event_based_actor(cfg) {
    auto id = new_request_id(caf::message_priority::normal);
    auto pass_on = [this, responses](const auto&...) {
      responses.put(causal::detail::copy_content(*current_mailbox_element()));
    };
    add_multiplexed_response_handler(
      id.response_id(),
      caf::behavior{[=](const causal::snapshot&) { pass_on(); },
                    [=](const causal::termination_report&) { pass_on(); },
                    [=](const causal::explanation&) { pass_on(); },
                    [=](const causal::leadership&) { pass_on(); },
                    [=](const causal::peer_list&) { pass_on(); },
                    [=](const causal::time_estimate&) { pass_on(); },
                    [=](const causal::stamp&) { pass_on(); },
                    [=](const caf::actor&) { pass_on(); },
                    [=](const std::string&) { pass_on(); },
                    [=](int32_t) { pass_on(); }, [=](uint16_t) { pass_on(); },
                    [=](const caf::error&) { pass_on(); }, [=] { pass_on(); }});
    caf::mailbox_element_ptr element = port::make_element(ctrl(), id);
    causal::detail::forward(caf::actor_cast<caf::strong_actor_ptr>(to),
                            *element, std::move(request));
  }
};

} // namespace

configure with_clock(const std::string& clock) {
  return [clock](caf::actor_system_config& cfg) {
    causal::init(cfg);
    cfg.set("causal.clock", clock);
  };
}

harness::harness(const configure& setup) : sys(prepare(cfg, setup)) {}

harness::~harness() {
  for (const auto& x : owned_)
    caf::anon_send_exit(x, caf::exit_reason::kill);
}

caf::actor harness::run(const std::function<void(self_ptr)>& f) {
  return spawn([f](self_ptr self) -> caf::behavior {
    f(self);
    return {[](caf::ok_atom) {}};
  });
}

channel<caf::message> harness::ask_later(const caf::actor& to,
                                         caf::message request) {
  channel<caf::message> responses;
  sys.spawn<asker, caf::hidden>(to, std::move(request), responses);
  return responses;
}

void harness::kill(const caf::actor& x) {
  caf::anon_send_exit(x, caf::exit_reason::kill);
  await_exit(x);
}

caf::error harness::exit_reason_of(const caf::actor& x) {
  channel<caf::error> reason;
  x->attach_functor([reason](const caf::error& why) { reason.put(why); });
  return reason.take();
}

void check_error(const caf::error& x, causal::errc code,
                 std::initializer_list<const char*> words) {
  CHECK(x == caf::error{code});
  for (const auto* word : words)
    CHECK_THAT(causal::describe(x), Catch::Contains(word));
}

} // namespace test
