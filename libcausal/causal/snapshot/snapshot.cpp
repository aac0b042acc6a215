#include "causal/snapshot/snapshot.hpp"

namespace causal {

namespace {

const bool registered = detail::register_types<snapshot>();

} // namespace

std::string detail::snapshot_version::check(uint8_t found) {
  if (found == current)
    return {};
  return "the snapshot has format version " + std::to_string(found)
         + ", and this libcausal reads version " + std::to_string(current);
}

snapshot::snapshot() : snapshot(detail::snapshot_data{}) {}

snapshot::snapshot(detail::snapshot_data data)
  : data_(std::make_shared<detail::snapshot_data>(std::move(data))) {}

std::vector<std::string> snapshot::names() const {
  std::vector<std::string> result;
  result.reserve(data_->entries.size());
  for (const auto& entry : data_->entries)
    result.push_back(entry.first);
  return result;
}

caf::expected<stamp> snapshot::stamp(const std::string& name) const {
  auto entry = find(name);
  if (!entry)
    return std::move(entry.error());
  return (*entry)->at;
}

caf::expected<const detail::snapshot_entry*>
snapshot::find(const std::string& name) const {
  if (auto at = data_->entries.find(name); at != data_->entries.end())
    return &at->second;
  return detail::fail(errc::unknown_name, "snapshot " + std::to_string(number())
                                            + " has no state named "
                                            + detail::in_quotes(name)
                                            + "; names() lists what it has");
}

caf::expected<const detail::saved_state*>
snapshot::find_state(const std::string& name,
                     const std::type_info& type) const {
  auto entry = find(name);
  if (!entry)
    return std::move(entry.error());
  const auto& state = (*entry)->state;
  if (auto asked = detail::readable_name(type); asked != state.type)
    return detail::fail(errc::type_mismatch, detail::in_quotes(name)
                                               + " was enrolled with the type "
                                               + state.type + ", not " + asked);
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
         + std::to_string(x.names().size()) + " states, "
         + std::to_string(x.in_flight().size()) + " in flight)";
}

} // namespace causal
