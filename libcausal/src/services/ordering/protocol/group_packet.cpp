#include "services/ordering/protocol/group_packet.hpp"

#include "base/record_codec.hpp"

namespace causal::detail {

namespace {

template <class T>
auto counter(T& x) {
  return at_most(x, INT64_MAX);
}

template <class T>
auto per_endpoint(T& xs) {
  return at_most(xs, max_group_nodes);
}

template <class F, class T>
void list_fields(F& f, T& x) {
  using namespace packets;
  using std::is_same_v;
  if constexpr (is_same_v<T, member_info>)
    f(x.local_id, x.name, x.has_state, x.needs_state, counter(x.id),
      at_most(x.status, member_info::admission::surplus));
  else if constexpr (is_same_v<T, endpoint_info>)
    f(x.node, x.incarnation, x.name, x.members);
  else if constexpr (is_same_v<T, membership_view>)
    f(x.group, counter(x.number), at_most(x.order, group_order::total),
      counter(x.last_member), per_endpoint(x.endpoints));
  else if constexpr (is_same_v<T, message_range>)
    f(counter(x.first), x.messages);
  else if constexpr (is_same_v<T, view_decision>)
    f(x.next, per_endpoint(x.final_messages), x.survivors);
  else if constexpr (is_same_v<T, join_request>)
    f(x.round, at_most(x.order, group_order::total), counter(x.state_view),
      x.info, x.links, x.known_view.first, x.known_view.second);
  else if constexpr (is_same_v<T, join_reply>)
    f(x.round, at_most(x.is, join_reply::state::full),
      at_most(x.order, group_order::total), x.state_view);
  else if constexpr (is_same_v<T, batch>)
    f(x.range, per_endpoint(x.received), x.released, x.awaits_state);
  else if constexpr (is_same_v<T, state_transfer>)
    f(x.state);
  else if constexpr (is_same_v<T, promise>)
    f(x.ballot, x.accepted, x.members, per_endpoint(x.unstable));
  else if constexpr (is_same_v<T, proposal>)
    f(x.ballot, x.what);
  else if constexpr (is_same_v<T, install>)
    f(x.what);
  else if constexpr (!std::is_empty_v<T>)
    f(x.ballot);
}

struct writer : record_writer<writer> {
  using record_writer::put;

  void put(const endpoint_set& x) { put(x.to_ullong()); }

  void put(const group_message& x) {
    (*this)(x.from, x.to, x.time);
    payloads.write(x, out);
  }

  payload_codec& payloads;
};

struct reader : record_reader<reader> {
  using record_reader::get;

  void get(endpoint_set& x) { x = in.varint(endpoint_set{}.set().to_ullong()); }

  /// The codec would read a pair without limits, and the rank is an index.
  void get(paxos_ballot& x) {
    (*this)(counter(x.first), at_most(x.second, max_group_nodes - 1));
  }

  void get(group_message& x) {
    (*this)(x.from, x.to, counter(x.time));
    payloads.read(in, x);
  }

  template <size_t... Kinds>
  void get_body(group_packet::body_type& x, std::index_sequence<Kinds...>) {
    auto kind = in.varint(sizeof...(Kinds) - 1);
    ((kind == Kinds ? get(x.emplace<Kinds>()) : void()), ...);
  }

  payload_codec& payloads;
};

} // namespace

void write_packet(const group_packet& x, payload_codec& payloads,
                  byte_buffer& out) {
  writer f{{out}, payloads};
  f(x.from, x.to, x.group, x.view, x.body.index());
  std::visit(f, x.body);
}

std::optional<group_packet> read_packet(byte_reader& in,
                                        payload_codec& payloads) {
  constexpr auto kinds = std::variant_size_v<group_packet::body_type>;
  group_packet x;
  reader f{{in, max_group_name_size}, payloads};
  f(x.from, x.to, x.group, counter(x.view));
  f.get_body(x.body, std::make_index_sequence<kinds>{});
  return in.done() ? std::optional{std::move(x)} : std::nullopt;
}

} // namespace causal::detail
