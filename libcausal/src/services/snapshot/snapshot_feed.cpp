#include "services/snapshot/snapshot_feed.hpp"

#include "causal/common/log.hpp"
#include "cluster/bulk_codec.hpp"
#include "cluster/state_blocks.hpp"
#include "core/task_runner.hpp"
#include "envelope/writing_order.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

constexpr size_t max_remembered = 1024;

/// Leaves room for the list of readers.
constexpr uint64_t max_snapshot_size = max_bulk_size - (uint64_t{1} << 20U);

void log_loss(const std::string& reason) {
  log(log_level::error, [&reason] {
    return "a snapshot does not reach its subscribers on another node: "
           + reason;
  });
}

/// CAF would copy the bytes of the states, and write each vector whole. So it
/// gets the snapshot without those, and they follow.
caf::expected<bulk_message> write_snapshot(network& net, const snapshot& x) {
  const auto& data = x.data();
  snapshot_data bare;
  bare.number = data.number;
  bare.open_requests = data.open_requests;
  bare.pending_actions = data.pending_actions;
  for (const auto& y : data.states) {
    auto& record = bare.states.emplace_back();
    record.name = y.name;
    record.state.type = y.state.type;
    record.state.handles = y.state.handles;
    record.state.messages = y.state.messages;
  }
  for (const auto& y : data.in_flight)
    bare.in_flight.push_back({y.from, y.to, y.content, {}, y.delay});
  auto packed = net.pack(caf::make_message(snapshot{std::move(bare)}));
  if (!packed)
    return std::move(packed.error());
  bulk_builder out;
  stamp_writer stamps;
  plain_bulk_writer write{out, stamps};
  write(byte_block::adopt(std::move(*packed)), x.key());
  const auto& states = data.states;
  for (auto i : writing_order(
         states.size(), [&](size_t j) -> auto& { return states[j].at; }))
    write(i, states[i].at, block_of(states[i].state.bytes));
  for (const auto& y : data.in_flight)
    write(y.sent);
  return std::move(out).finish();
}

caf::expected<snapshot> read_snapshot(network& net, bulk_message blocks) {
  bulk_parser in{std::move(blocks)};
  stamp_reader stamps;
  plain_bulk_reader read{in, stamps};
  auto bare = net.unpack(read.next<byte_block>().view());
  if (!bare)
    return std::move(bare.error());
  if (bare->match_elements<snapshot>()) {
    auto data = bare->get_as<snapshot>(0).data();
    auto key = read.next<std::optional<snapshot_key>>();
    // No other snapshot has these records yet.
    const auto& records = data.states.records;
    for (auto left = records.size(); left > 0; --left) {
      auto& y = *records[in.head.varint(records.size() - 1)]->content;
      read(y.at);
      y.state.bytes = state_bytes_of(read.next<byte_block>());
    }
    for (auto& y : data.in_flight)
      read(y.sent);
    if (snapshot result{std::move(data)}; in.done())
      return key ? result.stored_as(*key) : result;
  }
  return fail(errc::network_failure, "it is malformed");
}

} // namespace

void snapshot_feed::publish(caf::actor_system& sys, const snapshot& x) {
  subscribers_->tell(sys, x);
  std::set<origin_id> readers;
  for (const auto& node : x.data().nodes)
    if (home_ != nullptr && node.has_subscribers
        && node.origin != home_->origin())
      readers.insert(node.origin);
  if (readers.empty())
    return;
  auto contents = write_snapshot(*home_->net(), x);
  if (!contents)
    return log_loss(describe(contents.error()));
  if (bulk_size(*contents) > max_snapshot_size)
    return log_loss(std::string{"it has more than "} + max_bulk_size_in_words);
  heading own{{home_->origin(), x.number()}, x.key().has_value(), readers};
  home_->net()->post(
    [this, own,
     contents = std::make_shared<bulk_message>(std::move(*contents))] {
      forward(own, *contents, {});
      home_->net()->dispose(std::move(*contents));
    });
}

bool snapshot_feed::on_bulk_message(link_id from, bulk_message&& message) {
  heading x;
  if (auto in = reader_of(message.front().view());
      !decode(in, x.id, x.is_stored, x.readers))
    return false;
  message.erase(message.begin());
  auto is_for_here = x.readers.erase(home_->origin()) != 0;
  if (!x.readers.empty())
    forward(x, message, from);
  if (!is_for_here || !is_first(delivered_, x.id)) {
    home_->net()->dispose(std::move(message));
    return true;
  }
  if (!reader_)
    reader_ = spawn_service<task_runner>(home_->system(), lane::bulk);
  run_in(reader_.address(),
         [this, contents = std::make_shared<bulk_message>(std::move(message))] {
           if (auto whole = read_snapshot(*home_->net(), std::move(*contents)))
             subscribers_->tell(home_->system(), *whole);
           else
             log_loss(describe(whole.error()));
         });
  return true;
}

void snapshot_feed::forward(heading x, const bulk_message& contents,
                            link_id from) {
  if (!is_first(forwarded_, x.id))
    return;
  auto& readers = x.readers;
  std::map<link_id, std::set<origin_id>> readers_by_link;
  for (const auto& [link, node] : links_)
    if (readers.erase(node.origin) != 0)
      readers_by_link[link].insert(node.origin);
  for (const auto& entry : links_)
    if (entry.first != from && !readers.empty())
      readers_by_link[entry.first].insert(readers.begin(), readers.end());
  for (const auto& [link, origins] : readers_by_link)
    send(link, {x.id, x.is_stored, origins}, contents);
}

void snapshot_feed::send(link_id to, const heading& x,
                         const bulk_message& contents) {
  auto waiting = std::make_shared<waiting_snapshot>(
    waiting_snapshot{x.id.first, x.is_stored});
  auto& node = links_.at(to);
  node.backlog.push_back(waiting);
  thin_out(node, waiting->taker);
  bulk_message message{byte_block::adopt(encode(x.id, x.is_stored, x.readers))};
  message.insert(message.end(), contents.begin(), contents.end());
  home_->net()->send_bulk(to, feed_topic, std::move(message),
                          [waiting] { return !waiting->is_superseded; });
}

void snapshot_feed::thin_out(linked_node& x, origin_id taker) {
  auto& all = x.backlog;
  all.erase(std::remove_if(all.begin(), all.end(),
                           [](const auto& y) { return y.expired(); }),
            all.end());
  std::vector<std::shared_ptr<waiting_snapshot>> own;
  std::shared_ptr<waiting_snapshot> latest_stored;
  for (const auto& entry : all) {
    if (auto y = entry.lock(); y->taker == taker && !y->is_superseded) {
      own.push_back(y);
      latest_stored = y->is_stored ? y : latest_stored;
    }
  }
  // The first may be halfway, and a link that always began anew would never
  // deliver.
  if (own.size() > max_waiting)
    own[own[1] == latest_stored ? 2 : 1]->is_superseded = true;
}

bool snapshot_feed::is_first(std::deque<snapshot_id>& seen, snapshot_id id) {
  if (std::find(seen.begin(), seen.end(), id) != seen.end())
    return false;
  if (seen.size() == max_remembered)
    seen.pop_front();
  seen.push_back(id);
  return true;
}

} // namespace causal::detail
