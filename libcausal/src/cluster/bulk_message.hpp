#pragma once

#include "base/bytes.hpp"

#include <memory>
#include <vector>

namespace causal::detail {

/// Bytes that no longer change, with a share in what keeps them alive.
class byte_block {
public:
  byte_block() noexcept = default;

  byte_block(std::shared_ptr<const void> owner, std::string_view bytes) noexcept
    : owner_(std::move(owner)), bytes_(bytes) {}

  /// Takes over a container of bytes.
  template <class Buffer>
  static byte_block adopt(Buffer x) {
    auto owner = std::make_shared<const Buffer>(std::move(x));
    std::string_view all{reinterpret_cast<const char*>(owner->data()),
                         owner->size()};
    return {std::move(owner), all};
  }

  const std::shared_ptr<const void>& owner() const noexcept { return owner_; }

  std::string_view view() const noexcept { return bytes_; }

  size_t size() const noexcept { return bytes_.size(); }

private:
  std::shared_ptr<const void> owner_;
  std::string_view bytes_;
};

inline byte_reader reader_of(std::string_view x) noexcept {
  return {reinterpret_cast<const uint8_t*>(x.data()), x.size()};
}

/// What a service sends when it may have much: a list of blocks. Each is sent
/// from where it is, and arrives in a buffer of its own, so a large state is
/// not copied on either node. By convention the first block, the head, has the
/// fields that say what the others are.
using bulk_message = std::vector<byte_block>;

constexpr uint64_t max_bulk_size = uint64_t{4} << 30U;

/// The same, for errors.
constexpr const char* max_bulk_size_in_words = "4 GiB";

/// What each block counts toward `max_bulk_size` beside its bytes.
constexpr uint64_t bulk_block_overhead = 64;

/// Returns what `x` counts toward `max_bulk_size`.
uint64_t bulk_size(const bulk_message& x) noexcept;

/// Makes a bulk message from the fields in `head`, and from attachments.
class bulk_builder {
public:
  /// Up to this many bytes are cheaper to copy than to keep apart.
  static constexpr size_t max_inline_size = 256;

  /// Writes to `head` where the bytes are: there, or in the next block.
  void attach(byte_block x);

  bulk_message finish() &&;

  byte_buffer head;

private:
  /// The first is left for the head.
  bulk_message blocks_{1};
};

/// Reads what a `bulk_builder` has made. Malformed bytes make `head` fail.
class bulk_parser {
public:
  explicit bulk_parser(bulk_message x);

  /// Reads what `attach` has written. A short attachment shares the head's
  /// buffer.
  byte_block next_attachment();

  /// Tells whether the head and all blocks have been read, without a failure.
  bool done() const noexcept { return head.done() && next_ == blocks_.size(); }

  byte_reader head{nullptr, 0};

private:
  bulk_message blocks_;
  size_t next_ = 1;
};

} // namespace causal::detail
