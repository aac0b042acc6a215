#pragma once

#include "causal/snapshot/snapshot.hpp"
#include "store/chunk_index.hpp"
#include "store/pack_reader.hpp"

#include <set>
#include <unordered_map>

namespace causal::detail {

/// What a writer knows of the packs in a file: which chunks each has, and how
/// many snapshots use it.
///
/// None of that is stored, but worked out from the layouts and directories,
/// which are under checksums. So no damaged count can free a pack that is in
/// use, and a snapshot writes no pages of an index. A catalog is out of date
/// once another connection has written, or a transaction has failed.
///
/// Its functions throw `database_error`.
class pack_catalog {
public:
  struct pack {
    enum class condition : uint8_t { unread, sound, damaged };

    pack_ref ref;
    /// The bytes of its chunks. Known once any of them is in the index.
    uint64_t size = 0;
    size_t snapshots = 0;
    condition state = condition::unread;
  };

  /// The index has up to this many chunks, or twice those in the packs of one
  /// snapshot. Beyond that it starts over with the packs of the newest.
  static constexpr size_t max_indexed_chunks = size_t{1} << 20U;

  /// Reads all layouts.
  /// @pre A transaction is open, and the file has the current version.
  explicit pack_catalog(database& db, size_t index_limit = max_indexed_chunks);

  /// It may name packs that have been removed.
  const chunk_index& index() const noexcept { return index_; }

  /// Null if it has been removed.
  pack* find(pack_id id);

  /// A pack that another connection has written is read once before it is
  /// shared, or its damage would pass on to new snapshots.
  static bool is_sharable(pack& x, pack_reader& reader);

  /// The caller fills and writes it, and then calls `add_snapshot`.
  pack& add_pack();

  void add_chunk(const content_hash& hash, chunk_place place);

  void add_snapshot(const std::vector<pack_ref>& packs);

  void remove_snapshot(snapshot_key key, const std::vector<pack_ref>& packs);

  void remove_unused_packs(database& db);

private:
  void load_snapshot(const std::vector<pack_ref>& packs, pack_reader& reader,
                     bool is_indexed);

  std::unordered_map<pack_id, pack> packs_;
  std::vector<pack_id> unused_;
  /// The snapshots whose layouts were damaged when they were to be counted.
  std::set<snapshot_key> uncounted_;
  chunk_index index_;
  size_t index_limit_;
  /// The size of the index when it last had only the packs of one snapshot.
  size_t index_floor_ = 0;
  /// A catalog never gives an ID out again, since the index may still have it.
  int64_t last_id_ = 0;
};

} // namespace causal::detail
