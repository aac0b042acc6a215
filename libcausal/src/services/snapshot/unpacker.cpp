#include "services/snapshot/unpacker.hpp"

#include "cluster/network.hpp"
#include "cluster/state_blocks.hpp"
#include "compat/message_describer.hpp"
#include "core/runtime.hpp"

#include <caf/actor_registry.hpp>

namespace causal::detail {

caf::error check_line(const archive& x) {
  if (x.line == caf_line)
    return {};
  return fail(errc::wrong_format,
              "the snapshot was written with CAF " + in_quotes(x.line)
                + ", whose bytes CAF " + caf_line
                + " cannot read; restore it with a program for that line");
}

caf::strong_actor_ptr unpacker::operator()(actor_ref x) const {
  auto index = state_index(x);
  return index && *index < actors_.size() ? actors_[*index] : nullptr;
}

caf::expected<saved_state>
unpacker::operator()(const archived_state_ptr& state) const {
  const auto& x = *state;
  saved_state y{x.type, state_bytes_of({state, x.bytes}), {}, {}, x.version,
                x.shape};
  y.description = x.description;
  for (auto handle : x.handles)
    y.handles.push_back(caf::actor_cast<caf::actor_addr>((*this)(handle)));
  for (const auto& nested : x.messages)
    if (auto reason = unpack(nested, y.messages.emplace_back());
        !reason.empty())
      return fail(errc::type_mismatch,
                  "the state " + in_quotes(x.name) + " holds " + reason);
  return y;
}

caf::expected<caf::message>
unpacker::operator()(const archived_in_flight& x) const {
  caf::message content;
  if (auto reason = unpack(x.content, content); !reason.empty())
    return fail(errc::type_mismatch, in_quotes(x.from) + " has sent "
                                       + in_quotes(x.to) + ' ' + reason);
  return caf::expected<caf::message>{std::move(content)};
}

std::string unpacker::unpack(const archived_message& x,
                             caf::message& result) const {
  auto& registry = sys_->registry();
  std::string bytes;
  std::vector<caf::actor_id> registered;
  std::vector<handle_span> spans;
  auto rest = x.bytes;
  for (const auto& handle : x.handles) {
    auto actor = (*this)(handle.actor);
    bytes += rest.substr(0, handle.gap);
    spans.push_back({x.bytes.size() - rest.size() + handle.gap, handle.size});
    rest.remove_prefix(handle.gap + handle.size);
    // CAF resolves the handle of a local actor in its registry, so the actor is
    // put there meanwhile. No actor has the ID zero, which thus reads as null.
    bytes += write_place(actor ? actor_location::of(actor.get())
                               : actor_location{sys_->node(), 0});
    if (actor && actor->node() == sys_->node() && !registry.get(actor->id())) {
      registry.put(actor->id(), actor);
      registered.push_back(actor->id());
    }
  }
  bytes += rest;
  auto reason = failure_of([&]() -> std::string {
    auto whole = read(bytes);
    if (whole) {
      result = std::move(*whole);
      if (auto types = type_names(*sys_, result); types != x.types)
        return "its type IDs now stand for " + types;
    }
    return find_type_change(
      x.description, whole ? std::string{} : describe(whole.error()),
      [&] { return describe_message(*sys_, result, x.bytes, spans); },
      [&] { return trace_message(*sys_, x.bytes, spans); });
  });
  if (!sys_->has_middleman())
    for (auto id : registered)
      registry.erase(id);
  if (reason.empty())
    return {};
  return "a message of " + x.types + " that cannot be read (" + reason
         + "); keep the types of messages as they were, and give a new layout "
           "a new type";
}

caf::expected<caf::message> unpacker::read(std::string_view bytes) const {
  if (auto* net = actors_.empty() ? nullptr : runtime::of(*sys_)->net())
    return net->unpack(bytes);
  return read_message(*sys_, bytes);
}

} // namespace causal::detail
