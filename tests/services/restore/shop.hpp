#pragma once

// The application whose snapshots are in fixtures/shop-*.sqlite. Its types and
// their IDs must stay as they are. It uses nothing that the release which wrote
// format version 1 lacks.

#include "port.hpp"

#include <causal/store/open_store.hpp>

#include <map>
#include <set>

namespace test::shop {

using causal::detail::field;
using causal::detail::inspect_fields;
using causal::detail::inspect_result;

enum class status : uint8_t { open, paid, cancelled };

inline std::string to_string(status x) {
  return x == status::open ? "open" : x == status::paid ? "paid" : "cancelled";
}

/// CAF 1.x only, and as its `default_enum_inspect`.
template <class Inspector, bool = Inspector::is_loading>
bool inspect(Inspector& f, status& x) {
  if (f.has_human_readable_format())
    return f.apply([&x] { return to_string(x); },
                   [](const std::string&) { return false; });
  return f.apply([&x] { return static_cast<uint8_t>(x); },
                 [&x](uint8_t number) { x = status{number}; });
}

struct item {
  std::string article;
  int16_t count = 0;

  bool operator==(const item& other) const {
    return article == other.article && count == other.count;
  }
};

template <class Inspector>
inspect_result<Inspector> inspect(Inspector& f, item& x) {
  return inspect_fields(f, x, field{"article", x.article},
                        field{"count", x.count});
}

struct order {
  status state{};
  std::vector<item> items;
  caf::timespan term{};

  bool operator==(const order& other) const {
    return state == other.state && items == other.items && term == other.term;
  }
};

template <class Inspector>
inspect_result<Inspector> inspect(Inspector& f, order& x) {
  return inspect_fields(f, x, field{"state", x.state}, field{"items", x.items},
                        field{"term", x.term});
}

struct book {
  std::map<std::string, order> orders;
  std::set<status> seen;
  std::tuple<int64_t, double, bool> totals;
  std::vector<item> returns;
  caf::actor clerk;
  caf::message last;
};

template <class Inspector>
inspect_result<Inspector> inspect(Inspector& f, book& x) {
  return inspect_fields(f, x, field{"orders", x.orders}, field{"seen", x.seen},
                        field{"totals", x.totals}, field{"returns", x.returns},
                        field{"clerk", x.clerk}, field{"last", x.last});
}

} // namespace test::shop

CAF_BEGIN_TYPE_ID_BLOCK(causal_test_shop, 700)

  CAF_ADD_TYPE_ID(causal_test_shop, (test::shop::order))

CAF_END_TYPE_ID_BLOCK(causal_test_shop)

namespace test::shop {

/// There is one snapshot of each day, and that of the first has a name.
constexpr int16_t days = 3;

inline void configure(caf::actor_system_config& cfg) {
  port::add_types<caf::id_block::causal_test_shop>(cfg);
  causal::init(cfg);
}

inline order order_of(int16_t day) {
  return {static_cast<status>(day % 3),
          {{"tea", day}, {"cups", -2}},
          std::chrono::hours{day}};
}

inline book book_of(int16_t day, const caf::actor& clerk) {
  book result{{}, {}, {-day, 0.5, true}, {}, clerk, {}};
  for (int16_t i = 1; i <= day; ++i) {
    result.orders["day " + std::to_string(i)] = order_of(i);
    result.seen.insert(order_of(i).state);
  }
  result.last = caf::make_message(order_of(day), clerk);
  return result;
}

/// Takes two of a store's chunks, of which the first is equal on all days.
inline std::vector<uint64_t> journal_of(int16_t day) {
  std::vector<uint64_t> result(32'768 + 40, 7);
  result.back() = static_cast<uint64_t>(day);
  return result;
}

/// Enrolls one state, and leaves all messages in flight.
template <class T>
class holder final : public causal::event_based_actor {
public:
  using opening = std::function<void(holder&)>;

  holder(caf::actor_config& cfg, std::string name, opening open)
    : event_based_actor(cfg), name_(std::move(name)), open_(std::move(open)) {}

  caf::behavior make_behavior() override {
    if (auto open = std::exchange(open_, nullptr);
        !enroll(name_, value) && open)
      open(*this);
    set_default_handler(caf::skip);
    return {[](caf::ok_atom) {}};
  }

  T value{};

private:
  std::string name_;
  opening open_;
};

template <class T>
caf::actor hold(caf::actor_system& sys, const std::string& name,
                typename holder<T>::opening open = nullptr) {
  return sys.spawn<holder<T>>(name, std::move(open));
}

/// Stores the snapshot of one day.
inline caf::error write_day(const std::string& path, int16_t day) {
  auto store = causal::open_store(path);
  if (!store)
    return store.error();
  caf::actor_system_config cfg;
  configure(cfg);
  caf::actor_system sys{cfg};
  auto clerk = hold<status>(sys, "clerk",
                            [day](auto& x) { x.value = order_of(day).state; });
  auto journal = hold<std::vector<uint64_t>>(
    sys, "journal", [day](auto& x) { x.value = journal_of(day); });
  auto state_holder = hold<book>(sys, "book", [=](auto& x) {
    x.value = book_of(day, clerk);
    x.mail(order_of(day), journal).send(clerk);
    x.mail(std::string(300, 'm')).send(clerk);
    x.mail(order_of(7)).delay(std::chrono::hours{day}).send(journal);
  });
  causal::snapshot_options options;
  options.store = *store;
  auto snapshots = causal::spawn_snapshot_actor(sys, options);
  caf::error problem;
  caf::scoped_actor self{sys};
  auto await = [&](auto... request) {
    self->request(snapshots, caf::infinite, request...)
      .receive([](const causal::snapshot&) {},
               [&](const caf::error& x) { problem = x; });
  };
  if (day == 1)
    await(causal::take_atom_v, std::string{"opening"});
  else
    await(causal::take_atom_v);
  for (const auto& x : {clerk, journal, state_holder})
    caf::anon_send_exit(x, caf::exit_reason::user_shutdown);
  return problem;
}

} // namespace test::shop
