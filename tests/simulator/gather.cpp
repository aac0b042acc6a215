// One round of asking the linked nodes and gathering their answers.

#include "cluster/gather.hpp"

#include <catch2/catch.hpp>

#include <map>
#include <memory>

namespace gather_tests {

using causal::detail::gather;
using causal::detail::link_id;

using link_list = std::vector<link_id>;

constexpr link_id a{1};
constexpr link_id b{2};
constexpr link_id c{3};

/// Returns the links on which the question went out.
template <class Answer, class Links>
link_list ask(gather<Answer>& round, const Links& links, link_id except = {}) {
  link_list sent;
  auto send = [&sent](link_id to) { sent.push_back(to); };
  round.ask(links, send, except);
  return sent;
}

TEST_CASE("a gather is complete when each link has answered or gone down") {
  gather<int> round;
  CHECK(ask(round, std::set{a, b, c}) == link_list{a, b, c});
  CHECK(round.add_answer(c, 30));
  CHECK(round.remove_link(b));
  CHECK(!round.is_complete());
  CHECK(round.awaited() == std::set{a});
  CHECK(round.add_answer(a, 10));
  CHECK(round.is_complete());
  CHECK(round.answers() == std::vector{30, 10});
}

TEST_CASE("a gather asks each link once, and not the one that asked") {
  gather<int> round;
  CHECK(ask(round, link_list{a}, a).empty());
  CHECK(round.is_complete());
  std::map<link_id, std::string> names{{a, "a"}, {b, "b"}};
  CHECK(ask(round, names, a) == link_list{b});
  CHECK(ask(round, link_list{b, c, c}) == link_list{c});
}

TEST_CASE("a gather ignores answers and losses that it does not await") {
  gather<int> round;
  ask(round, link_list{a, b});
  CHECK(!round.add_answer(c, 1));
  CHECK(round.add_answer(a, 2));
  CHECK(!round.add_answer(a, 3));
  CHECK(!round.remove_link(a));
  CHECK(round.remove_link(b));
  CHECK(!round.add_answer(b, 4));
  CHECK(round.answers() == std::vector{2});
}

TEST_CASE("a gather that gives up names the silent links, and keeps answers") {
  gather<std::unique_ptr<int>> round;
  ask(round, link_list{a, b, c});
  round.add_answer(b, std::make_unique<int>(7));
  CHECK(round.give_up() == std::set{a, c});
  CHECK(round.is_complete());
  CHECK(!round.add_answer(a, nullptr));
  REQUIRE(round.answers().size() == 1);
  CHECK(*round.answers().front() == 7);
}

} // namespace gather_tests
