#include "services/ordering/group_parcel.hpp"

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

void group_parcel::put_state(saved_state x, network* net) {
  handle_count = x.handles.size();
  for (const auto& handle : std::exchange(x.handles, {}))
    held.extras.push_back(
      caf::make_message(caf::actor_cast<caf::strong_actor_ptr>(handle)));
  for (auto& nested : std::exchange(x.messages, {}))
    held.extras.push_back(std::move(nested));
  bare_state = std::make_unique<saved_state>(std::move(x));
  if (net == nullptr)
    return;
  write_fields(packed, bare_state->type, bare_state->shape,
               view_of(bare_state->bytes), handle_count, held.extras.size());
  for (const auto& extra : held.extras)
    if (auto bytes = net->pack(extra))
      write_bytes(packed, *bytes);
    else
      failure = describe(bytes.error());
  if (packed.size() > max_state_size)
    failure = "it has more than 512 MiB";
}

saved_state group_parcel::state() const {
  auto result = *bare_state;
  for (const auto& extra : held.extras)
    if (result.handles.size() < handle_count)
      add_handle(result, handle_in(extra));
    else
      result.messages.push_back(extra);
  return result;
}

void parcel_codec::write(const group_message& x, byte_buffer& out) {
  auto& parcel = group_parcel::of(x);
  if (parcel.bare_state && !parcel.failure.empty()) {
    write_fields(out, form::no_state, parcel.failure);
    return;
  }
  if (parcel.bare_state) {
    write_fields(out, form::state);
  } else if (parcel.packed_sender == packed_sender_) {
    write_fields(out, form::message);
  } else {
    write_fields(out, form::of_new_sender);
    write_bytes(out, *(packed_sender_ = parcel.packed_sender));
  }
  auto& from = parcel.env;
  envelope env{from.sent, from.sender_name, from.share.split(), from.colour};
  stamps_out_.write(env, out);
  write_bytes(out, net_->write_piggybacks(link_, env));
  write_bytes(out, parcel.packed);
}

void parcel_codec::read(byte_reader& in, group_message& x) {
  auto parcel = std::make_shared<group_parcel>();
  x.load = parcel;
  auto kind = in.up_to(form::no_state);
  if (kind >= form::state)
    parcel->bare_state = std::make_unique<saved_state>();
  if (kind == form::no_state) {
    parcel->failure = in.text() + ", on its own node";
    return;
  }
  if (kind == form::of_new_sender) {
    packed_sender_ = std::make_shared<const byte_buffer>(in.bytes());
    auto handle = net_->unpack(*packed_sender_);
    sender_ = handle ? handle_in(*handle) : nullptr;
  }
  if ((kind == form::message && !packed_sender_)
      || !stamps_in_.read(in, parcel->env).empty())
    return in.fail();
  auto notes = in.bytes();
  parcel->packed = in.bytes();
  if (!in.ok()
      || !net_->read_piggybacks(link_, parcel->env, byte_reader{notes}))
    return in.fail();
  x.past = stamp_access::groups(parcel->env.sent);
  if (kind == form::state) {
    parcel->failure = unpack_state(*parcel);
    return;
  }
  parcel->packed_sender = packed_sender_;
  parcel->held.sender = sender_;
  if (auto content = net_->unpack(parcel->packed))
    parcel->held.content = std::move(*content);
  else
    parcel->failure = describe(content.error());
}

std::string parcel_codec::unpack_state(group_parcel& x) {
  auto bytes = std::exchange(x.packed, {});
  byte_reader in{bytes};
  x.bare_state->type = in.text();
  x.bare_state->shape = in.varint();
  x.bare_state->bytes = to_state_bytes(in.view());
  x.handle_count = in.length();
  for (auto count = in.length(); count > 0 && in.ok(); --count) {
    auto extra = net_->unpack(in.bytes());
    if (!extra)
      return describe(extra.error());
    x.held.extras.push_back(std::move(*extra));
  }
  return in.done() ? "" : "it is malformed";
}

} // namespace causal::detail
