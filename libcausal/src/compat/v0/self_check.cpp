#include "compat/self_check.hpp"

#include <caf/scheduled_actor.hpp>

#include <array>
#include <cstring>

namespace causal::detail {

static_assert(CAF_VERSION == 1706, "libcausal needs 0.17.6 of CAF's 0.17 line");

namespace {

void check_stages() {
  auto x = make_blank_element();
  auto& stages = x->stages;
  stages.reserve(2);
  stages.emplace_back();
  using pointers = std::array<const caf::strong_actor_ptr*, 3>;
  pointers words;
  std::memcpy(words.data(), static_cast<const void*>(&stages), sizeof words);
  const auto* first = stages.data();
  require_of_caf(
    words == pointers{first, first + 1, first + stages.capacity()},
    "a std::vector is the pointers to its start, its end and its capacity");
}

} // namespace

void check_caf_line(caf::actor_system&) {
  check_stages();
}

caf::mailbox_element_ptr make_blank_element() {
  return caf::make_mailbox_element(nullptr, caf::make_message_id(), {},
                                   caf::message{});
}

} // namespace causal::detail
