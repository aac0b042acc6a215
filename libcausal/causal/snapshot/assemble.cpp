#include "causal/snapshot/assemble.hpp"

#include <algorithm>
#include <iterator>
#include <unordered_map>

namespace causal::detail {

namespace {

constexpr const char* how_to_serialize
  = "; give the type an inspect function and register it with CAF";

/// Builds one snapshot, and stops at the first record that it cannot take.
class assembly {
public:
  assembly(caf::actor_system& sys, uint64_t number,
           const std::vector<snapshot_part>& parts)
    : sys_(&sys), parts_(&parts) {
    data.number = number;
  }

  caf::error add(state_record& x) {
    for (const auto& nested : x.state.messages)
      if (x.failure.empty())
        x.failure = serialization_failure(*sys_, nested);
    if (!x.failure.empty())
      return refuse(errc::unserializable,
                    "the state " + in_quotes(x.name) + " of type "
                      + x.state.type + " cannot be serialized (" + x.failure
                      + ')' + how_to_serialize);
    auto actor = x.at.actor();
    auto [entry, added] = data.entries.try_emplace(
      x.name, snapshot_entry{std::move(x.at), std::move(x.state)});
    if (!added)
      return refuse(errc::duplicate, "the name " + in_quotes(x.name)
                                       + " is enrolled twice, by actor "
                                       + label_of(entry->second.at.actor())
                                       + " and actor " + label_of(actor)
                                       + "; give each state a name of its own");
    first_names_.try_emplace(actor, &entry->first);
    return {};
  }

  /// @pre All states have been added.
  caf::error add(message_record& x) {
    if (!x.receiver_node.empty() && !find_remote_receiver(x))
      return {};
    auto from = name_of(x.sent.actor(), x.sender_name.get());
    auto to = name_of(x.receiver, nullptr);
    if (x.failure.empty())
      x.failure = serialization_failure(*sys_, x.content);
    if (!x.failure.empty())
      return refuse(errc::unserializable,
                    "a message from " + in_quotes(from) + " to " + in_quotes(to)
                      + " cannot be serialized (" + x.failure + ')'
                      + how_to_serialize);
    data.in_flight.push_back({std::move(from), std::move(to),
                              std::move(x.content), std::move(x.sent)});
    return {};
  }

  snapshot_data data;

private:
  /// Returns false if the message is an output.
  bool find_remote_receiver(message_record& x) const {
    for (const auto& part : *parts_) {
      if (part.node != x.receiver_node)
        continue;
      x.receiver = {part.card.origin, x.receiver.serial()};
      return !std::binary_search(part.outsiders.begin(), part.outsiders.end(),
                                 x.receiver.serial());
    }
    return false;
  }

  /// CAF's ID, and the node if there are several.
  std::string label_of(actor_uid actor) const {
    auto id = std::to_string(actor.serial());
    for (const auto& part : *parts_)
      if (part.card.origin == actor.origin())
        return parts_->size() == 1 ? id : id + '@' + part.card.name;
    return to_string(actor);
  }

  std::string name_of(actor_uid actor, const std::string* last_known) const {
    if (auto at = first_names_.find(actor); at != first_names_.end())
      return *at->second;
    return last_known != nullptr ? *last_known : '#' + label_of(actor);
  }

  caf::error refuse(errc code, const std::string& reason) const {
    return fail(code, "snapshot " + std::to_string(data.number)
                        + " failed: " + reason);
  }

  caf::actor_system* sys_;
  const std::vector<snapshot_part>* parts_;
  std::unordered_map<actor_uid, const std::string*> first_names_;
};

} // namespace

caf::expected<snapshot> assemble(caf::actor_system& sys, uint64_t number,
                                 std::vector<snapshot_part> parts) {
  assembly result{sys, number, parts};
  std::vector<message_record> messages;
  for (auto& part : parts) {
    for (auto& x : part.states)
      if (auto failure = result.add(x))
        return failure;
    std::move(part.messages.begin(), part.messages.end(),
              std::back_inserter(messages));
  }
  std::sort(messages.begin(), messages.end(),
            [](const auto& x, const auto& y) { return x.sent < y.sent; });
  for (auto& x : messages)
    if (auto failure = result.add(x))
      return failure;
  return snapshot{std::move(result.data)};
}

} // namespace causal::detail
