#include "services/ordering/group_packet.hpp"

#include "base/record_codec.hpp"

namespace causal::detail {

namespace {

template <class T>
auto counter(T& x) {
  return at_most(x, INT64_MAX);
}

template <class T>
auto per_station(T& xs) {
  return at_most(xs, max_group_nodes);
}

template <class F, class T>
void list_fields(F& f, T& x) {
  using namespace packets;
  using std::is_same_v;
  if constexpr (is_same_v<T, member_card>)
    f(x.seat, x.name, x.has_state, x.needs_state, counter(x.id),
      at_most(x.stands, member_card::standing::surplus));
  else if constexpr (is_same_v<T, station_card>)
    f(x.node, x.life, x.name, x.members);
  else if constexpr (is_same_v<T, roll>)
    f(x.group, counter(x.number), at_most(x.order, group_order::total),
      counter(x.last_member), per_station(x.stations));
  else if constexpr (is_same_v<T, message_run>)
    f(counter(x.first), x.messages);
  else if constexpr (is_same_v<T, decree>)
    f(x.next, per_station(x.closing), x.heard);
  else if constexpr (is_same_v<T, decree_ballot>)
    f(counter(x.first), at_most(x.second, max_group_nodes - 1));
  else if constexpr (is_same_v<T, std::pair<decree_ballot, decree>>)
    f(x.first, x.second);
  else if constexpr (is_same_v<T, application>)
    f(x.round, at_most(x.order, group_order::total), counter(x.seniority),
      x.card, x.reach, x.sighted.first, x.sighted.second);
  else if constexpr (is_same_v<T, standing>)
    f(x.round, at_most(x.is, standing::state::full),
      at_most(x.order, group_order::total), x.seniority);
  else if constexpr (is_same_v<T, bundle>)
    f(x.run, per_station(x.received), x.released, x.awaits_state);
  else if constexpr (is_same_v<T, gift>)
    f(x.state);
  else if constexpr (is_same_v<T, promise>)
    f(x.ballot, x.accepted, x.members, per_station(x.unstable));
  else if constexpr (is_same_v<T, proposal>)
    f(x.ballot, x.what);
  else if constexpr (is_same_v<T, install>)
    f(x.what);
  else if constexpr (!std::is_empty_v<T>)
    f(x.ballot);
}

struct writer : record_writer<writer> {
  using record_writer::put;

  void put(const station_set& x) { put(x.to_ullong()); }

  void put(const group_message& x) {
    write_fields(out, x.from, x.to, x.time);
    loads.write(x, out);
  }

  load_codec& loads;
};

struct reader : record_reader<reader> {
  using record_reader::get;

  void get(station_set& x) { x = in.varint(station_set{}.set().to_ullong()); }

  void get(group_message& x) {
    (*this)(x.from, x.to, counter(x.time));
    loads.read(in, x);
  }

  template <size_t... Kinds>
  void get_body(group_packet::body_type& x, std::index_sequence<Kinds...>) {
    auto kind = in.varint(sizeof...(Kinds) - 1);
    ((kind == Kinds ? get(x.emplace<Kinds>()) : void()), ...);
  }

  load_codec& loads;
};

} // namespace

void write_packet(const group_packet& x, load_codec& loads, byte_buffer& out) {
  writer f{{out}, loads};
  f(x.from, x.to, x.group, x.view, x.body.index());
  std::visit(f, x.body);
}

std::optional<group_packet> read_packet(byte_reader& in, load_codec& loads) {
  constexpr auto kinds = std::variant_size_v<group_packet::body_type>;
  group_packet x;
  reader f{{in, max_group_name_size}, loads};
  f(x.from, x.to, x.group, counter(x.view));
  f.get_body(x.body, std::make_index_sequence<kinds>{});
  return in.done() ? std::optional{std::move(x)} : std::nullopt;
}

} // namespace causal::detail
