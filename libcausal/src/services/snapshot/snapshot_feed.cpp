#include "services/snapshot/snapshot_feed.hpp"

#include "base/record_codec.hpp"
#include "causal/common/log.hpp"
#include "core/task_runner.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

constexpr size_t max_remembered = 1024;

/// Leaves room for the list of readers.
constexpr size_t max_snapshot_size
  = max_control_message_size - (size_t{1} << 20U);

void log_loss(const std::string& reason) {
  log(log_level::error, [&reason] {
    return "a snapshot does not reach its subscribers on another node: "
           + reason;
  });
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
  auto bytes = home_->net()->pack(caf::make_message(x));
  if (!bytes || bytes->size() > max_snapshot_size)
    return log_loss(bytes ? "it has more than 1 GiB" : describe(bytes.error()));
  home_->net()->post(
    [this, id = snapshot_id{home_->origin(), x.number()}, readers,
     bytes = std::move(*bytes)] { forward(id, readers, bytes, {}); });
}

bool snapshot_feed::on_control_message(link_id from, byte_reader& message) {
  snapshot_id id;
  std::set<origin_id> readers;
  byte_buffer bytes;
  if (!decode(message, id, readers, bytes))
    return false;
  auto is_for_here = readers.erase(home_->origin()) != 0;
  if (!readers.empty())
    forward(id, std::move(readers), bytes, from);
  if (!is_for_here || !is_first(delivered_, id))
    return true;
  if (!reader_)
    reader_ = spawn_service<task_runner>(home_->system(), lane::bulk);
  run_in(reader_.address(), [this, bytes = std::move(bytes)] {
    auto x = home_->net()->unpack(bytes);
    if (x && x->match_elements<snapshot>())
      subscribers_->tell(home_->system(), x->get_as<snapshot>(0));
    else
      log_loss(x ? "it is malformed" : describe(x.error()));
  });
  return true;
}

void snapshot_feed::forward(snapshot_id id, std::set<origin_id> readers,
                            const byte_buffer& bytes, link_id from) {
  if (!is_first(forwarded_, id))
    return;
  std::map<link_id, std::set<origin_id>> readers_by_link;
  for (auto [link, origin] : links_)
    if (readers.erase(origin) != 0)
      readers_by_link[link].insert(origin);
  for (const auto& entry : links_)
    if (entry.first != from && !readers.empty())
      readers_by_link[entry.first].insert(readers.begin(), readers.end());
  for (const auto& [link, origins] : readers_by_link)
    home_->net()->send(link, feed_topic, encode(id, origins, bytes));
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
