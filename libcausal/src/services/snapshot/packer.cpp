#include "services/snapshot/packer.hpp"

#include "compat/message_describer.hpp"
#include "compat/system.hpp"
#include "core/runtime.hpp"
#include "services/snapshot/predecessor_runs.hpp"

#include <caf/actor_registry.hpp>

#include <algorithm>
#include <unordered_set>

namespace causal::detail {

namespace {

constexpr size_t max_text_size = 200;

/// Larger messages would take long to render.
constexpr size_t max_rendered_size = 4096;

/// The texts of many small states lie all over the heap, and waiting for each
/// in turn would take longer than storing those that have changed.
constexpr size_t states_fetched_ahead = 8;

[[gnu::always_inline]] inline void prefetch_texts(const state_record& x) {
  for (const auto* text : {&x.name, &x.state.type, &x.state.description}) {
    __builtin_prefetch(text->data());
    __builtin_prefetch(text->data() + text->size());
  }
}

class packer {
public:
  packer(caf::actor_system& sys, const snapshot& source)
    : sys_(&sys), data_(&source.data()) {
    result->source = source;
    result->line = caf_line;
    result->number = data_->number;
    result->open_requests = data_->open_requests;
    result->pending_actions = data_->pending_actions;
    for (const auto& x : data_->nodes)
      result->nodes.push_back({x.name, x.origin});
    result->states.reserve(data_->states.size());
    result->in_flight.reserve(data_->in_flight.size());
    for (size_t i = 0; i < data_->states.size(); ++i) {
      if (i + states_fetched_ahead < data_->states.size())
        prefetch_texts(data_->states[i + states_fetched_ahead]);
      result->states.push_back(pack(data_->states[i]));
    }
    for (const auto& x : data_->actors)
      if (auto index = state_index(ref_to(x.actor)))
        for (const auto& channel : x.channels)
          result->states[*index].channels.push_back(ref_to(channel.to));
    for (size_t i = 0; i < data_->in_flight.size(); ++i)
      result->in_flight.push_back(
        pack(data_->in_flight[i], data_->routes.at(i)));
  }

  archive_ptr result = std::make_shared<archive>();
  /// Why a message could not be serialized, if so.
  std::string failure;

private:
  actor_ref ref_to(actor_uid x) {
    // Many snapshots have no handle at all.
    if (refs_.empty()) {
      refs_.reserve(data_->states.size());
      for (const auto& state : data_->states)
        refs_.emplace_back(state.at.actor(), ref_to_state(refs_.size()));
      std::sort(refs_.begin(), refs_.end());
    }
    auto at = std::lower_bound(refs_.begin(), refs_.end(),
                               std::pair{x, actor_ref::null});
    return at != refs_.end() && at->first == x ? at->second
                                               : actor_ref::unknown;
  }

  actor_ref ref_to(const actor_location& x) {
    return x.id == 0 ? actor_ref::null : ref_to(data_->uid_of(x));
  }

  archived_state pack(const state_record& x) {
    const auto& state = x.state;
    archived_state y{x.name,      state.type, state.version,
                     state.shape, x.at,       view_of(state.bytes)};
    for (const auto& place : state.places)
      y.handles.push_back(ref_to(place));
    const auto& known = state.message_descriptions;
    for (size_t i = 0; i < state.messages.size(); ++i)
      y.messages.push_back(pack(
        state.messages[i], i < known.size() ? known[i] : std::string_view{}));
    // Neighbours mostly have one type, so the encoder reads one copy for all.
    if (state.description != last_description_)
      last_description_ = state.description;
    y.description = last_description_;
    return y;
  }

  archived_in_flight pack(const in_flight_message& x,
                          const snapshot_data::route& way) {
    return {x.from,
            x.to,
            ref_to(way.how.sender),
            ref_to(way.receiver),
            way.how.is_urgent,
            way.how.is_response,
            x.delay,
            x.sent,
            pack(x.content, way.description),
            way.how.is_request};
  }

  /// An empty `description` is made here. The node of `x` may have sent one.
  archived_message pack(const caf::message& x, std::string_view description) {
    state_bytes bytes;
    std::vector<handle_span> spans;
    std::vector<caf::actor_id> reserved;
    auto reason = failure_of([&] {
      auto problem = write_message(*sys_, x, bytes, spans,
                                   [&](auto id) { reserve_id(id, reserved); });
      if (problem.empty() && description.empty())
        description = intern(describe_message(*sys_, x, view_of(bytes), spans));
      return problem;
    });
    for (auto id : reserved)
      sys_->registry().erase(id);
    if (!reason.empty()) {
      failure = "a message of " + type_names(*sys_, x)
                + " cannot be serialized: " + reason;
      return {};
    }
    archived_message y{
      type_names(*sys_, x), {}, result->blocks.emplace_back(view_of(bytes))};
    y.description = description;
    if (bytes.size() <= max_rendered_size)
      y.text = to_string(x).substr(0, max_text_size);
    size_t end = 0;
    for (auto [offset, size] : spans) {
      auto place = read_place(y.bytes.substr(offset, size));
      y.handles.push_back({offset - end, size, ref_to(place)});
      end = offset + size;
    }
    return y;
  }

  /// Keeps one copy of each description, since most messages share a few.
  std::string_view intern(std::string description) {
    auto at = descriptions_.find(description);
    if (at != descriptions_.end())
      return *at;
    return *descriptions_
              .insert(result->blocks.emplace_back(std::move(description)))
              .first;
  }

  /// Serializing a handle puts its actor into CAF's registry, which keeps it
  /// alive until it quits. A placeholder under the same ID prevents that. With
  /// a middleman this is unsafe, since that may look the ID up at any time.
  void reserve_id(caf::actor_id id, std::vector<caf::actor_id>& reserved) {
    if (id == 0 || sys_->has_middleman() || sys_->registry().get(id))
      return;
    sys_->registry().put(id, make_relay(*sys_, [](caf::mailbox_element&) {}));
    reserved.push_back(id);
  }

  caf::actor_system* sys_;
  const snapshot_data* data_;
  /// Sorted, so an actor's first state comes first.
  std::vector<std::pair<actor_uid, actor_ref>> refs_;
  std::unordered_set<std::string_view> descriptions_;
  std::string_view last_description_;
};

} // namespace

archive_ptr pack(caf::actor_system& sys, const snapshot& x,
                 std::string& failure) {
  packer packed{sys, x};
  packed.result->predecessors
    = runtime::of(sys)->shared<predecessor_runs>().get();
  failure = std::move(packed.failure);
  return packed.result;
}

} // namespace causal::detail
