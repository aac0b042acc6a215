// The changes of type that are spelt differently on CAF 0.17.

#include "services/restore/edited_program.hpp"

using Catch::Contains;

namespace test {

namespace {

enum class status { open, paid };
enum class inserted { open, reserved, paid };

template <int Tag>
struct amount {
  int32_t value = 0;
};

template <class Inspector, int Tag>
inspect_result<Inspector> inspect(Inspector& f, amount<Tag>& x) {
  return f(x.value);
}

using deposit = amount<0>;
using withdrawal = amount<1>;

} // namespace

TEST_CASE("the alternatives of a stored variant must keep their places") {
  caf::variant<deposit, withdrawal> x = withdrawal{5};
  CHECK_THAT((refusal_as<caf::variant<withdrawal, deposit>>(x)),
             Contains("was the alternative"));
  CHECK_THAT((refusal_as<caf::variant<deposit, int32_t, withdrawal>>(x)),
             Contains("is now the alternative \"int\""));
  CHECK(refusal_as<caf::variant<deposit, withdrawal, int32_t>>(x).empty());
}

TEST_CASE("a stored optional is checked if it has a value") {
  CHECK_THAT(
    refusal_as<caf::optional<inserted>>(caf::optional<status>{status::paid}),
    Contains("\"reserved\""));
  CHECK(refusal_as<caf::optional<inserted>>(caf::optional<status>{}).empty());
}

TEST_CASE("values may be moved into a struct of their own") {
  CHECK(
    refusal_as<std::pair<deposit, status>>(std::pair{1, status::paid}).empty());
}

} // namespace test
