#include "compat/elements.hpp"

#include "compat/message_codec.hpp"

#include <caf/all.hpp>

namespace causal::detail {

namespace {

/// Serializes to nowhere. It gives up at an actor handle, before CAF puts the
/// actor into the registry.
class dry_run final : public caf::serializer {
public:
  using types = caf::span<const caf::type_id_t>;

  bool begin_object(caf::type_id_t type, std::string_view) override {
    met_handle = type == caf::type_id_v<caf::strong_actor_ptr>;
    return !met_handle;
  }

  // clang-format off
  bool end_object() override { return true; }
  bool begin_field(std::string_view) override { return true; }
  bool begin_field(std::string_view, bool) override { return true; }
  bool begin_field(std::string_view, types, size_t) override { return true; }
  bool begin_field(std::string_view, bool, types, size_t) override { return true; }
  bool end_field() override { return true; }
  bool begin_tuple(size_t) override { return true; }
  bool end_tuple() override { return true; }
  bool begin_sequence(size_t) override { return true; }
  bool end_sequence() override { return true; }
  bool value(std::byte) override { return true; }
  bool value(bool) override { return true; }
  bool value(int8_t) override { return true; }
  bool value(uint8_t) override { return true; }
  bool value(int16_t) override { return true; }
  bool value(uint16_t) override { return true; }
  bool value(int32_t) override { return true; }
  bool value(uint32_t) override { return true; }
  bool value(int64_t) override { return true; }
  bool value(uint64_t) override { return true; }
  bool value(float) override { return true; }
  bool value(double) override { return true; }
  bool value(long double) override { return true; }
  bool value(std::string_view) override { return true; }
  bool value(const std::u16string&) override { return true; }
  bool value(const std::u32string&) override { return true; }
  bool value(caf::span<const std::byte>) override { return true; }
  // clang-format on

  bool met_handle = false;
};

} // namespace

caf::message copy_content(const caf::mailbox_element& x) {
  return x.payload;
}

bool is_callback(const caf::mailbox_element& x) {
  return sole_value<caf::action>(x) != nullptr;
}

bool may_be_void(const caf::mailbox_element& x) {
  if (const auto* callback = sole_value<caf::action>(x))
    return callback->disposed();
  return sole_value<caf::timeout_msg>(x) != nullptr;
}

bool is_broken_promise(const caf::mailbox_element& x) {
  const auto* reason = sole_value<caf::error>(x);
  return reason != nullptr && *reason == caf::sec::broken_promise;
}

bool is_from_nested_actor(const caf::mailbox_element& x,
                          const caf::abstract_actor& running) {
  // CAF's idea of who runs is not enough: a scoped actor claims the thread for
  // as long as it exists.
  auto nested = caf::logger::thread_local_aid();
  return nested != running.id()
         && (x.sender
               ? x.sender->id() == nested && x.sender->node() == running.node()
               : is_callback(x));
}

bool is_forwarder(const caf::abstract_actor& x) noexcept {
  return dynamic_cast<const caf::actor_pool*>(&x) != nullptr;
}

void send_now(const caf::strong_actor_ptr& receiver,
              caf::strong_actor_ptr sender, caf::message_id id,
              caf::message content) {
  receiver->enqueue(
    caf::make_mailbox_element(std::move(sender), id, std::move(content)),
    nullptr);
}

void forward(const caf::strong_actor_ptr& receiver, caf::mailbox_element& x,
             caf::message content) {
  receiver->enqueue(
    caf::make_mailbox_element(std::move(x.sender), x.mid, std::move(content)),
    nullptr);
}

caf::mailbox_element_ptr take_over(caf::scheduled_actor& self,
                                   caf::mailbox_element* x,
                                   caf::message content) {
  auto result = caf::make_mailbox_element(
    x != nullptr ? x->sender : nullptr,
    x != nullptr ? x->mid : caf::make_message_id(), std::move(content));
  if (x != nullptr)
    x->mid.mark_as_answered();
  if (self.getf(caf::abstract_actor::collects_metrics_flag))
    result->set_enqueue_time();
  return result;
}

void put_back(caf::scheduled_actor& self,
              std::vector<caf::mailbox_element_ptr> xs) {
  if (self.getf(caf::abstract_actor::collects_metrics_flag))
    self.builtin_metrics().mailbox_size->inc(static_cast<int64_t>(xs.size()));
  for (auto x = xs.rbegin(); x != xs.rend(); ++x)
    self.mailbox().push_front(std::move(*x));
}

std::string unserializable_type(caf::actor_system&, const caf::message& x) {
  for (size_t i = 0; i < x.size(); ++i) {
    const auto& type = caf::detail::global_meta_object(x.type_at(i));
    dry_run sink;
    if (!type.save(sink, x.cdata().at(i)) && !sink.met_handle)
      return std::string{type.type_name};
  }
  return {};
}

std::string types_in(caf::actor_system& sys, const caf::message& x) {
  return type_names(sys, x);
}

std::string types_in(caf::actor_system& sys, const caf::mailbox_element& x) {
  return type_names(sys, x.payload);
}

} // namespace causal::detail
