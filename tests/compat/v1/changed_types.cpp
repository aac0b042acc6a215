// The changes of type that only CAF 1.x shows, or that it spells differently.

#include "services/restore/edited_program.hpp"

#include "compat/message_describer.hpp"

#include <variant>

using Catch::Contains;

namespace test::banking {

enum class status : uint8_t { open, paid };
enum class inserted : uint8_t { open, reserved, paid };

CAUSAL_INSPECT_AS_INTEGER(status)
CAUSAL_INSPECT_AS_INTEGER(inserted)

/// Is written as its name in all formats, so its number does not matter.
template <class Enum>
struct by_name {
  Enum value{};
};

template <class Inspector, class Enum>
bool inspect(Inspector& f, by_name<Enum>& x) {
  return f.apply(
    [&x] { return std::string{x.value == Enum::paid ? "paid" : "open"}; },
    [&x](const std::string& y) {
      x.value = y == "paid" ? Enum::paid : Enum::open;
    });
}

struct deposit {};

struct withdrawal {};

struct unregistered_a {};

struct unregistered_b {};

enum class edit { swap, rename, append, remove, textual_swap };

template <edit Edit>
struct transfer {
  int32_t from = 1;
  int32_t to = 2;
  int32_t fee = 0;
};

template <class Inspector, edit Edit>
bool inspect(Inspector& f, transfer<Edit>& x) {
  auto from = f.field("from", x.from);
  auto to = f.field("to", x.to);
  if (Edit == edit::textual_swap && !f.has_human_readable_format()) {
    auto both = std::tie(is_edited ? x.to : x.from, is_edited ? x.from : x.to);
    return f.apply(both);
  }
  if (!is_edited)
    return f.object(x).fields(from, to);
  if (Edit == edit::rename)
    return f.object(x).fields(from, f.field("via", x.to));
  if (Edit == edit::append)
    return f.object(x).fields(from, to, f.field("fee", x.fee));
  if (Edit == edit::remove)
    return f.object(x).fields(from);
  return f.object(x).fields(to, from);
}

using swapped = transfer<edit::swap>;
using renamed = transfer<edit::rename>;
using appended = transfer<edit::append>;
using removed = transfer<edit::remove>;
using textually_swapped = transfer<edit::textual_swap>;
using batch = std::map<std::string, std::vector<std::optional<swapped>>>;

struct booking {
  std::variant<deposit, withdrawal> was;
  std::variant<withdrawal, deposit> now;
};

template <class Inspector>
bool inspect(Inspector& f, booking& x) {
  return is_edited ? f.object(x).fields(f.field("kind", x.now))
                   : f.object(x).fields(f.field("kind", x.was));
}

template <int Fallback>
struct limits {
  int32_t daily = 10;
};

template <class Inspector, int Fallback>
bool inspect(Inspector& f, limits<Fallback>& x) {
  return f.object(x).fields(f.field("daily", x.daily).fallback(Fallback));
}

/// Has no human-readable form, and comes back from a load without its peer.
struct connection {
  bool is_open = true;
  std::string peer;
};

template <class Inspector>
bool inspect(Inspector& f, connection& x) {
  if (f.has_human_readable_format())
    throw std::logic_error{"binary only"};
  auto result = f.apply(x.is_open) && (x.is_open ? f.apply(x.peer) : true);
  if constexpr (Inspector::is_loading)
    x.is_open = false;
  return result;
}

/// Only CAF's binary inspectors take it.
struct legacy {
  int32_t value = 0;
};

bool inspect(caf::binary_serializer& f, legacy& x) {
  return f.value(x.value);
}

bool inspect(caf::binary_deserializer& f, legacy& x) {
  return f.value(x.value);
}

} // namespace test::banking

CAF_BEGIN_TYPE_ID_BLOCK(causal_test_banking, 720)

  CAF_ADD_TYPE_ID(causal_test_banking, (test::banking::deposit))
  CAF_ADD_TYPE_ID(causal_test_banking, (test::banking::withdrawal))
  CAF_ADD_TYPE_ID(causal_test_banking, (test::banking::swapped))
  CAF_ADD_TYPE_ID(causal_test_banking, (test::banking::renamed))
  CAF_ADD_TYPE_ID(causal_test_banking, (test::banking::appended))
  CAF_ADD_TYPE_ID(causal_test_banking, (test::banking::removed))
  CAF_ADD_TYPE_ID(causal_test_banking, (test::banking::textually_swapped))
  CAF_ADD_TYPE_ID(causal_test_banking, (test::banking::batch))
  CAF_ADD_TYPE_ID(causal_test_banking, (test::banking::booking))

CAF_END_TYPE_ID_BLOCK(causal_test_banking)

CAF_BEGIN_TYPE_ID_BLOCK(causal_test_unregistered, 740)

  CAF_ADD_TYPE_ID(causal_test_unregistered, (test::banking::unregistered_a))
  CAF_ADD_TYPE_ID(causal_test_unregistered, (test::banking::unregistered_b))

CAF_END_TYPE_ID_BLOCK(causal_test_unregistered)

namespace test::banking {

namespace {

using block = caf::id_block::causal_test_banking;

/// Says why `x` is refused if what is `now` in it was `then` in the program
/// that has stored it. One process cannot give a type ID two meanings.
std::string refusal_after_shift(const caf::message& x, const std::string& now,
                                const std::string& then) {
  using namespace causal::detail;
  harness h;
  auto current = describe_message(h.sys, x, {}, {});
  auto stored = decode_description(current).value();
  size_t edits = 0;
  for (auto& node : stored.nodes)
    for (auto label : std::set<type_label>{node.labels})
      if (label.what == type_label::aspect::name && label.text == now) {
        edits += node.labels.erase(label);
        label.text = then;
        node.labels.insert(label);
      }
  REQUIRE(edits == 1);
  return find_type_change(
    encode(stored), {}, [&] { return current; }, [] { return reading{}; });
}

} // namespace

TEST_CASE_METHOD(
  edited_program,
  "a message whose fields have changed is refused by the field") {
  CHECK_THAT(refusal_of<block>(7, swapped{}),
             Contains(R"(the field "1.from" would be read as "to")"));
  CHECK_THAT(refusal_of<block>(batch{{"a", {std::nullopt, swapped{}}}}),
             Contains(R"("0[].1[].value.from" would be read as "to")"));
  CHECK(refusal_of<block>(batch{{"a", {std::nullopt}}, {"b", {}}}).empty());
  CHECK_THAT(refusal_of<block>(renamed{}), Contains(R"(read as "via")"));
  CHECK_THAT(refusal_of<block>(appended{}), Contains(R"("0.fee" is new)"));
  CHECK_THAT(refusal_of<block>(removed{}), Contains(R"("0.to" is gone)"));
  CHECK_THAT(refusal_of<block>(textually_swapped{}),
             Contains(R"("0.from" would be read as "to")"));
  CHECK_THAT(refusal_of<block>(booking{}),
             Contains(R"("0.kind" was the alternative "deposit", and is now )"
                      R"(the alternative "withdrawal")"));
}

TEST_CASE("a type ID that has shifted is refused also within a message") {
  port::add_types<block>(*std::make_unique<caf::actor_system_config>());
  CHECK_THAT(
    refusal_after_shift(caf::make_message(caf::make_message(deposit{})),
                        "test::banking::deposit", "test::banking::withdrawal"),
    Contains("would come back as \"test::banking::deposit\""));
  CHECK_THAT(refusal_after_shift(
               caf::make_message(caf::make_error(caf::sec::runtime_error)),
               "sec::runtime_error", "bank_error::overdrawn"),
             Contains(R"(was "bank_error::overdrawn")"));
}

TEST_CASE("the alternatives of a stored variant must keep their places") {
  port::add_types<block>(*std::make_unique<caf::actor_system_config>());
  std::variant<deposit, withdrawal> x = withdrawal{};
  CHECK_THAT((refusal_as<std::variant<withdrawal, deposit>>(x)),
             Contains("was the alternative \"withdrawal\""));
  CHECK_THAT((refusal_as<std::variant<deposit, int32_t, withdrawal>>(x)),
             Contains("is now the alternative \"int32_t\""));
  CHECK(refusal_as<std::variant<deposit, withdrawal, int32_t>>(x).empty());
  CHECK_THAT((refusal_as<std::variant<unregistered_b, unregistered_a>>(
               std::variant<unregistered_a, unregistered_b>{})),
             Contains("was \"unregistered_a\""));
}

TEST_CASE("a stored optional is checked if it has a value") {
  CHECK_THAT(refusal_as<std::optional<inserted>>(std::optional{status::paid}),
             Contains("\"reserved\""));
  CHECK(refusal_as<std::optional<inserted>>(std::optional<status>{}).empty());
}

TEST_CASE("a field that was left out must keep its fallback") {
  CHECK(
    refusal_as<limits<20>>(limits<10>{})
    == R"(the field "daily" was left out as 10, and its fallback is now 20)");
  CHECK(refusal_as<limits<20>>(limits<10>{15}).empty());
  CHECK(refusal_as<limits<15>>(limits<10>{15}).empty());
}

TEST_CASE("unusual inspect functions are not taken for changes") {
  by_name<inserted> now;
  CHECK(refusal_as(by_name<status>{status::paid}, &now).empty());
  CHECK(now.value == inserted::paid);
  CHECK(refusal_as<connection>(connection{true, "ann"}).empty());
  CHECK(refusal_as<std::vector<legacy>>(std::vector<legacy>{{1}, {2}}).empty());
}

} // namespace test::banking
