#include "compat/elements.hpp"

#include "causal/detail/compat/saved_state.hpp"

#include <caf/all.hpp>
#include <caf/decorator/sequencer.hpp>
#include <caf/decorator/splitter.hpp>

namespace causal::detail {

namespace {

/// All atoms have one type on this line, so they go by their values.
std::string list_types(caf::actor_system& sys,
                       const caf::type_erased_tuple& x) {
  std::string result;
  for (size_t i = 0; i < x.size(); ++i) {
    auto type = x.type(i);
    result += i == 0 ? "" : ", ";
    if (x.match_element<caf::atom_value>(i))
      result += x.stringify(i);
    else
      result += type.second != nullptr ? readable_name(*type.second)
                                       : sys.types().portable_name(type);
  }
  return result;
}

} // namespace

caf::message copy_content(const caf::mailbox_element& x) {
  return x.copy_content_to_message();
}

bool is_callback(const caf::mailbox_element&) {
  return false;
}

bool may_be_void(const caf::mailbox_element& x) {
  return sole_value<caf::timeout_msg>(x) != nullptr;
}

bool is_broken_promise(const caf::mailbox_element&) {
  return false;
}

bool is_from_nested_actor(const caf::mailbox_element& x,
                          const caf::abstract_actor&) {
  // This line does not track whose code runs. But an actor that has been
  // neither launched nor initialized can only be in its constructor.
  constexpr int past_construction = caf::abstract_actor::is_registered_flag
                                    | caf::abstract_actor::is_initialized_flag
                                    | caf::abstract_actor::is_hidden_flag;
  const auto* sender = x.sender ? x.sender->get() : nullptr;
  return sender != nullptr && !sender->getf(past_construction)
         && !has_ended(*sender)
         && dynamic_cast<const caf::scheduled_actor*>(sender) != nullptr;
}

bool is_forwarder(const caf::abstract_actor& x) noexcept {
  return dynamic_cast<const caf::actor_pool*>(&x) != nullptr
         || dynamic_cast<const caf::decorator::sequencer*>(&x) != nullptr
         || dynamic_cast<const caf::decorator::splitter*>(&x) != nullptr;
}

void send_now(const caf::strong_actor_ptr& receiver,
              caf::strong_actor_ptr sender, caf::message_id id,
              caf::message content) {
  receiver->enqueue(
    caf::make_mailbox_element(std::move(sender), id, {}, std::move(content)),
    nullptr);
}

void forward(const caf::strong_actor_ptr& receiver, caf::mailbox_element& x,
             caf::message content) {
  receiver->enqueue(caf::make_mailbox_element(std::move(x.sender), x.mid,
                                              std::move(x.stages),
                                              std::move(content)),
                    nullptr);
}

caf::mailbox_element_ptr take_over(caf::scheduled_actor&,
                                   caf::mailbox_element* x,
                                   caf::message content) {
  if (x == nullptr)
    return caf::make_mailbox_element(nullptr, caf::make_message_id(), {},
                                     std::move(content));
  auto result = caf::make_mailbox_element(
    x->sender, x->mid, std::move(x->stages), std::move(content));
  x->mid.mark_as_answered();
  return result;
}

void put_back(caf::scheduled_actor& self,
              std::vector<caf::mailbox_element_ptr> xs) {
  auto& urgent = self.get_urgent_queue();
  auto& normal = self.get_normal_queue();
  for (auto& x : xs)
    if (x->mid.is_urgent_message())
      urgent.cache().push_back(x.release());
    else
      normal.cache().push_back(x.release());
  urgent.flush_cache();
  normal.flush_cache();
}

std::string unserializable_type(caf::actor_system& sys, const caf::message& x) {
  const auto& types = sys.types();
  for (size_t i = 0; i < x.size(); ++i) {
    auto type = x.type(i);
    if (types.portable_name(type) == types.default_type_name())
      return readable_name(*type.second);
    if (x.match_element<caf::message>(i))
      if (auto name = unserializable_type(sys, x.get_as<caf::message>(i));
          !name.empty())
        return name;
  }
  return {};
}

std::string types_in(caf::actor_system& sys, const caf::message& x) {
  return list_types(sys, x);
}

std::string types_in(caf::actor_system& sys, const caf::mailbox_element& x) {
  return list_types(sys, x.content());
}

} // namespace causal::detail
