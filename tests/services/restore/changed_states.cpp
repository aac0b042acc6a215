// A stored state comes back with the meaning that it had, or is refused.

#include "compat/caf_line.hpp"
#include "compat/type_recorder.hpp"
#include "services/restore/edited_program.hpp"

#include <deque>
#include <unordered_map>

using Catch::Contains;

namespace test {

namespace {

enum class status : int8_t { open, paid, cancelled };
enum class inserted : int8_t { open, reserved, paid, cancelled };
enum class appended : int8_t { open, paid, cancelled, refunded };
enum class swapped : int8_t { open, cancelled, paid };
enum class shortened : int8_t { open, paid };
enum class rights : uint8_t { read = 1, write = 2 };
enum class more_rights : uint8_t { read = 1, write = 2, all = 3 };
enum class moved_rights : uint8_t { list = 1, read = 2, write = 4 };

enum colour { red, green };
enum other_colour { crimson, yellow };

/// CAF 1.x only. These have no fixed underlying type.
template <class Inspector, class Enum, bool = Inspector::is_loading,
          class = std::enable_if_t<
            std::is_enum_v<Enum> && std::is_convertible_v<Enum, int>>>
bool inspect(Inspector& f, Enum& x) {
  return f.apply([&x] { return static_cast<int32_t>(x); },
                 [&x](int32_t number) { x = static_cast<Enum>(number); });
}

CAUSAL_INSPECT_AS_INTEGER(status)
CAUSAL_INSPECT_AS_INTEGER(inserted)
CAUSAL_INSPECT_AS_INTEGER(appended)
CAUSAL_INSPECT_AS_INTEGER(swapped)
CAUSAL_INSPECT_AS_INTEGER(shortened)
CAUSAL_INSPECT_AS_INTEGER(rights)
CAUSAL_INSPECT_AS_INTEGER(more_rights)
CAUSAL_INSPECT_AS_INTEGER(moved_rights)

template <class T>
struct order {
  int32_t number = 0;
  T state{};
};

template <class Inspector, class T>
inspect_result<Inspector> inspect(Inspector& f, order<T>& x) {
  return inspect_fields(f, x, field{"number", x.number},
                        field{"state", x.state});
}

template <class T>
using book = std::map<std::string, std::vector<order<T>>>;

template <class T>
struct tree {
  T value{};
  std::vector<tree> left;
  std::vector<tree> right;
};

template <class Inspector, class T>
inspect_result<Inspector> inspect(Inspector& f, tree<T>& x) {
  return inspect_fields(f, x, field{"value", x.value}, field{"left", x.left},
                        field{"right", x.right});
}

tree<status> grow(int depth) {
  if (depth == 0)
    return {};
  return {status::open, {grow(depth - 1)}, {grow(depth - 1)}};
}

template <int Tag>
struct amount {
  int32_t value = 0;
};

template <class Inspector, int Tag>
inspect_result<Inspector> inspect(Inspector& f, amount<Tag>& x) {
  return inspect_fields(f, x, field{"value", x.value});
}

/// The words for where `order::state` is, which CAF 0.17 has only numbers for.
std::string place(const char* named, const char* numbered) {
  auto has_names = std::string{causal::detail::caf_line} != "0.17";
  return std::string{"the field \""} + (has_names ? named : numbered) + '"';
}

const std::string paid_moved = R"(was "paid", and would come back as )";

} // namespace

TEST_CASE("an enumerator that has moved is refused, wherever it is") {
  CHECK(refusal_as<order<inserted>>(order<status>{1, status::paid})
        == place("state", "1") + ' ' + paid_moved + "\"reserved\"");
  book<status> deep{{"a", {{1, status::open}, {2, status::paid}}}};
  CHECK_THAT(refusal_as<book<inserted>>(deep),
             Contains(place("[].1[].state", "0[].1[].1")));
  CHECK_THAT((refusal_as<std::map<inserted, int>>(
               std::map<status, int>{{status::paid, 1}})),
             Contains(paid_moved));
  CHECK_THAT(
    (refusal_as<std::tuple<int, inserted>>(std::tuple{1, status::paid})),
    Contains(paid_moved));
  CHECK_THAT(refusal_as<std::vector<swapped>>(
               std::vector{status::paid, status::cancelled}),
             Contains(paid_moved + "\"cancelled\""));
  CHECK_THAT(refusal_as<shortened>(status::cancelled),
             Contains("no enumerator"));
  CHECK_THAT(refusal_as<other_colour>(green), Contains("\"yellow\""));
  CHECK_THAT(refusal_as<moved_rights>(rights{3}), Contains("\"read\""));
}

TEST_CASE("a change that leaves the stored values their meaning is accepted") {
  order<appended> now;
  CHECK(refusal_as(order<status>{7, status::cancelled}, &now).empty());
  CHECK((now.number == 7 && now.state == appended::cancelled));
  CHECK(refusal_as<order<inserted>>(order<status>{1, status::open}).empty());
  CHECK(refusal_as<shortened>(status::paid).empty());
  CHECK(refusal_as<more_rights>(rights{3}).empty());
  CHECK(refusal_as<book<inserted>>(book<status>{{"a", {}}}).empty());
  CHECK(refusal_as<std::deque<status>>(std::vector{status::paid}).empty());
  CHECK(refusal_as<amount<2>>(amount<1>{5}).empty());
  std::unordered_map<int, status> many;
  for (int i = 0; i < 100; ++i)
    many[i] = static_cast<status>(i % 3);
  CHECK(refusal_as<std::map<int, appended>>(many).empty());
  CHECK(refusal_as<std::unordered_map<int, status>>(many).empty());
}

TEST_CASE("a number of another width, sign or unit is refused by its field") {
  order<int32_t> x{1, 2};
  auto state = place("state", "1");
  CHECK_THAT(refusal_as<order<uint32_t>>(x),
             Contains(state + " was int32_t, and is now uint32_t"));
  CHECK_THAT(refusal_as<order<int64_t>>(x),
             Contains(state + " was int32_t, and is now int64_t"));
  CHECK_THAT(refusal_as<order<int16_t>>(x), Contains("is now int16_t"));
  CHECK_THAT(refusal_as<order<bool>>(order<uint8_t>{1, 2}),
             Contains(state + " was uint8_t, and is now bool"));
  using std::chrono::milliseconds;
  using std::chrono::seconds;
  CHECK(refusal_as<order<seconds>>(order<milliseconds>{1, 5ms})
        == state + " was counted in units of 1ms, and is now in units of 1s");
  CHECK(refusal_as<order<seconds>>(order<milliseconds>{1, 0ms}).empty());
  using coarse = std::chrono::time_point<std::chrono::system_clock, seconds>;
  CHECK_THAT(refusal_as<coarse>(caf::timestamp{1h}), Contains("units of 1ns"));
}

TEST_CASE("values of two types that look alike cannot change places") {
  CHECK_THAT((refusal_as<std::pair<amount<2>, amount<1>>>(
               std::pair<amount<1>, amount<2>>{})),
             Contains("amount<1>, and is now of"));
}

TEST_CASE("a recursive type is checked at each depth, in a small description") {
  auto x = grow(13);
  auto* last = &x;
  while (!last->right.empty())
    last = &last->right[0];
  CHECK(refusal_as<tree<inserted>>(x).empty());
  last->value = status::paid;
  CHECK_THAT(refusal_as<tree<inserted>>(x), Contains(paid_moved));
  CHECK(refusal_as<tree<appended>>(x).empty());
  CHECK(causal::detail::describe_state(x).size() < 32'000);
}

TEST_CASE("only a snapshot that is stored describes its states") {
  temporary_store files;
  snapshot_harness h;
  auto actor = h.keep("state", order<status>{});
  CHECK(h.take().data().states.at(0).state.description.empty());
  CHECK(!files.save(h).data().states.at(0).state.description.empty());
}

TEST_CASE_METHOD(temporary_store,
                 "a restore refuses a state whose enumerator has moved, "
                 "until it has an upgrade") {
  {
    snapshot_harness h;
    auto actor = h.keep("state", order<status>{7, status::paid});
    save(h);
  }
  // As if the program had been edited, with no new version.
  using current = order<inserted>;
  auto old
    = harness::value_of(causal::detail::read_archive(*store, list()[0].key));
  old->states[0].type = causal::detail::readable_name<current>();
  auto key = harness::value_of(store->add("", encode(*old)));
  snapshot_harness h;
  auto restoration = begin(h);
  SECTION("without") {
    auto actor = h.keep("state", current{});
    check_error(
      restoration.finish().error(), causal::errc::type_mismatch,
      {"the state \"state\"", paid_moved.c_str(), "upgrade function"});
    auto loaded = h.value_of(causal::load_snapshot(h.sys, *store, key));
    check_error(loaded.state<current>("state").error(),
                causal::errc::unserializable, {paid_moved.c_str()});
  }
  SECTION("with") {
    auto upgrade
      = [](const causal::old_state& saved) -> caf::expected<current> {
      auto x = saved.as<order<status>>();
      if (!x || x->state != status::paid)
        return caf::make_error(caf::sec::runtime_error);
      return current{x->number, inserted::paid};
    };
    auto state = std::make_shared<current>();
    auto actor = h.spawn([=](self_ptr self) -> caf::behavior {
      self->enroll("state", *state, causal::state_version{2}, upgrade);
      return {[state](caf::ok_atom) {}};
    });
    h.value_of(restoration.finish());
    auto restored = h.value_of(h.take().state<current>("state"));
    CHECK((restored.number == 7 && restored.state == inserted::paid));
  }
}

TEST_CASE("a description keeps to its limit, and still notices a change") {
  using namespace causal::detail;
  auto describe = [](const std::string& last) {
    type_recorder recorder;
    recorder.open(type_kind::object);
    for (int i = 0; i < 80; ++i) {
      recorder.open(type_kind::field, "outer" + std::to_string(i));
      recorder.open(type_kind::object);
      for (int j = 0; j < 80; ++j) {
        recorder.open(type_kind::field,
                      i + j == 158 ? last : "inner" + std::to_string(j));
        recorder.value(j);
        recorder.close();
      }
      recorder.close();
      recorder.close();
    }
    return encode(recorder.finish());
  };
  auto compare = [](const std::string& stored, const std::string& now) {
    return find_type_change(
      stored, {}, [&] { return now; },
      [&] { return reading{*decode_description(now)}; });
  };
  auto stored = describe("from");
  CHECK(stored.size() <= type_description::max_encoded_size);
  CHECK(compare(stored, describe("from")).empty());
  CHECK_THAT(compare(stored, describe("to")), Contains("differs beyond"));
  auto small = describe_state(order<status>{});
  CHECK_THAT(compare(small.substr(0, small.size() - 1), small),
             Contains("malformed"));
  // Whatever is made of any damage, it is an answer and no crash.
  size_t refused = 0;
  for (size_t bit = 0; bit < small.size() * 8; ++bit) {
    auto damaged = small;
    damaged[bit / 8] = static_cast<char>(damaged[bit / 8] ^ (1 << bit % 8));
    refused += compare(damaged, small).empty() ? 0U : 1U;
  }
  CHECK(refused > 0);
}

} // namespace test
