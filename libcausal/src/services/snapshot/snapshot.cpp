#include "causal/snapshot/snapshot.hpp"

#include "compat/caf_line.hpp"

#include <algorithm>

namespace causal {

namespace {

const bool registered = detail::register_types<snapshot>();

} // namespace

std::string detail::snapshot_version::check(uint8_t found) {
  if (found == without_key || found == with_key)
    return {};
  return "the snapshot has format version " + std::to_string(found)
         + ", and this libcausal reads versions up to "
         + std::to_string(with_key);
}

const detail::state_record*
detail::snapshot_data::find(const std::string& name) const {
  const auto& all = states.records;
  auto at = std::partition_point(all.begin(), all.end(), [&](const auto& x) {
    return x->content->name < name;
  });
  return at != all.end() && (*at)->content->name == name ? (*at)->content.get()
                                                         : nullptr;
}

actor_uid detail::snapshot_data::uid_of(const actor_location& x) const {
  for (const auto& y : nodes)
    if (y.id == x.node)
      return {y.origin, x.id};
  return {{}, x.id};
}

snapshot::snapshot() : snapshot(detail::snapshot_data{}) {}

snapshot::snapshot(detail::snapshot_data data)
  : data_(std::make_shared<detail::snapshot_data>(std::move(data))) {}

snapshot snapshot::stored_as(snapshot_key x) const {
  auto result = *this;
  result.version_.value = detail::snapshot_version::with_key;
  result.key_ = static_cast<uint64_t>(x);
  return result;
}

std::vector<std::string> snapshot::names() const {
  std::vector<std::string> result;
  result.reserve(data_->states.size());
  for (const auto& x : data_->states)
    result.push_back(x.name);
  return result;
}

std::vector<stamp> snapshot::stamps() const {
  std::vector<causal::stamp> result;
  result.reserve(data_->states.size());
  for (const auto& x : data_->states)
    result.push_back(x.at);
  return result;
}

std::vector<in_flight_message>
snapshot::in_flight(const std::string& from, const std::string& to) const {
  std::vector<in_flight_message> result;
  for (const auto& x : data_->in_flight)
    if (x.from == from && x.to == to)
      result.push_back(x);
  return result;
}

caf::expected<stamp> snapshot::stamp(const std::string& name) const {
  auto entry = find(name);
  if (!entry)
    return std::move(entry.error());
  return (*entry)->at;
}

caf::expected<const detail::state_record*>
snapshot::find(const std::string& name) const {
  if (const auto* found = data_->find(name))
    return found;
  return detail::fail(errc::unknown_name, "snapshot " + std::to_string(number())
                                            + " has no state named "
                                            + detail::in_quotes(name)
                                            + "; names() lists what it has");
}

caf::expected<const detail::saved_state*>
snapshot::find_state(const std::string& name, const std::string& type) const {
  auto entry = find(name);
  if (!entry)
    return std::move(entry.error());
  const auto& state = (*entry)->state;
  if (type != state.type)
    return detail::fail(errc::type_mismatch, detail::in_quotes(name)
                                               + " was enrolled with the type "
                                               + state.type + ", not " + type);
  return &state;
}

caf::error snapshot::unreadable(const std::string& name,
                                const std::string& reason) {
  return detail::fail(errc::unserializable, "the state "
                                              + detail::in_quotes(name)
                                              + " cannot be read: " + reason);
}

std::string to_string(const snapshot& x) {
  return "snapshot " + std::to_string(x.number()) + " ("
         + std::to_string(x.data().states.size()) + " states, "
         + std::to_string(x.in_flight().size()) + " in flight)";
}

} // namespace causal
