#include "services/ordering/caf_payload.hpp"

#include "base/record_codec.hpp"
#include "causal/common/error.hpp"
#include "cluster/state_blocks.hpp"

namespace causal::detail {

namespace {

/// Leaves room for the packet, with its stamp.
constexpr uint64_t max_state_size = max_bulk_size - (uint64_t{64} << 20U);

/// In a packed state, the extras follow the head and the bytes.
constexpr size_t first_extra = 2;

/// How much of a state's nested messages the network thread unpacks, which
/// gives the handles in them a route. The rest is left to the member.
constexpr uint64_t max_unpacked_on_arrival = uint64_t{1} << 20U;

caf::strong_actor_ptr handle_in(const caf::message& x) {
  return x.match_elements<caf::strong_actor_ptr>()
           ? x.get_as<caf::strong_actor_ptr>(0)
           : nullptr;
}

} // namespace

void caf_payload::put_state(saved_state x, network* net) {
  handle_count = x.handles.size();
  for (const auto& handle : std::exchange(x.handles, {}))
    held.extras.push_back(
      caf::make_message(caf::actor_cast<caf::strong_actor_ptr>(handle)));
  for (auto& nested : std::exchange(x.messages, {}))
    held.extras.push_back(std::move(nested));
  bare_state = std::make_unique<saved_state>(std::move(x));
  if (net == nullptr)
    return;
  auto& blocks = held.packed_state;
  blocks = {byte_block::adopt(
              encode(bare_state->type, bare_state->shape, handle_count)),
            block_of(bare_state->bytes)};
  for (const auto& extra : held.extras)
    if (auto bytes = net->pack(extra))
      blocks.push_back(byte_block::adopt(std::move(*bytes)));
    else
      failure = describe(bytes.error());
  if (bulk_size(blocks) > max_state_size)
    failure = std::string{"it has more than "} + max_bulk_size_in_words;
}

caf::expected<saved_state> caf_payload::state(network* net) const {
  auto result = *bare_state;
  for (const auto& extra : held.extras)
    if (result.handles.size() < handle_count)
      add_handle(result, handle_in(extra));
    else
      result.messages.push_back(extra);
  const auto& blocks = held.packed_state;
  for (auto i = first_extra + held.extras.size(); i < blocks.size(); ++i) {
    auto nested = net->unpack(blocks[i].view());
    if (!nested)
      return std::move(nested.error());
    result.messages.push_back(std::move(*nested));
  }
  return result;
}

void caf_payload_codec::write(const group_message& x, byte_buffer& out) {
  auto& payload = caf_payload::of(x);
  if (payload.bare_state && !payload.failure.empty()) {
    encode_to(out, form::no_state, payload.failure);
    return;
  }
  if (payload.bare_state) {
    encode_to(out, form::state);
  } else if (payload.packed_sender == packed_sender_) {
    encode_to(out, form::message);
  } else {
    packed_sender_ = payload.packed_sender;
    encode_to(out, form::of_new_sender, *packed_sender_);
  }
  auto& from = payload.env;
  // A state may be dropped on its way, and so must carry no weight.
  envelope env{from.sent, from.sender_name,
               payload.bare_state ? weight{} : from.share.split(), from.colour};
  stamps_out_.write(env, out);
  encode_to(out, net_->write_piggybacks(link_, env), payload.packed);
  packed_state = payload.held.packed_state;
}

void caf_payload_codec::read(byte_reader& in, group_message& x) {
  auto payload = std::make_shared<caf_payload>();
  x.payload = payload;
  form kind{};
  decode_next(in, at_most(kind, form::no_state));
  if (kind >= form::state)
    payload->bare_state = std::make_unique<saved_state>();
  if (kind == form::no_state) {
    decode_next(in, payload->failure);
    payload->failure += ", on its own node";
    return;
  }
  if (kind == form::of_new_sender) {
    byte_buffer sender;
    decode_next(in, sender);
    packed_sender_ = std::make_shared<const byte_buffer>(std::move(sender));
    auto handle = net_->unpack(*packed_sender_);
    sender_ = handle ? handle_in(*handle) : nullptr;
  }
  if ((kind == form::message && !packed_sender_)
      || !stamps_in_.read(in, payload->env).empty())
    return in.fail();
  byte_buffer piggybacks;
  if (!decode_next(in, piggybacks, payload->packed)
      || !net_->read_piggybacks(link_, payload->env, byte_reader{piggybacks}))
    return in.fail();
  x.past = group_past{stamp_access::attachment(payload->env.sent)};
  if (kind == form::state) {
    payload->held.packed_state = std::exchange(packed_state, {});
    payload->failure = unpack_state(*payload);
    return;
  }
  payload->packed_sender = packed_sender_;
  payload->held.sender = sender_;
  if (auto content = net_->unpack(payload->packed))
    payload->held.content = std::move(*content);
  else
    payload->failure = describe(content.error());
}

std::string caf_payload_codec::unpack_state(caf_payload& x) const {
  const auto& blocks = x.held.packed_state;
  if (blocks.size() < first_extra)
    return "it is malformed";
  if (auto in = reader_of(blocks[0].view());
      !decode(in, x.bare_state->type, x.bare_state->shape,
              at_most(x.handle_count, blocks.size() - first_extra)))
    return "it is malformed";
  x.bare_state->bytes = state_bytes_of(blocks[1]);
  uint64_t nested_size = 0;
  for (auto i = first_extra; i < blocks.size(); ++i) {
    if (i >= first_extra + x.handle_count)
      nested_size += blocks[i].size() + bulk_block_overhead;
    if (nested_size > max_unpacked_on_arrival)
      break;
    auto extra = net_->unpack(blocks[i].view());
    if (!extra)
      return describe(extra.error());
    x.held.extras.push_back(std::move(*extra));
  }
  return {};
}

} // namespace causal::detail
