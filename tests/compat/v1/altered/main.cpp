// Stands in for a CAF that has the expected headers and other code behind them.
// The functions below take the place of those in CAF's shared library.
//
//   causal-altered-caf closure|version

#include <causal/all.hpp>

#include <caf/version.hpp>

#include <csignal>
#include <cstdlib>
#include <string_view>

namespace {

constexpr int has_aborted = 3;

bool has_other_version = false;

} // namespace

int caf::version::get_minor() noexcept {
  return CAF_MINOR_VERSION + (has_other_version ? 1 : 0);
}

/// Keeps the receiver and the message behind a pointer.
caf::disposable caf::actor_clock::schedule_message(
  time_point timeout, strong_actor_ptr receiver, mailbox_element_ptr content) {
  auto box = std::make_shared<std::pair<strong_actor_ptr, mailbox_element_ptr>>(
    std::move(receiver), std::move(content));
  return schedule(timeout, make_single_shot_action([box] {
                    box->first->enqueue(std::move(box->second), nullptr);
                  }));
}

int main(int argc, char** argv) {
  has_other_version = argc > 1 && std::string_view{argv[1]} == "version";
  std::signal(SIGABRT, [](int) { std::_Exit(has_aborted); });
  caf::actor_system_config cfg;
  causal::init(cfg);
  caf::actor_system sys{cfg};
  sys.spawn([](causal::event_based_actor*) {});
}
