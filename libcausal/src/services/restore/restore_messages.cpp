#include "services/restore/restore_messages.hpp"

#include "cluster/bulk_codec.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

// These list the records of an archive for the wire. Unlike the stored format,
// it has them one by one, and only in the latest version.

template <class F, class Handle>
void list_offered_handle(F& f, Handle& x) {
  f(x.gap, x.size, x.actor);
}

template <class F, class Message>
void list_offered_message(F& f, Message& x) {
  f(x.types, x.bytes, x.handles, x.description);
}

template <class F, class State>
void list_offered_state(F& f, State& x) {
  f(x.name, x.type, x.version, x.shape, x.at, x.bytes, x.handles, x.messages,
    x.channels, x.description);
}

template <class F, class InFlight>
void list_offered_in_flight(F& f, InFlight& x) {
  f(x.from, x.to, x.sender, x.receiver, x.is_urgent, x.is_response,
    x.is_request, x.delay, x.sent, x.content);
}

class offer_writer : public bulk_writer<offer_writer> {
public:
  offer_writer(bulk_builder& message, stamp_writer& stamps,
               archive_ptr contents)
    : bulk_writer(message, stamps), contents_(std::move(contents)) {}

  using bulk_writer::put;

  void put(const std::string_view& x) { put(byte_block{contents_, x}); }

  void put(const archived_message::handle& x) { list_offered_handle(*this, x); }

  void put(const archived_message& x) { list_offered_message(*this, x); }

  void put(const archived_in_flight& x) { list_offered_in_flight(*this, x); }

private:
  archive_ptr contents_;
};

class offer_reader : public bulk_reader<offer_reader> {
public:
  /// `kept` gets the blocks that the views point into.
  offer_reader(bulk_parser& message, stamp_reader& stamps, bulk_message& kept)
    : bulk_reader(message, stamps), kept_(&kept) {}

  using bulk_reader::get;

  void get(std::string_view& x) {
    x = kept_->emplace_back(next<byte_block>()).view();
  }

  void get(archived_message::handle& x) { list_offered_handle(*this, x); }

  /// Refuses handles that lie outside the bytes.
  void get(archived_message& x) {
    list_offered_message(*this, x);
    uint64_t left = x.bytes.size();
    for (const auto& handle : x.handles) {
      if (handle.gap > left || handle.size > left - handle.gap)
        return in.fail();
      left -= handle.gap + handle.size;
    }
  }

  void get(archived_in_flight& x) { list_offered_in_flight(*this, x); }

private:
  bulk_message* kept_;
};

} // namespace

bulk_builder begin_restore_message(restore_step step, restore_round round) {
  bulk_builder result;
  encode_to(result.head, step, round);
  return result;
}

void post_restore_message(network& net, link_id to, bulk_message message,
                          bulk_condition is_wanted) {
  net.post([&net, to, is_wanted = std::move(is_wanted),
            own = std::make_shared<bulk_message>(std::move(message))] {
    net.send_bulk(to, restore_topic, std::move(*own), is_wanted);
  });
}

restore_outcome restore_outcome::of(const caf::error& x) {
  if (!x)
    return {};
  return {static_cast<errc>(x.code()), describe(x).substr(0, max_failure_size)};
}

uint64_t offered_size(const archived_state& x) noexcept {
  constexpr uint64_t other_fields = 32;
  auto sum = other_fields + x.name.size() + x.type.size() + x.bytes.size()
             + x.description.size() + x.handles.size() + x.channels.size();
  for (const auto& y : x.messages)
    sum += y.types.size() + y.bytes.size() + y.description.size();
  return sum;
}

void write_catalog(const state_catalog& x, byte_buffer& out) {
  encode_to(out, x.lamport, x.time.physical.time_since_epoch(), x.time.logical,
            x.runs, x.names);
}

std::optional<state_catalog> read_catalog(byte_reader& in) {
  state_catalog x;
  std::chrono::nanoseconds physical{};
  if (!decode(in, at_most(x.lamport, INT64_MAX), physical, x.time.logical,
              x.runs, x.names)
      || !std::is_sorted(x.names.begin(), x.names.end()))
    return std::nullopt;
  x.time.physical = wall_time{physical};
  return x;
}

packed_claimants pack_claimants(network& net, const claimant_list& x) {
  packed_claimants result;
  for (size_t i = 0; i < x.size(); ++i)
    if (x[i])
      if (auto bytes = net.pack(caf::make_message(x[i])))
        result.emplace_hint(result.end(), i, std::move(*bytes));
  return result;
}

void unpack_claimants(network& net, const packed_claimants& x,
                      claimant_list& all) {
  for (const auto& [index, bytes] : x)
    if (auto handle = net.unpack(bytes);
        index < all.size() && handle
        && handle->match_elements<caf::strong_actor_ptr>())
      all[index] = handle->get_as<caf::strong_actor_ptr>(0);
}

void write_settlement(const settlement& x, const archive_ptr& contents,
                      bulk_builder& out) {
  stamp_writer stamps;
  offer_writer{out, stamps, contents}(x.routes, x.claimants, x.in_flight);
}

std::optional<settlement> read_settlement(bulk_parser& in) {
  settlement x;
  stamp_reader stamps;
  offer_reader{in, stamps, x.blocks}(x.claimants, x.in_flight);
  return in.done() ? std::optional{std::move(x)} : std::nullopt;
}

void write_offered_state(size_t index, const archive_ptr& contents,
                         stamp_writer& stamps, bulk_builder& out) {
  offer_writer write{out, stamps, contents};
  write(index);
  list_offered_state(write, contents->states[index]);
}

std::pair<size_t, archived_state_ptr> read_offered_state(bulk_parser& in,
                                                         stamp_reader& stamps) {
  auto x = std::make_shared<std::pair<archived_state, bulk_message>>();
  offer_reader read{in, stamps, x->second};
  auto index = read.next<size_t>();
  list_offered_state(read, x->first);
  return {index, {x, &x->first}};
}

} // namespace causal::detail
