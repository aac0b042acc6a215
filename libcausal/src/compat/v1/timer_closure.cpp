#include "compat/v1/timer_closure.hpp"

#include "causal/detail/compat/v1/ticketed_action.hpp"
#include "compat/self_check.hpp"
#include "compat/system.hpp"

#include <caf/all.hpp>

#include <algorithm>
#include <cstring>
#include <mutex>
#include <optional>
#include <typeinfo>
#include <vector>

namespace causal::detail {

namespace {

using word = uintptr_t;

/// What a closure delivers.
enum class payload_kind { message, element, callback };

/// Where one type of action keeps its receiver and its payload.
struct layout {
  const std::type_info* type;
  bool weak;
  payload_kind kind;
  size_t receiver_offset;
  size_t payload_offset;
  /// Only for `payload_kind::message`.
  size_t id_offset;
  bool is_anonymous = false;
};

char* bytes_of(const caf::action& x) {
  return static_cast<char*>(dynamic_cast<void*>(x.ptr()));
}

template <class T>
T& member_at(const caf::action& x, size_t offset) {
  return *reinterpret_cast<T*>(bytes_of(x) + offset);
}

/// A clock that only learns the layout of the actions that it is given.
class layout_probe final : public caf::actor_clock {
public:
  explicit layout_probe(caf::strong_actor_ptr actor)
    : actor_(std::move(actor)) {
    probe_all<caf::strong_actor_ptr>();
    probe_all<caf::weak_actor_ptr>();
  }

  using caf::actor_clock::schedule;

  caf::disposable schedule(time_point, caf::action x) override {
    last_ = std::move(x);
    return {};
  }

  std::vector<layout> layouts;

private:
  template <size_t Words>
  static constexpr size_t closure_size
    = sizeof(caf::detail::default_action_impl<void (*)(), true>)
      + (Words - 1) * sizeof(word);

  static constexpr size_t callback_size
    = sizeof(caf::ref_counted) + sizeof(caf::action::impl) + sizeof(std::mutex)
      + 2 * sizeof(word);

  static constexpr auto known_id = caf::make_message_id(0x0123'4567'89AB);

  template <class Receiver>
  void probe_all() {
    probe_message<Receiver>(nullptr, closure_size<3>);
    probe_message<Receiver>(caf::strong_actor_ptr{}, closure_size<4>);
    probe_message<Receiver>(caf::weak_actor_ptr{}, closure_size<4>);

    auto element = std::make_unique<caf::mailbox_element>();
    const auto* element_address = element.get();
    schedule_message({}, Receiver{actor_.get()}, std::move(element));
    learn<Receiver>(payload_kind::element, element_address, closure_size<2>);

    auto callback = caf::make_action([] {});
    schedule({}, callback, Receiver{actor_.get()});
    learn<Receiver>(payload_kind::callback, callback.ptr(), callback_size);
  }

  template <class Receiver, class Sender>
  void probe_message(Sender sender, size_t size) {
    auto content = caf::make_message(true);
    schedule_message(std::move(sender), Receiver{actor_.get()}, {}, known_id,
                     content);
    learn<Receiver>(payload_kind::message, content.cptr(), size,
                    std::is_null_pointer_v<Sender>);
  }

  template <class Receiver>
  void learn(payload_kind kind, const void* payload_address, size_t size,
             bool is_anonymous = false) {
    require_of_caf(static_cast<bool>(last_),
                   "each timer goes through actor_clock::schedule");
    auto receiver = find(reinterpret_cast<word>(actor_.get()), size);
    auto payload = find(reinterpret_cast<word>(payload_address), size);
    auto id = kind == payload_kind::message
                ? find(known_id.integer_value(), size)
                : 0;
    auto& impl = *last_.ptr();
    if (!receiver || !payload || !id) {
      require_of_caf(
        false,
        "a timer's closure holds its receiver and its message or callback");
      return;
    }
    auto has_same_type
      = [&impl](const layout& x) { return x.type == &typeid(impl); };
    require_of_caf(std::none_of(layouts.begin(), layouts.end(), has_same_type),
                   "each kind of timer has a closure of its own type");
    layouts.push_back({&typeid(impl),
                       std::is_same_v<Receiver, caf::weak_actor_ptr>, kind,
                       *receiver, *payload, *id, is_anonymous});
    last_ = nullptr;
  }

  /// Searches from the end, where the captures are, so it reads no padding.
  std::optional<size_t> find(word value, size_t size) const {
    for (auto offset = size - sizeof(word); offset > 0; offset -= sizeof(word))
      if (std::memcmp(bytes_of(last_) + offset, &value, sizeof(word)) == 0)
        return offset;
    return std::nullopt;
  }

  caf::strong_actor_ptr actor_;
  caf::action last_;
};

template <class Receiver>
void tap_closure(const caf::action& timer, const layout& where,
                 caf::actor_clock::time_point due, actor_tap& tap) {
  auto& receiver = member_at<Receiver>(timer, where.receiver_offset);
  auto target = caf::actor_cast<caf::strong_actor_ptr>(receiver);
  if (!target)
    return;
  auto divert = [&](caf::message& content, caf::message_id id,
                    std::optional<caf::actor_addr> sender) {
    if (id.is_response())
      tap.note_timeout(*target->get(), id, due);
    // Request timeouts and idle timeouts are not messages of the actor's own.
    if (id.is_response() || content.match_elements<caf::timeout_msg>())
      return;
    delayed_message x{target,
                      std::move(content),
                      where.weak,
                      due,
                      id.is_urgent_message(),
                      std::move(sender),
                      id.is_request()};
    tap.divert(x);
    content = std::move(x.content);
    receiver = Receiver{x.receiver.get()};
  };
  if (where.kind == payload_kind::message) {
    divert(member_at<caf::message>(timer, where.payload_offset),
           member_at<caf::message_id>(timer, where.id_offset),
           where.is_anonymous ? std::optional{caf::actor_addr{}}
                              : std::nullopt);
  } else if (where.kind == payload_kind::element) {
    auto& x = member_at<caf::mailbox_element_ptr>(timer, where.payload_offset);
    divert(x->payload, x->mid, caf::actor_cast<caf::actor_addr>(x->sender));
  } else {
    auto& x = member_at<caf::action::impl_ptr>(timer, where.payload_offset);
    x = with_ticket(caf::action{x}, tap, target, due).as_intrusive_ptr();
  }
}

const std::vector<layout>& known_layouts(caf::actor_system& sys) {
  // Never destroyed: a static actor system sets timers after `main`.
  static const auto* layouts = new std::vector<layout>{
    layout_probe{make_relay(sys, [](caf::mailbox_element&) {})}.layouts};
  return *layouts;
}

} // namespace

void check_timer_closures(caf::actor_system& sys) {
  known_layouts(sys);
}

void tap_timer(caf::actor_system& sys, caf::action& timer,
               caf::actor_clock::time_point due, actor_tap& tap) {
  auto& impl = *timer.ptr();
  for (const auto& where : known_layouts(sys)) {
    if (where.type != &typeid(impl))
      continue;
    if (where.weak)
      tap_closure<caf::weak_actor_ptr>(timer, where, due, tap);
    else
      tap_closure<caf::strong_actor_ptr>(timer, where, due, tap);
    return;
  }
}

} // namespace causal::detail
