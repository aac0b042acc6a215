#include "store/fixed_chunks.hpp"

#include "base/record_codec.hpp"
#include "store/layout.hpp"

namespace causal::detail {

namespace {

constexpr size_t fixed_chunk_size = size_t{256} << 10U;

struct fixed_block {
  uint64_t size = 0;
  std::vector<std::string_view> hashes;
};

std::optional<std::vector<fixed_block>> decode_fixed(std::string_view bytes) {
  auto in = as_reader(bytes);
  std::vector<fixed_block> result;
  for (auto n = in.length(); n > 0 && in.ok(); --n) {
    auto& block = result.emplace_back();
    block.size = in.varint(INT64_MAX);
    // The number of hashes is not written, since the size implies it.
    while (block.hashes.size() * fixed_chunk_size < block.size && in.ok())
      block.hashes.push_back(in.view(sizeof(content_hash)));
  }
  return in.done() ? std::optional{std::move(result)} : std::nullopt;
}

} // namespace

std::vector<std::string> read_fixed_chunks(database& db,
                                           std::string_view layout_bytes) {
  auto parts = decode_fixed(layout_bytes);
  if (!parts)
    throw damaged_layout();
  statement chunk{db, "SELECT data FROM chunks WHERE hash = ?"};
  std::vector<std::string> blocks;
  blocks.reserve(parts->size());
  for (const auto& part : *parts) {
    auto& block = blocks.emplace_back();
    block.reserve(part.size);
    for (auto hash : part.hashes) {
      if (!chunk.run(hash) || content_hash::of(chunk.bytes(0)).view() != hash)
        throw damaged_chunk();
      block += chunk.bytes(0);
    }
  }
  return blocks;
}

void fixed_chunk_sweep::keep_chunks_of(std::string_view layout_bytes) {
  if (auto blocks = decode_fixed(layout_bytes))
    for (const auto& block : *blocks)
      for (auto hash : block.hashes)
        used_.emplace(hash);
}

void fixed_chunk_sweep::remove_others(database& db) const {
  std::vector<std::string> unused;
  statement chunk{db, "SELECT hash FROM chunks"};
  for (auto found = chunk.run(); found; found = chunk.next())
    if (std::string hash{chunk.bytes(0)}; used_.count(hash) == 0)
      unused.push_back(std::move(hash));
  statement erase{db, "DELETE FROM chunks WHERE hash = ?"};
  for (const auto& hash : unused)
    erase.run(std::string_view{hash});
}

} // namespace causal::detail
