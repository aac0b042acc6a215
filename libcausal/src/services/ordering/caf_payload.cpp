#include "services/ordering/caf_payload.hpp"

#include "base/record_codec.hpp"
#include "causal/common/error.hpp"
#include "compat/message_codec.hpp"

namespace causal::detail {

namespace {

constexpr size_t max_state_size = max_control_message_size / 2;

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
  encode_to(packed, bare_state->type, bare_state->shape,
            view_of(bare_state->bytes), handle_count, held.extras.size());
  for (const auto& extra : held.extras)
    if (auto bytes = net->pack(extra))
      encode_to(packed, *bytes);
    else
      failure = describe(bytes.error());
  if (packed.size() > max_state_size)
    failure = "it has more than 512 MiB";
}

saved_state caf_payload::state() const {
  auto result = *bare_state;
  for (const auto& extra : held.extras)
    if (result.handles.size() < handle_count)
      add_handle(result, handle_in(extra));
    else
      result.messages.push_back(extra);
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
  envelope env{from.sent, from.sender_name, from.share.split(), from.colour};
  stamps_out_.write(env, out);
  encode_to(out, net_->write_piggybacks(link_, env), payload.packed);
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

std::string caf_payload_codec::unpack_state(caf_payload& x) {
  auto bytes = std::exchange(x.packed, {});
  byte_reader in{bytes};
  decode_next(in, x.bare_state->type, x.bare_state->shape);
  // A view spares a large state one more copy.
  x.bare_state->bytes = to_state_bytes(in.view());
  x.handle_count = in.length();
  for (auto count = in.length(); count > 0 && in.ok(); --count) {
    byte_buffer packed;
    decode_next(in, packed);
    auto extra = net_->unpack(packed);
    if (!extra)
      return describe(extra.error());
    x.held.extras.push_back(std::move(*extra));
  }
  return in.done() ? "" : "it is malformed";
}

} // namespace causal::detail
