#include "services/snapshot/snapshot_part.hpp"

#include "causal/common/error.hpp"
#include "cluster/bulk_codec.hpp"
#include "cluster/state_blocks.hpp"
#include "compat/elements.hpp"
#include "compat/message_describer.hpp"

#include <caf/actor_registry.hpp>

#include <unordered_map>

namespace causal::detail {

namespace {

/// One number on the wire. A cut that seeks work is never stored.
enum class cut_purpose : uint8_t { plain, work, store };

/// The two flags that travel as one `cut_purpose`.
struct purpose_field {
  bool& is_for_work;
  bool& is_stored;
};

cut_purpose purpose_of(bool is_for_work, bool is_stored) {
  return is_for_work ? cut_purpose::work
         : is_stored ? cut_purpose::store
                     : cut_purpose::plain;
}

void read_purpose(byte_reader& in, purpose_field x) {
  cut_purpose purpose{};
  decode_next(in, at_most(purpose, cut_purpose::store));
  x.is_for_work = purpose == cut_purpose::work;
  x.is_stored = purpose == cut_purpose::store;
}

template <class F>
void list_fields(F& f, snapshot_part& x) {
  f(x.identity.name, x.identity.origin, x.node, x.is_restoring,
    x.has_subscribers, purpose_field{x.has_work, x.is_stored}, x.stray,
    x.actors, x.states, x.messages);
  if (x.is_stored)
    f(x.crashed);
}

template <class F>
void list_fields(F& f, actor_record& x) {
  f(x.actor, x.name, x.open_requests, x.pending_actions, x.channels);
}

template <class F>
void list_fields(F& f, actor_record::channel& x) {
  f(x.to, x.has_ended);
}

// A state and a message end in their contents and a failure. Those go through
// CAF, differently in each direction, so the next two lists stop before them.

template <class F, class State>
void list_state_header(F& f, State& x, bool is_stored) {
  auto& state = x.state;
  f(x.name, state.type, state.version, state.shape, x.at, state.bytes);
  if (is_stored)
    f(at_most(state.description, type_description::max_encoded_size));
}

template <class F, class Message>
void list_message_header(F& f, Message& x, bool is_stored) {
  f(x.sent, x.sender_name, x.receiver, x.receiver_node, x.channel, x.how.sender,
    x.how.is_urgent, x.how.is_response, x.delay);
  if (is_stored)
    f(x.how.is_request);
}

class part_writer : public bulk_writer<part_writer> {
public:
  part_writer(bulk_builder& message, stamp_writer& stamps, network& net,
              caf::actor_system& sys, bool is_stored, const part_baseline& base)
    : bulk_writer(message, stamps),
      net_(&net),
      sys_(&sys),
      is_stored_(is_stored),
      base_(&base) {}

  using bulk_writer::put;

  void put(const purpose_field& x) {
    put(purpose_of(x.is_for_work, x.is_stored));
  }

  /// The origin is that of the part.
  void put(const actor_uid& x) { put(x.serial()); }

  void put(const actor_location& x) { put(write_place(x)); }

  void put(const caf::node_id& x) { put(actor_location{x, 0}); }

  void put(const shared_bytes& x) { put(block_of(x)); }

  void put(const state_list& xs) {
    put(base_->number);
    if (base_->number == 0)
      return put_all(xs);
    std::unordered_map<const shared_record*, size_t> indexes;
    indexes.reserve(base_->records.size());
    for (size_t i = 0; i < base_->records.size(); ++i)
      indexes.emplace(base_->records[i].get(), i);
    put(xs.size());
    size_t previous = 0;
    for (const auto& x : xs.records) {
      auto at = indexes.find(x.get());
      if (at == indexes.end()) {
        (*this)(0U, *x->content);
        continue;
      }
      put(1 + difference(std::exchange(previous, at->second), at->second));
      // A handle may since have left this node, or have lost its proxy.
      if (const auto& state = x->content->state; !state.handles.empty())
        put_handles(state);
    }
  }

  void put(const std::shared_ptr<const std::string>& name) {
    put(name ? *name : std::string{});
  }

  void put(const handle_span& x) { (*this)(x.offset, x.size); }

  void put(const state_record& x) {
    auto failure = x.failure;
    const auto& state = x.state;
    list_state_header(*this, x, is_stored_);
    put_handles(state);
    put(state.messages.size());
    for (const auto& nested : state.messages)
      put_content(nested, failure);
    put(failure);
  }

  void put(const message_record& x) {
    auto failure = x.failure;
    list_message_header(*this, x, is_stored_);
    put_content(x.content, failure);
    put(failure);
  }

private:
  void put_handles(const saved_state& state) {
    put(state.handles.size());
    for (size_t i = 0; i < state.handles.size(); ++i) {
      auto handle
        = net_->pack(caf::make_message(if_exported(state.handles[i])));
      (*this)(handle ? *handle : byte_buffer{}, state.places[i]);
    }
  }

  /// Returns null for a local actor whose handle has never left this node. CAF
  /// keeps an actor alive until it quits once its handle is sent.
  caf::strong_actor_ptr if_exported(const caf::actor_addr& x) const {
    auto actor = caf::actor_cast<caf::strong_actor_ptr>(x);
    if (actor && actor->node() == sys_->node())
      return sys_->registry().get(actor->id());
    return actor;
  }

  void put_content(const caf::message& x, std::string& failure) {
    state_bytes bytes;
    std::vector<handle_span> handles;
    if (failure.empty())
      failure = serialization_failure(*sys_, x);
    std::string description;
    // Unlike the network's `pack`, this notices when CAF leaves out a part.
    if (failure.empty())
      failure = failure_of([&] {
        auto reason
          = write_message(*sys_, x, bytes, handles, [](caf::actor_id) {});
        // Described here, since the node with the store may be another build
        // that gives the same bytes another meaning.
        if (reason.empty() && is_stored_)
          description = describe_message(*sys_, x, view_of(bytes), handles);
        return reason;
      });
    put(failure.empty() ? byte_block::adopt(std::move(bytes)) : byte_block{});
    if (!is_stored_)
      return;
    if (!failure.empty())
      handles.clear();
    (*this)(description, handles);
  }

  network* net_;
  caf::actor_system* sys_;
  bool is_stored_;
  const part_baseline* base_;
};

class part_reader : public bulk_reader<part_reader> {
public:
  /// `part` is what is being read. Its first fields decide how to read others.
  part_reader(bulk_parser& message, stamp_reader& stamps, network& net,
              caf::actor_system& sys, const snapshot_part& part,
              const baseline_map& bases)
    : bulk_reader(message, stamps),
      net_(&net),
      sys_(&sys),
      part_(&part),
      bases_(&bases) {}

  using bulk_reader::get;

  void get(purpose_field& x) { read_purpose(in, x); }

  void get(actor_uid& x) { x = {part_->identity.origin, next<uint64_t>()}; }

  void get(actor_location& x) { x = read_place(in.view()); }

  void get(caf::node_id& x) { x = next<actor_location>().node; }

  void get(shared_bytes& x) { x = state_bytes_of(next<byte_block>()); }

  void get(state_list& xs) {
    auto number = next<uint64_t>();
    auto base = bases_->find(part_->identity.origin);
    if (number != 0
        && (base == bases_->end() || base->second->number != number))
      return in.fail();
    uint64_t index = 0;
    get_all(in.remaining(), [&] {
      if (auto step = number != 0 ? next<uint64_t>() : 0; step == 0)
        get(xs.emplace_back());
      else
        xs.records.push_back(get_unchanged(*base->second, step - 1, index));
    });
  }

  void get(std::shared_ptr<const std::string>& x) {
    if (auto name = next<std::string>(); !name.empty())
      x = std::make_shared<const std::string>(std::move(name));
  }

  void get(state_record& x) {
    auto& state = x.state;
    list_state_header(*this, x, part_->is_stored);
    get_handles(x);
    get_all(in.remaining(), [&] {
      state.messages.push_back(
        get_content(state.message_descriptions.emplace_back(), x.failure));
    });
    get_failure(x.failure);
  }

  void get(message_record& x) {
    list_message_header(*this, x, part_->is_stored);
    x.content = get_content(x.description, x.failure);
    get_failure(x.failure);
  }

private:
  /// `index` is that of the previous state that was taken from `base`.
  record_ptr get_unchanged(const part_baseline& base, uint64_t step,
                           uint64_t& index) {
    index = add_difference(index, step);
    if (index >= base.records.size()) {
      in.fail();
      return std::make_shared<shared_record>(state_record{});
    }
    const auto& known = base.records[index];
    if (known->content->state.handles.empty())
      return known;
    auto x = std::make_shared<shared_record>(*known->content);
    get_handles(*x->content);
    return x;
  }

  void get_handles(state_record& x) {
    auto& state = x.state;
    state.handles.clear();
    state.places.clear();
    get_all(in.remaining(), [&] {
      auto handle = unpack(in.view(), x.failure);
      state.handles.push_back(handle.match_elements<caf::strong_actor_ptr>()
                                ? caf::actor_cast<caf::actor_addr>(
                                  handle.get_as<caf::strong_actor_ptr>(0))
                                : caf::actor_addr{});
      get(state.places.emplace_back());
    });
  }

  caf::message get_content(std::string& description, std::string& failure) {
    auto block = next<byte_block>();
    auto bytes = block.view();
    auto x = unpack(bytes, failure);
    if (!part_->is_stored)
      return x;
    get(description, type_description::max_encoded_size);
    // The handles must lie within the bytes, in order and without overlap.
    std::vector<handle_span> handles;
    size_t end = 0;
    get_all(in.remaining(), [&] {
      auto& [offset, size] = handles.emplace_back();
      get(offset, bytes.size());
      get(size, bytes.size() - offset);
      if (std::exchange(end, offset + size) > offset)
        in.fail();
    });
    if (in.ok() && failure.empty())
      failure = failure_of([&] {
        description = carry_description(*sys_, x, bytes, handles, description);
        return std::string{};
      });
    return x;
  }

  caf::message unpack(std::string_view bytes, std::string& failure) {
    auto x = net_->unpack(bytes);
    if (x)
      return std::move(*x);
    failure = "the node that asked cannot read it: " + describe(x.error());
    return {};
  }

  /// The writer's failure replaces the reader's own, which it has caused.
  void get_failure(std::string& failure) {
    if (auto reported = next<std::string>(); !reported.empty())
      failure = std::move(reported);
  }

  network* net_;
  caf::actor_system* sys_;
  const snapshot_part* part_;
  const baseline_map* bases_;
};

} // namespace

std::string serialization_failure(caf::actor_system& sys,
                                  const caf::message& x) {
  return failure_of([&] {
    auto type = unserializable_type(sys, x);
    return type.empty() ? type : "it holds the type " + type;
  });
}

byte_buffer write_request(const cut_request& x) {
  const auto& scope = *x.scope;
  auto out = encode(scope.by_markers, scope.names_only,
                    purpose_of(scope.seeks_work, scope.is_stored), x.offer);
  for (const auto& name : scope.only)
    encode_to(out, name);
  return out;
}

cut_request read_request(const byte_buffer& bytes) {
  byte_reader in{bytes};
  auto scope = std::make_shared<cut_scope>();
  baseline_offer offer;
  decode_next(in, scope->by_markers, scope->names_only);
  read_purpose(in, {scope->seeks_work, scope->is_stored});
  decode_next(in, offer);
  while (in.remaining() > 0)
    scope->only.insert(in.text());
  return {std::move(scope), std::move(offer)};
}

bulk_message write_part(network& net, caf::actor_system& sys,
                        const snapshot_part& x, const part_baseline& base) {
  bulk_builder out;
  stamp_writer stamps;
  part_writer{out, stamps, net, sys, x.is_stored, base}(x);
  for (auto id : x.absent_receivers)
    encode_to(out.head, id);
  return std::move(out).finish();
}

caf::expected<snapshot_part> read_part(network& net, caf::actor_system& sys,
                                       bulk_message blocks,
                                       const baseline_map& bases) {
  bulk_parser in{std::move(blocks)};
  stamp_reader stamps;
  snapshot_part x;
  part_reader{in, stamps, net, sys, x, bases}(x);
  while (in.head.remaining() > 0)
    decode_next(in.head, x.absent_receivers.emplace_back());
  if (!in.done())
    return fail(errc::network_failure, "the node " + in_quotes(x.identity.name)
                                         + " has sent a malformed part of a "
                                           "snapshot");
  return x;
}

} // namespace causal::detail
