#include "services/snapshot/snapshot_feed.hpp"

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
    [this, id = edition{home_->origin(), x.number()}, readers,
     bytes = std::move(*bytes)] { pass_on(id, readers, bytes, {}); });
}

bool snapshot_feed::on_control_message(link_id from, byte_reader& letter) {
  edition id;
  id.first = origin_id{letter.varint()};
  id.second = letter.varint();
  std::set<origin_id> readers;
  for (auto n = letter.length(); n > 0 && letter.ok(); --n)
    readers.insert(origin_id{letter.varint()});
  auto bytes = letter.bytes();
  if (!letter.done())
    return false;
  auto is_for_here = readers.erase(home_->origin()) != 0;
  if (!readers.empty())
    pass_on(id, std::move(readers), bytes, from);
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

void snapshot_feed::pass_on(edition id, std::set<origin_id> readers,
                            const byte_buffer& bytes, link_id from) {
  if (!is_first(passed_on_, id))
    return;
  std::map<link_id, std::set<origin_id>> letters;
  for (auto [link, origin] : links_)
    if (readers.erase(origin) != 0)
      letters[link].insert(origin);
  for (const auto& entry : links_)
    if (entry.first != from && !readers.empty())
      letters[entry.first].insert(readers.begin(), readers.end());
  for (const auto& [link, origins] : letters) {
    auto letter = to_bytes(id.first, id.second, origins.size());
    for (auto origin : origins)
      write_fields(letter, origin);
    write_bytes(letter, bytes);
    home_->net()->send(link, feed_topic, letter);
  }
}

bool snapshot_feed::is_first(std::deque<edition>& seen, edition id) {
  if (std::find(seen.begin(), seen.end(), id) != seen.end())
    return false;
  if (seen.size() == max_remembered)
    seen.pop_front();
  seen.push_back(id);
  return true;
}

} // namespace causal::detail
