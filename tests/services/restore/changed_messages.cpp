// A stored message comes back with the meaning that it had, or is refused.

#include "services/restore/edited_program.hpp"
#include "support/node.hpp"

#include <unordered_map>

using Catch::Contains;

namespace test::invoices {

/// The edit inserts `cancelled` after `open`.
enum class status : uint16_t {};

/// The edit renames the last of many.
enum class code : uint16_t {};

constexpr status open{0};
constexpr status paid{1};
constexpr uint16_t codes = 2000;

std::string to_string(status x) {
  return x == open ? "open" : x == paid && is_edited ? "cancelled" : "paid";
}

std::string to_string(code x) {
  auto number = static_cast<uint16_t>(x);
  return (is_edited && number == codes - 1 ? "new" : "code")
         + std::to_string(number);
}

/// CAF 1.x only, and as its `default_enum_inspect`.
template <class Inspector, class Enum, bool = Inspector::is_loading,
          class = std::enable_if_t<std::is_enum_v<Enum>>>
bool inspect(Inspector& f, Enum& x) {
  if (f.has_human_readable_format())
    return f.apply([&x] { return to_string(x); },
                   [](const std::string&) { return false; });
  return f.apply([&x] { return static_cast<uint16_t>(x); },
                 [&x](uint16_t number) { x = Enum{number}; });
}

struct invoice {
  std::unordered_map<int32_t, status> parts;
  std::vector<code> remarks;
  caf::timestamp issued;
  caf::actor clerk;
};

template <class Inspector>
inspect_result<Inspector> inspect(Inspector& f, invoice& x) {
  return inspect_fields(f, x, field{"parts", x.parts},
                        field{"remarks", x.remarks}, field{"issued", x.issued},
                        field{"clerk", x.clerk});
}

/// The edit turns `Was` into `Now`.
template <class Was, class Now>
struct payment {
  std::string payer;
  Was was{};
  Now now{};
};

template <class Inspector, class Was, class Now>
inspect_result<Inspector> inspect(Inspector& f, payment<Was, Now>& x) {
  if (is_edited)
    return inspect_fields(f, x, field{"payer", x.payer}, field{"sum", x.now});
  return inspect_fields(f, x, field{"payer", x.payer}, field{"sum", x.was});
}

using to_unsigned = payment<int32_t, uint32_t>;
using to_wider = payment<int32_t, int64_t>;
using to_seconds = payment<std::chrono::milliseconds, std::chrono::seconds>;
using to_floats = payment<std::vector<int32_t>, std::vector<float>>;

} // namespace test::invoices

CAF_BEGIN_TYPE_ID_BLOCK(causal_test_invoices, 710)

  CAF_ADD_TYPE_ID(causal_test_invoices, (test::invoices::invoice))
  CAF_ADD_TYPE_ID(causal_test_invoices, (test::invoices::to_unsigned))
  CAF_ADD_TYPE_ID(causal_test_invoices, (test::invoices::to_wider))
  CAF_ADD_TYPE_ID(causal_test_invoices, (test::invoices::to_seconds))
  CAF_ADD_TYPE_ID(causal_test_invoices, (test::invoices::to_floats))

CAF_END_TYPE_ID_BLOCK(causal_test_invoices)

namespace test::invoices {

namespace {

using block = caf::id_block::causal_test_invoices;

const std::string paid_moved
  = R"(was "paid", and would come back as "cancelled")";

invoice with_parts(status last) {
  invoice x;
  for (int32_t i = 0; i < 20; ++i)
    x.parts[i] = open;
  x.parts[7] = last;
  x.issued = caf::make_timestamp();
  return x;
}

} // namespace

TEST_CASE_METHOD(edited_program,
                 "a message is refused if one of its enumerators has moved") {
  CHECK_THAT(refusal_of<block>(1, with_parts(paid)), Contains(paid_moved));
  CHECK_THAT(refusal_of<block>(1, caf::make_message(with_parts(paid))),
             Contains(paid_moved));
  CHECK(refusal_of<block>(1, with_parts(open)).empty());
}

TEST_CASE_METHOD(edited_program, "the names that a description has no room for "
                                 "are checked by their hash") {
  invoice x;
  for (uint16_t i = 0; i < codes - 1; ++i)
    x.remarks.push_back(code{i});
  CHECK(refusal_of<block>(x).empty());
  x.remarks.push_back(code{codes - 1});
  CHECK_THAT(refusal_of<block>(x), Contains("under another name"));
}

TEST_CASE_METHOD(edited_program,
                 "a message is refused if one of its numbers has changed") {
  CHECK_THAT(refusal_of<block>(to_unsigned{"ann", -1}),
             Contains("was int32_t, and is now uint32_t"));
  CHECK_THAT(refusal_of<block>(to_wider{"ann", 1}),
             Contains("was int32_t, and is now int64_t"));
  CHECK_THAT(refusal_of<block>(to_floats{"ann", {1, 2}}),
             Contains("was int32_t, and is now float"));
  CHECK(refusal_of<block>(to_floats{"ann", {}}).empty());
  CHECK_THAT(refusal_of<block>(to_seconds{"ann", 5ms}),
             Contains("1ms") || Contains("5ms"));
}

TEST_CASE_METHOD(temporary_store,
                 "what other nodes have recorded is described there") {
  std::array<reserved_port, 2> ports;
  auto start = [&ports](size_t i) -> configure {
    return [plugin = with_plugin(at(ports[i], i == 0 ? lines{ports[1].address()}
                                                     : lines{}))](auto& cfg) {
      port::add_types<block>(cfg);
      plugin(cfg);
    };
  };
  auto where = GENERATE(as<std::string>{}, "state", "nested", "flight");
  CAPTURE(where);
  auto at_place = [&where](const char* place) {
    return with_parts(where == place ? paid : open);
  };
  {
    std::array<node, 2> nodes{node{start(0)}, node{start(1)}};
    nodes[0].value_of(causal::await_peers(nodes[0].sys, patience));
    auto state = nodes[1].keep("state", at_place("state").parts);
    nodes[1].keep("nested", caf::make_message(at_place("nested")));
    auto letter = at_place("flight");
    letter.clerk = state;
    auto sender
      = nodes[1].run([=](self_ptr self) { self->mail(letter).send(state); });
    auto snap = save(nodes[0]);
    CHECK(!snap.data().routes.at(0).description.empty());
    CHECK(
      !snap.data().find("nested")->state.message_descriptions.at(0).empty());
    CHECK(nodes[0].take().data().routes.at(0).description.empty());
  }
  for (auto edited : {false, true}) {
    std::array<node, 2> nodes{node{start(0)}, node{start(1)}};
    is_edited = edited;
    auto restoration = begin(nodes[0]);
    REQUIRE(causal::await_restore(nodes[1].sys, patience) == caf::error{});
    nodes[1].keep("state", invoice{}.parts);
    nodes[1].keep("nested", caf::message{});
    auto report = restoration.finish();
    is_edited = false;
    REQUIRE(static_cast<bool>(report) == !edited);
    if (edited)
      check_error(report.error(), causal::errc::type_mismatch,
                  {ports[1].address().c_str(), paid_moved.c_str()});
  }
}

} // namespace test::invoices
