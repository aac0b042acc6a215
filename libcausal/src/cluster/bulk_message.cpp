#include "cluster/bulk_message.hpp"

namespace causal::detail {

uint64_t bulk_size(const bulk_message& x) noexcept {
  uint64_t sum = 0;
  for (const auto& block : x)
    sum += block.size() + bulk_block_overhead;
  return sum;
}

void bulk_builder::attach(byte_block x) {
  auto has_own_block = x.size() > max_inline_size;
  write_fields(head, has_own_block);
  if (has_own_block)
    blocks_.push_back(std::move(x));
  else
    write_text(head, x.view());
}

bulk_message bulk_builder::finish() && {
  blocks_.front() = byte_block::adopt(std::move(head));
  return std::move(blocks_);
}

bulk_parser::bulk_parser(bulk_message x) : blocks_(std::move(x)) {
  if (blocks_.empty())
    blocks_.emplace_back();
  head = reader_of(blocks_.front().view());
}

byte_block bulk_parser::next_attachment() {
  if (!head.flag())
    return {blocks_.front().owner(), head.view()};
  if (next_ < blocks_.size())
    return std::move(blocks_[next_++]);
  head.fail();
  return {};
}

} // namespace causal::detail
