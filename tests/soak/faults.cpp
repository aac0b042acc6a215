#include "soak/faults.hpp"

namespace soak {

enum class fault_dealer::kind : uint8_t {
  quick_restart,
  late_restart,
  two_kills,
  kill_while_starting,
  kill_during_a_pause,
  short_pause,
  long_pause,
  pause_of_a_majority,
};

std::string to_string(const fault& x) {
  constexpr std::array verbs{"kill ", "start ", "pause ", "resume "};
  std::string result;
  for (const auto& [wait, what, whom] : x.steps) {
    if (!result.empty())
      result += ", " + std::to_string(wait.count()) + " ms, ";
    result += verbs.at(static_cast<size_t>(what));
    result += static_cast<char>(whom);
  }
  return result;
}

fault fault_dealer::next() {
  if (deck_.empty())
    for (uint8_t x = 0; x < kinds; ++x)
      deck_.push_back(kind{x});
  std::vector<seat> mortals{mortal_seats.begin(), mortal_seats.end()};
  auto victim = random_.draw(mortals);
  auto second_victim = random_.draw(mortals);
  std::vector<seat> seats{all_seats.begin(), all_seats.end()};
  auto x = random_.draw(seats);
  auto y = random_.draw(seats);
  auto z = random_.draw(seats);
  auto bystander = x == victim ? y : x;
  // After this, the others have dropped the node, and the group has gone on.
  auto long_wait = node_timeout + group_grace + 500ms + up_to(1s);

  switch (random_.draw(deck_)) {
    case kind::quick_restart:
      return {{{0ms, deed::kill, victim}, {up_to(200ms), deed::start, victim}}};
    case kind::late_restart:
      return {{{0ms, deed::kill, victim}, {long_wait, deed::start, victim}}};
    case kind::two_kills:
      return {{{0ms, deed::kill, victim},
               {up_to(1500ms), deed::kill, second_victim},
               {up_to(1500ms), deed::start, victim},
               {up_to(500ms), deed::start, second_victim}}};
    case kind::kill_while_starting:
      return {{{0ms, deed::kill, victim},
               {up_to(1500ms), deed::start, victim},
               {up_to(500ms), deed::kill, victim},
               {up_to(500ms), deed::start, victim}}};
    case kind::kill_during_a_pause:
      return {{{0ms, deed::pause, bystander},
               {up_to(1s), deed::kill, victim},
               {up_to(1s), deed::start, victim},
               {up_to(2s), deed::resume, bystander}}};
    case kind::short_pause:
      return {{{0ms, deed::pause, x}, {up_to(1500ms), deed::resume, x}}};
    case kind::long_pause:
      return {{{0ms, deed::pause, x}, {long_wait, deed::resume, x}}};
    case kind::pause_of_a_majority:
      break;
  }
  return {{{0ms, deed::pause, x},
           {up_to(500ms), deed::pause, y},
           {up_to(500ms), deed::pause, z},
           {long_wait, deed::resume, x},
           {up_to(500ms), deed::resume, y},
           {up_to(500ms), deed::resume, z}}};
}

std::chrono::milliseconds fault_dealer::up_to(std::chrono::milliseconds limit) {
  return std::chrono::milliseconds{
    random_.below(static_cast<size_t>(limit.count()))};
}

} // namespace soak
