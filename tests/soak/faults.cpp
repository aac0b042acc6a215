#include "soak/faults.hpp"

namespace soak {

enum class fault_generator::kind : uint8_t {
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

fault fault_generator::next() {
  if (unused_kinds_.empty())
    for (uint8_t x = 0; x < kinds; ++x)
      unused_kinds_.push_back(kind{x});
  std::vector<slot> killable{killable_slots.begin(), killable_slots.end()};
  auto victim = random_.draw(killable);
  auto second_victim = random_.draw(killable);
  std::vector<slot> slots{all_slots.begin(), all_slots.end()};
  auto x = random_.draw(slots);
  auto y = random_.draw(slots);
  auto z = random_.draw(slots);
  auto bystander = x == victim ? y : x;
  // After this, the others have dropped the node, and the group has gone on.
  auto long_wait = node_timeout + group_grace + 500ms + up_to(1s);

  switch (random_.draw(unused_kinds_)) {
    case kind::quick_restart:
      return {
        {{0ms, action::kill, victim}, {up_to(200ms), action::start, victim}}};
    case kind::late_restart:
      return {
        {{0ms, action::kill, victim}, {long_wait, action::start, victim}}};
    case kind::two_kills:
      return {{{0ms, action::kill, victim},
               {up_to(1500ms), action::kill, second_victim},
               {up_to(1500ms), action::start, victim},
               {up_to(500ms), action::start, second_victim}}};
    case kind::kill_while_starting:
      return {{{0ms, action::kill, victim},
               {up_to(1500ms), action::start, victim},
               {up_to(500ms), action::kill, victim},
               {up_to(500ms), action::start, victim}}};
    case kind::kill_during_a_pause:
      return {{{0ms, action::pause, bystander},
               {up_to(1s), action::kill, victim},
               {up_to(1s), action::start, victim},
               {up_to(2s), action::resume, bystander}}};
    case kind::short_pause:
      return {{{0ms, action::pause, x}, {up_to(1500ms), action::resume, x}}};
    case kind::long_pause:
      return {{{0ms, action::pause, x}, {long_wait, action::resume, x}}};
    case kind::pause_of_a_majority:
      break;
  }
  return {{{0ms, action::pause, x},
           {up_to(500ms), action::pause, y},
           {up_to(500ms), action::pause, z},
           {long_wait, action::resume, x},
           {up_to(500ms), action::resume, y},
           {up_to(500ms), action::resume, z}}};
}

std::chrono::milliseconds
fault_generator::up_to(std::chrono::milliseconds limit) {
  return std::chrono::milliseconds{
    random_.below(static_cast<size_t>(limit.count()))};
}

} // namespace soak
