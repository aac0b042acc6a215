#include "store/pack_writer.hpp"

#include "store/chunker.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

/// A chunk of this size is worth a row, and is written without a copy.
constexpr size_t min_size_for_own_pack = size_t{32} << 10U;

constexpr size_t max_pack_size = max_chunk_size;

constexpr size_t max_pack_entries = 4096;

/// Snapshots that each change little leave many small packs, each of which
/// takes a line in every layout. They are merged once there are too many.
constexpr size_t small_pack_size = size_t{16} << 10U;
constexpr size_t max_small_packs = 64;

/// Small chunks are hashed this many ahead of their lookups, so that these wait
/// for memory together.
constexpr size_t lookup_batch_size = 16;

/// Small blocks lie all over the heap, where the processor cannot foresee them.
constexpr size_t blocks_fetched_ahead = 2;

[[gnu::always_inline]] inline void prefetch_start(std::string_view block) {
  constexpr size_t cache_line = 64;
  constexpr size_t most = 2048;
  for (size_t at = 0; at < std::min(block.size(), most); at += cache_line)
    __builtin_prefetch(block.data() + at);
}

class pack_writer {
public:
  pack_writer(database& db, pack_catalog& catalog)
    : catalog_(&catalog),
      reader_(db),
      insert_(db, "INSERT INTO packs VALUES (?, ?, ?)") {}

  layout write(const std::vector<std::string_view>& blocks) {
    chunks_.reserve(blocks.size());
    for (size_t i = 0; i < blocks.size(); ++i) {
      if (i + blocks_fetched_ahead < blocks.size())
        prefetch_start(blocks[i + blocks_fetched_ahead]);
      add_block(blocks[i]);
    }
    place_batch();
    // Chunks that are moved have lasted, so they get packs of their own.
    close_open_pack();
    if (give_up_wasteful_packs())
      for (auto& x : chunks_)
        if (x.pack != nullptr && !x.pack->is_shared)
          place(x, content_hash::of(x.bytes));
    close_open_pack();
    return make_layout();
  }

private:
  /// What the snapshot has to do with one pack.
  struct pack_use {
    pack_catalog::pack* known = nullptr;
    bool is_shared = false;
    bool is_new = false;
    uint64_t bytes = 0;
    /// In the layout, or zero.
    uint32_t number = 0;
  };

  /// An empty block is one without a pack.
  struct chunk {
    std::string_view bytes;
    bool continues = false;
    uint32_t entry = 0;
    pack_use* pack = nullptr;
  };

  void add_block(std::string_view rest) {
    auto continues = false;
    do {
      auto bytes = first_chunk(rest);
      rest.remove_prefix(bytes.size());
      chunks_.push_back({bytes, std::exchange(continues, true)});
      catalog_->index().prefetch(batch_.emplace_back(content_hash::of(bytes)));
      if (batch_.size() == lookup_batch_size
          || bytes.size() >= min_size_for_own_pack)
        place_batch();
    } while (!rest.empty());
  }

  void place_batch() {
    auto next = chunks_.size() - batch_.size();
    for (const auto& hash : batch_)
      if (auto& x = chunks_[next++]; !x.bytes.empty())
        place(x, hash);
    batch_.clear();
  }

  void place(chunk& x, const content_hash& hash) {
    auto found = catalog_->index().find(hash);
    x.pack = found.pack != pack_id{} ? &use_of(found.pack) : nullptr;
    x.entry = found.entry;
    if (x.pack == nullptr || !x.pack->is_shared) {
      write_chunk(x, {static_cast<uint32_t>(x.bytes.size()), hash});
      catalog_->add_chunk(hash, {x.pack->known->ref.id, x.entry});
    }
    x.pack->bytes += x.bytes.size();
  }

  pack_use& use_of(pack_id id) {
    auto [at, is_first] = uses_.try_emplace(id);
    auto& use = at->second;
    if (is_first) {
      use.known = catalog_->find(id);
      use.is_shared = use.known != nullptr
                      && pack_catalog::is_sharable(*use.known, reader_);
    }
    return use;
  }

  void write_chunk(chunk& x, const pack_entry& entry) {
    if (entry.size >= min_size_for_own_pack) {
      x.pack = &new_pack();
      x.entry = 0;
      write_pack(*x.pack, {entry}, x.bytes);
      return;
    }
    if (open_data_.size() + entry.size > max_pack_size
        || open_directory_.size() == max_pack_entries)
      close_open_pack();
    if (open_pack_ == nullptr)
      open_pack_ = &new_pack();
    x.pack = open_pack_;
    x.entry = static_cast<uint32_t>(open_directory_.size());
    open_directory_.push_back(entry);
    open_data_ += x.bytes;
  }

  pack_use& new_pack() {
    auto& x = catalog_->add_pack();
    return uses_[x.ref.id] = {&x, true, true};
  }

  void close_open_pack() {
    if (auto* x = std::exchange(open_pack_, nullptr))
      write_pack(*x, open_directory_, open_data_);
    open_directory_.clear();
    open_data_.clear();
  }

  void write_pack(const pack_use& x, const pack_directory& directory,
                  std::string_view data) {
    auto bytes = encode_directory(directory);
    x.known->ref.checksum = content_hash::of(as_view(bytes));
    x.known->size = data.size();
    insert_.run(static_cast<int64_t>(x.known->ref.id), as_view(bytes), data);
  }

  /// Returns whether there are any.
  bool give_up_wasteful_packs() {
    std::vector<pack_use*> wasteful;
    std::vector<pack_use*> small;
    for (auto& [id, x] : uses_) {
      if (!x.is_shared || x.is_new)
        continue;
      if (2 * x.bytes < x.known->size)
        wasteful.push_back(&x);
      else if (x.known->size < small_pack_size)
        small.push_back(&x);
    }
    if (small.size() > max_small_packs)
      wasteful.insert(wasteful.end(), small.begin(), small.end());
    for (auto* x : wasteful)
      x->is_shared = false;
    return !wasteful.empty();
  }

  layout make_layout() {
    layout result;
    for (const auto& x : chunks_) {
      if (x.pack == nullptr) {
        result.extents.emplace_back();
        continue;
      }
      if (x.pack->number == 0) {
        result.packs.push_back(x.pack->known->ref);
        x.pack->number = static_cast<uint32_t>(result.packs.size());
      }
      auto* last = result.extents.empty() ? nullptr : &result.extents.back();
      if (last != nullptr && last->pack == x.pack->number
          && last->first + last->count == x.entry
          && last->continues == x.continues)
        ++last->count;
      else
        result.extents.push_back({x.pack->number, x.entry, 1, x.continues});
    }
    return result;
  }

  pack_catalog* catalog_;
  pack_reader reader_;
  statement insert_;
  std::vector<chunk> chunks_;
  /// The hashes of the last of `chunks_`, which have no place yet.
  std::vector<content_hash> batch_;
  std::unordered_map<pack_id, pack_use> uses_;
  /// Collects small chunks.
  pack_use* open_pack_ = nullptr;
  pack_directory open_directory_;
  std::string open_data_;
};

} // namespace

layout write_packs(database& db, pack_catalog& catalog,
                   const std::vector<std::string_view>& blocks) {
  auto result = pack_writer{db, catalog}.write(blocks);
  catalog.add_snapshot(result.packs);
  return result;
}

} // namespace causal::detail
