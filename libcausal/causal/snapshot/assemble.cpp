#include "causal/snapshot/assemble.hpp"

#include "causal/compat/elements.hpp"

#include <algorithm>
#include <unordered_map>

namespace causal::detail {

namespace {

constexpr const char* how_to_serialize
  = "; give the type an inspect function and register it with CAF";

/// Builds one snapshot, and stops at the first record that it cannot take.
class assembly {
public:
  assembly(caf::actor_system& sys, epoch cut) : sys_(&sys) {
    data.number = static_cast<uint64_t>(cut);
  }

  caf::error add(state_record& x) {
    for (const auto& nested : x.state.messages)
      if (x.failure.empty())
        x.failure = check(nested);
    if (!x.failure.empty())
      return refuse(errc::unserializable,
                    "the state " + in_quotes(x.name) + " of type "
                      + x.state.type + " cannot be serialized (" + x.failure
                      + ')' + how_to_serialize);
    auto actor = x.at.actor();
    auto [entry, added] = data.entries.try_emplace(
      x.name, snapshot_entry{std::move(x.at), std::move(x.state)});
    if (!added)
      return refuse(errc::duplicate,
                    "the name " + in_quotes(x.name)
                      + " is enrolled twice, by actor "
                      + std::to_string(entry->second.at.actor().serial())
                      + " and actor " + std::to_string(actor.serial())
                      + "; give each state a name of its own");
    first_names_.try_emplace(actor, &entry->first);
    return {};
  }

  /// @pre All states have been added.
  caf::error add(message_record& x) {
    auto from = name_of(x.sent.actor(), x.sender_name.get());
    auto to = name_of(x.receiver, nullptr);
    if (x.failure.empty())
      x.failure = check(x.content);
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
  /// Returns why `x` cannot be serialized, or an empty string.
  std::string check(const caf::message& x) const {
    return failure_of([&] {
      auto type = unserializable_type(*sys_, x);
      return type.empty() ? type : "it holds the type " + type;
    });
  }

  std::string name_of(actor_uid actor, const std::string* last_known) const {
    if (auto at = first_names_.find(actor); at != first_names_.end())
      return *at->second;
    return last_known != nullptr ? *last_known
                                 : '#' + std::to_string(actor.serial());
  }

  caf::error refuse(errc code, const std::string& reason) const {
    return fail(code, "snapshot " + std::to_string(data.number)
                        + " failed: " + reason);
  }

  caf::actor_system* sys_;
  std::unordered_map<actor_uid, const std::string*> first_names_;
};

} // namespace

caf::expected<snapshot> assemble(caf::actor_system& sys, epoch cut,
                                 std::vector<state_record> states,
                                 std::vector<message_record> messages) {
  assembly result{sys, cut};
  for (auto& x : states)
    if (auto failure = result.add(x))
      return failure;
  std::sort(messages.begin(), messages.end(),
            [](const auto& x, const auto& y) { return x.sent < y.sent; });
  for (auto& x : messages)
    if (auto failure = result.add(x))
      return failure;
  return snapshot{std::move(result.data)};
}

} // namespace causal::detail
