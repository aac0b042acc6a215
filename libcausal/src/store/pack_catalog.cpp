#include "store/pack_catalog.hpp"

#include "store/snapshot_row.hpp"

#include <algorithm>
#include <unordered_set>

namespace causal::detail {

pack_catalog::pack_catalog(database& db, size_t index_limit)
  : index_limit_(index_limit) {
  pack_reader reader{db};
  snapshot_row row{db};
  for (auto found = row.find_newest(); found; found = row.find_older()) {
    auto bytes = row.layout_bytes();
    if (bytes && has_fixed_chunks(*bytes))
      continue;
    auto packs = bytes ? decode_packs(*bytes) : std::nullopt;
    if (!packs) {
      uncounted_.insert(row.key());
      continue;
    }
    load_snapshot(*packs, reader, index_.size() < index_limit_ / 2);
    if (index_floor_ == 0)
      index_floor_ = index_.size();
  }
  statement stored{db, "SELECT id FROM packs"};
  for (auto found = stored.run(); found; found = stored.next()) {
    last_id_ = std::max(last_id_, stored.number(0));
    if (pack_id id{stored.number(0)}; packs_.count(id) == 0)
      unused_.push_back(id);
  }
  if (last_id_ > INT64_MAX / 2)
    throw broken_structure("the pack " + std::to_string(last_id_)
                           + " has never been written");
}

void pack_catalog::load_snapshot(const std::vector<pack_ref>& packs,
                                 pack_reader& reader, bool is_indexed) {
  for (const auto& ref : packs) {
    auto& x = packs_.try_emplace(ref.id, pack{ref}).first->second;
    last_id_ = std::max(last_id_, static_cast<int64_t>(ref.id));
    if (x.snapshots++ > 0 || !is_indexed)
      continue;
    uint32_t number = 0;
    for (const auto& entry :
         reader.directory_of(ref).value_or(pack_directory{})) {
      // Of two copies, the one of the newer snapshot is to be shared.
      if (index_.find(entry.hash).pack == pack_id{})
        add_chunk(entry.hash, {ref.id, number});
      x.size += entry.size;
      ++number;
    }
  }
}

pack_catalog::pack* pack_catalog::find(pack_id id) {
  auto at = packs_.find(id);
  return at != packs_.end() ? &at->second : nullptr;
}

bool pack_catalog::is_sharable(pack& x, pack_reader& reader) {
  using condition = pack::condition;
  if (x.state != condition::damaged) {
    auto is_sound = x.state == condition::unread ? reader.is_sound(x.ref)
                                                 : reader.has_row(x.ref.id);
    x.state = is_sound ? condition::sound : condition::damaged;
  }
  return x.state == condition::sound;
}

pack_catalog::pack& pack_catalog::add_pack() {
  pack_id id{++last_id_};
  return packs_[id] = {{id, {}}, 0, 0, pack::condition::sound};
}

void pack_catalog::add_chunk(const content_hash& hash, chunk_place place) {
  if (index_.is_full())
    index_.keep_only([this](pack_id id) { return packs_.count(id) != 0; });
  index_.put(hash, place);
}

void pack_catalog::add_snapshot(const std::vector<pack_ref>& packs) {
  for (const auto& ref : packs)
    ++packs_.at(ref.id).snapshots;
  if (index_.size() <= std::max(index_limit_, 2 * index_floor_))
    return;
  std::unordered_set<pack_id> newest;
  for (const auto& ref : packs)
    newest.insert(ref.id);
  index_.keep_only([&newest](pack_id id) { return newest.count(id) != 0; });
  index_floor_ = index_.size();
}

void pack_catalog::remove_snapshot(snapshot_key key,
                                   const std::vector<pack_ref>& packs) {
  if (uncounted_.erase(key) != 0)
    return;
  for (const auto& ref : packs) {
    if (auto* x = find(ref.id); x != nullptr && --x->snapshots == 0) {
      unused_.push_back(ref.id);
      packs_.erase(ref.id);
    }
  }
}

void pack_catalog::remove_unused_packs(database& db) {
  statement erase{db, "DELETE FROM packs WHERE id = ?"};
  for (auto id : unused_)
    erase.run(static_cast<int64_t>(id));
  unused_.clear();
}

} // namespace causal::detail
