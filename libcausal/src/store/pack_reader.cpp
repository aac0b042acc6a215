#include "store/pack_reader.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

/// Returns none if the chunk at `offset` is not the one of `entry`.
std::optional<std::string_view>
checked_chunk(std::string_view data, size_t offset, const pack_entry& entry) {
  auto chunk = data.substr(std::min(offset, data.size()), entry.size);
  if (chunk.size() != entry.size || content_hash::of(chunk) != entry.hash)
    return std::nullopt;
  return chunk;
}

/// What one pack gives to the blocks of a snapshot.
struct pack_share {
  struct copy {
    uint32_t entry;
    size_t block;
    size_t offset;
  };

  pack_directory directory;
  std::vector<copy> copies;
};

/// Fills in the copies, and returns the size of each block.
std::vector<size_t> plan_copies(const layout& x, uint64_t total_size,
                                std::vector<pack_share>& shares) {
  std::vector<size_t> sizes;
  for (const auto& part : x.extents) {
    if (part.pack == 0) {
      sizes.push_back(0);
      continue;
    }
    if (part.pack > shares.size() || (part.continues && sizes.empty()))
      throw damaged_layout();
    auto& [directory, copies] = shares[part.pack - 1];
    if (uint64_t{part.first} + part.count > directory.size())
      throw damaged_layout();
    for (auto entry = part.first; entry < part.first + part.count; ++entry) {
      auto size = directory[entry].size;
      if (size == 0 || size > total_size)
        throw damaged_layout();
      total_size -= size;
      if (!part.continues)
        sizes.push_back(0);
      copies.push_back({entry, sizes.size() - 1, sizes.back()});
      sizes.back() += size;
    }
  }
  if (total_size != 0)
    throw damaged_layout();
  return sizes;
}

} // namespace

pack_reader::pack_reader(database& db)
  : row_(db, "SELECT 1 FROM packs WHERE id = ?"),
    directory_(db, "SELECT directory FROM packs WHERE id = ?"),
    data_(db, "SELECT data FROM packs WHERE id = ?") {}

bool pack_reader::has_row(pack_id id) {
  auto found = row_.run(static_cast<int64_t>(id));
  row_.reset();
  return found;
}

std::optional<pack_directory> pack_reader::directory_of(const pack_ref& pack) {
  std::optional<pack_directory> result;
  if (directory_.run(static_cast<int64_t>(pack.id))
      && content_hash::of(directory_.bytes(0)) == pack.checksum)
    result = decode_directory(directory_.bytes(0));
  directory_.reset();
  return result;
}

std::string_view pack_reader::data_of(pack_id id) {
  return data_.run(static_cast<int64_t>(id)) ? data_.bytes(0)
                                             : std::string_view{};
}

bool pack_reader::is_sound(const pack_ref& pack) {
  auto directory = directory_of(pack);
  if (!directory)
    return false;
  auto data = data_of(pack.id);
  size_t offset = 0;
  auto result
    = std::all_of(directory->begin(), directory->end(), [&](const auto& x) {
        offset += x.size;
        return checked_chunk(data, offset - x.size, x).has_value();
      });
  data_.reset();
  return result;
}

std::vector<std::string> pack_reader::read_blocks(const layout& x,
                                                  uint64_t total_size) {
  std::vector<pack_share> shares;
  for (const auto& pack : x.packs) {
    auto directory = directory_of(pack);
    if (!directory)
      throw damaged_chunk();
    shares.push_back({std::move(*directory), {}});
  }
  auto sizes = plan_copies(x, total_size, shares);
  std::vector<std::string> blocks;
  blocks.reserve(sizes.size());
  for (auto size : sizes)
    blocks.emplace_back(size, '\0');
  for (size_t i = 0; i < shares.size(); ++i) {
    const auto& [directory, copies] = shares[i];
    std::vector<size_t> offsets{0};
    for (const auto& entry : directory)
      offsets.push_back(offsets.back() + entry.size);
    auto data = data_of(x.packs[i].id);
    for (auto [entry, block, offset] : copies) {
      auto chunk = checked_chunk(data, offsets[entry], directory[entry]);
      if (!chunk)
        throw damaged_chunk();
      chunk->copy(&blocks[block][offset], chunk->size());
    }
  }
  return blocks;
}

} // namespace causal::detail
