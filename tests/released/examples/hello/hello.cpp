#include <causal/all.hpp>

#include <iostream>

caf::behavior greeter(causal::event_based_actor* self) {
  return {[self](const std::string&) { return self->event("greeted"); }};
}

void visitor(causal::event_based_actor* self, const caf::actor& host) {
  auto knocked = self->event("knocked");
  auto reply = self->mail("hello").request(host, std::chrono::seconds{10});
  auto waited = self->event("waited");
  std::move(reply).then([=](const causal::stamp& greeted) {
    auto show = [&](const char* label, const causal::stamp& x) {
      std::cout << label
                << " vs. greeted: " << to_string(causal::compare(x, greeted))
                << '\n';
    };
    show("knocked", knocked);
    show("waited", waited);
    show("answered", self->stamp());
  });
}

struct config : caf::actor_system_config {
  config() { causal::init(*this); }
};

void caf_main(caf::actor_system& sys, const config&) {
  sys.spawn(visitor, sys.spawn(greeter));
}

CAF_MAIN()
