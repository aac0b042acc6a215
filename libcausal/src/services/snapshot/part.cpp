#include "services/snapshot/part.hpp"

#include "causal/common/error.hpp"
#include "compat/elements.hpp"
#include "compat/message_describer.hpp"

#include <caf/actor_registry.hpp>

namespace causal::detail {

namespace {

/// The wire had a flag for work here, and a cut that seeks work is not stored.
enum class cut_purpose : uint8_t { plain, work, store };

cut_purpose purpose_of(bool is_for_work, bool is_stored) {
  return is_for_work ? cut_purpose::work
         : is_stored ? cut_purpose::store
                     : cut_purpose::plain;
}

class part_writer {
public:
  part_writer(network& net, caf::actor_system& sys, bool is_stored)
    : net_(&net), sys_(&sys), is_stored_(is_stored) {}

  void write(const state_record& x) {
    auto failure = x.failure;
    const auto& state = x.state;
    write_fields(out, x.name, state.type, state.version, state.shape);
    write_bytes(out, stamp_codec::encode(x.at));
    write_text(out, view_of(state.bytes));
    if (is_stored_)
      write_text(out, state.description);
    write_varint(out, state.handles.size());
    for (size_t i = 0; i < state.handles.size(); ++i) {
      auto handle
        = net_->pack(caf::make_message(if_known_abroad(state.handles[i])));
      write_bytes(out, handle ? *handle : byte_buffer{});
      write_text(out, write_place(state.places[i]));
    }
    write_varint(out, state.messages.size());
    for (const auto& nested : state.messages)
      write(nested, failure);
    write_text(out, failure);
  }

  void write(const message_record& x) {
    auto failure = x.failure;
    write_bytes(out, stamp_codec::encode(x.sent));
    write_fields(out, x.sender_name ? *x.sender_name : std::string{},
                 x.receiver.serial(), x.receiver_node, x.channel,
                 write_place(x.how.sender), x.how.is_urgent, x.how.is_response,
                 x.delay.count());
    if (is_stored_)
      write_fields(out, x.how.is_request);
    write(x.content, failure);
    write_text(out, failure);
  }

  void write(const actor_record& x) {
    write_fields(out, x.actor.serial(), x.name ? *x.name : std::string{},
                 x.open_requests, x.pending_actions, x.channels.size());
    for (const auto& channel : x.channels)
      write_fields(out, write_place(channel.to), channel.has_ended);
  }

  byte_buffer out;

private:
  /// Sending any other handle would keep its actor alive for good.
  caf::strong_actor_ptr if_known_abroad(const caf::actor_addr& x) const {
    auto actor = caf::actor_cast<caf::strong_actor_ptr>(x);
    if (actor && actor->node() == sys_->node())
      return sys_->registry().get(actor->id());
    return actor;
  }

  void write(const caf::message& x, std::string& failure) {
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
        // The node with the store may give the same bytes another meaning.
        if (reason.empty() && is_stored_)
          description = describe_message(*sys_, x, view_of(bytes), handles);
        return reason;
      });
    write_text(out, failure.empty() ? view_of(bytes) : std::string_view{});
    if (!is_stored_)
      return;
    if (!failure.empty())
      handles.clear();
    write_fields(out, description, handles.size());
    for (auto [offset, size] : handles)
      write_fields(out, offset, size);
  }

  network* net_;
  caf::actor_system* sys_;
  bool is_stored_;
};

class part_reader {
public:
  part_reader(network& net, caf::actor_system& sys, const byte_buffer& bytes)
    : in(bytes), net_(&net), sys_(&sys) {}

  state_record read_state() {
    state_record x;
    auto& state = x.state;
    x.name = in.text();
    state.type = in.text();
    state.version = static_cast<uint32_t>(in.varint(UINT32_MAX));
    state.shape = in.varint();
    x.at = read_stamp();
    state.bytes = to_state_bytes(in.view());
    state.description = read_description();
    for (auto n = in.length(); n > 0 && in.ok(); --n) {
      auto handle = unpack(in.bytes(), x.failure);
      state.handles.push_back(handle.match_elements<caf::strong_actor_ptr>()
                                ? caf::actor_cast<caf::actor_addr>(
                                  handle.get_as<caf::strong_actor_ptr>(0))
                                : caf::actor_addr{});
      state.places.push_back(read_place(in.view()));
    }
    for (auto n = in.length(); n > 0 && in.ok(); --n) {
      state.messages.push_back(
        read_content(state.message_descriptions.emplace_back(), x.failure));
    }
    read_failure(x.failure);
    return x;
  }

  message_record read_message_record(origin_id origin) {
    message_record x;
    x.sent = read_stamp();
    x.sender_name = read_name();
    x.receiver = {origin, in.varint()};
    x.receiver_node = in.text();
    x.channel = in.up_to(channel_id{UINT32_MAX});
    x.how.sender = read_place(in.view());
    x.how.is_urgent = in.flag();
    x.how.is_response = in.flag();
    x.delay = caf::timespan{in.varint(INT64_MAX)};
    x.how.is_request = is_stored && in.flag();
    x.content = read_content(x.description, x.failure);
    read_failure(x.failure);
    return x;
  }

  actor_record read_actor(origin_id origin) {
    actor_record x;
    x.actor = {origin, in.varint()};
    x.name = read_name();
    x.open_requests = in.varint();
    x.pending_actions = in.varint();
    for (auto n = in.length(); n > 0 && in.ok(); --n)
      x.channels.push_back({read_place(in.view()), in.flag(), {}});
    return x;
  }

  byte_reader in;
  bool is_stored = false;

private:
  std::string read_description() {
    return is_stored ? in.text(type_description::max_encoded_size)
                     : std::string{};
  }

  std::shared_ptr<const std::string> read_name() {
    auto name = in.text();
    return name.empty() ? nullptr
                        : std::make_shared<const std::string>(std::move(name));
  }

  stamp read_stamp() {
    stamp x;
    if (!stamp_codec::decode(in.bytes(), x).empty())
      in.fail();
    return x;
  }

  caf::message read_content(std::string& description, std::string& failure) {
    auto bytes = in.bytes();
    auto x = unpack(bytes, failure);
    if (!is_stored)
      return x;
    description = read_description();
    std::vector<handle_span> handles;
    size_t end = 0;
    for (auto n = in.length(); n > 0 && in.ok(); --n) {
      auto offset = in.varint(bytes.size());
      handles.push_back({offset, in.varint(bytes.size() - offset)});
      if (std::exchange(end, offset + handles.back().size) > offset)
        in.fail();
    }
    if (in.ok() && failure.empty())
      failure = failure_of([&] {
        description = carry_description(
          *sys_, x, {reinterpret_cast<const char*>(bytes.data()), bytes.size()},
          handles, description);
        return std::string{};
      });
    return x;
  }

  caf::message unpack(const byte_buffer& bytes, std::string& failure) {
    auto x = net_->unpack(bytes);
    if (x)
      return std::move(*x);
    failure = "the node that asked cannot read it: " + describe(x.error());
    return {};
  }

  /// The writer's failure comes first, since it leaves nothing to read.
  void read_failure(std::string& failure) {
    if (auto told = in.text(); !told.empty())
      failure = std::move(told);
  }

  network* net_;
  caf::actor_system* sys_;
};

} // namespace

std::string serialization_failure(caf::actor_system& sys,
                                  const caf::message& x) {
  return failure_of([&] {
    auto type = unserializable_type(sys, x);
    return type.empty() ? type : "it holds the type " + type;
  });
}

byte_buffer write_scope(const cut_scope& x) {
  auto out = to_bytes(x.by_markers, x.names_only,
                      purpose_of(x.seeks_work, x.is_stored));
  for (const auto& name : x.only)
    write_text(out, name);
  return out;
}

std::shared_ptr<const cut_scope> read_scope(const byte_buffer& bytes) {
  byte_reader in{bytes};
  auto x = std::make_shared<cut_scope>();
  x->by_markers = in.flag();
  x->names_only = in.flag();
  auto purpose = in.up_to(cut_purpose::store);
  x->seeks_work = purpose == cut_purpose::work;
  x->is_stored = purpose == cut_purpose::store;
  while (in.remaining() > 0)
    x->only.insert(in.text());
  return x;
}

byte_buffer write_part(network& net, caf::actor_system& sys,
                       const snapshot_part& x) {
  part_writer writer{net, sys, x.is_stored};
  auto& out = writer.out;
  write_fields(out, x.card.name, x.card.origin, write_place({x.node, 0}),
               x.is_restoring, x.has_subscribers,
               purpose_of(x.has_work, x.is_stored), x.stray, x.actors.size());
  for (const auto& actor : x.actors)
    writer.write(actor);
  write_varint(out, x.states.size());
  for (const auto& state : x.states)
    writer.write(state);
  write_varint(out, x.messages.size());
  for (const auto& message : x.messages)
    writer.write(message);
  if (x.is_stored) {
    write_varint(out, x.crashed.size());
    for (auto guest : x.crashed)
      write_fields(out, guest);
  }
  for (auto outsider : x.outsiders)
    write_varint(out, outsider);
  return std::move(out);
}

caf::expected<snapshot_part> read_part(network& net, caf::actor_system& sys,
                                       const byte_buffer& bytes) {
  part_reader reader{net, sys, bytes};
  auto& in = reader.in;
  snapshot_part x;
  x.card.name = in.text();
  x.card.origin = origin_id{in.varint()};
  x.node = read_place(in.view()).node;
  x.is_restoring = in.flag();
  x.has_subscribers = in.flag();
  auto purpose = in.up_to(cut_purpose::store);
  x.has_work = purpose == cut_purpose::work;
  reader.is_stored = x.is_stored = purpose == cut_purpose::store;
  x.stray = in.text();
  for (auto n = in.length(); n > 0 && in.ok(); --n)
    x.actors.push_back(reader.read_actor(x.card.origin));
  for (auto n = in.length(); n > 0 && in.ok(); --n)
    x.states.push_back(reader.read_state());
  for (auto n = in.length(); n > 0 && in.ok(); --n)
    x.messages.push_back(reader.read_message_record(x.card.origin));
  for (auto n = x.is_stored ? in.length() : 0; n > 0 && in.ok(); --n)
    x.crashed.push_back(origin_id{in.varint()});
  while (in.remaining() > 0)
    x.outsiders.push_back(in.varint());
  if (!in.ok())
    return fail(errc::network_failure, "the node " + in_quotes(x.card.name)
                                         + " has sent a malformed part of a "
                                           "snapshot");
  return x;
}

} // namespace causal::detail
