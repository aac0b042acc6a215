#include "cluster/bulk_stream.hpp"

#include "base/record_codec.hpp"

#include <algorithm>
#include <iterator>
#include <new>

namespace causal::detail {

namespace {

/// What follows a piece. It takes one byte.
enum class piece_end : uint8_t { more, last, cancelled };

/// What a piece counts toward the window beside its bytes. It stands for the
/// headers of its frame, which would otherwise dwarf tiny messages.
constexpr size_t piece_overhead = 128;

constexpr size_t max_varint_size = 10;

constexpr const char* malformed_piece
  = "its piece of a bulk message is malformed";

} // namespace

// -- the sender ---------------------------------------------------------------

void bulk_sender::push(topic about, bulk_message x, bulk_condition is_wanted) {
  queues_[about].push_back({std::move(x), std::move(is_wanted), 0, {}});
}

void bulk_sender::spend(bulk_message& blocks) {
  std::move(blocks.begin(), blocks.end(), std::back_inserter(spent_));
  blocks.clear();
}

void bulk_sender::cancel_if_unwanted(entry& x) {
  if (x.is_wanted && !x.is_wanted())
    spend(x.blocks);
}

void bulk_sender::drop_unwanted() {
  auto is_gone
    = [](const entry& x) { return x.blocks.empty() && !x.has_begun(); };
  for (auto at = queues_.begin(); at != queues_.end();) {
    auto& queue = at->second;
    for (auto& x : queue)
      cancel_if_unwanted(x);
    queue.erase(std::remove_if(queue.begin(), queue.end(), is_gone),
                queue.end());
    at = queue.empty() ? queues_.erase(at) : std::next(at);
  }
}

bool bulk_sender::fits_window() const noexcept {
  constexpr auto largest = bulk_piece_size + max_varint_size + piece_overhead;
  return sent_ - acknowledged_ + largest <= bulk_window;
}

void bulk_sender::write_piece(byte_buffer& out) {
  auto at = queues_.upper_bound(last_served_);
  if (at == queues_.end())
    at = queues_.begin();
  last_served_ = at->first;
  auto& x = at->second.front();
  cancel_if_unwanted(x);
  encode_to(out, at->first, piece_end::more);
  auto start = out.size();
  auto limit = start + bulk_piece_size;
  while (x.next_block < x.blocks.size() && out.size() < limit) {
    auto rest
      = reader_of(x.blocks[x.next_block].view().substr(x.offset.value_or(0)));
    if (!x.offset)
      write_varint(out, rest.remaining());
    auto size = std::min(rest.remaining(), limit - std::min(limit, out.size()));
    out.insert(out.end(), rest.position(), rest.position() + size);
    x.offset = x.offset.value_or(0) + size;
    if (size == rest.remaining()) {
      ++x.next_block;
      x.offset.reset();
    }
  }
  sent_ += out.size() - start + piece_overhead;
  if (x.next_block < x.blocks.size())
    return;
  out[start - 1] = static_cast<uint8_t>(x.blocks.empty() ? piece_end::cancelled
                                                         : piece_end::last);
  spend(x.blocks);
  at->second.pop_front();
  if (at->second.empty())
    queues_.erase(at);
}

bool bulk_sender::acknowledge(uint64_t total) noexcept {
  if (total < acknowledged_ || total > sent_)
    return false;
  acknowledged_ = total;
  return true;
}

std::vector<topic> bulk_sender::busy_topics() const {
  std::vector<topic> result;
  result.reserve(queues_.size());
  for (const auto& x : queues_)
    result.push_back(x.first);
  return result;
}

void bulk_sender::clear() {
  for (auto& queue : std::exchange(queues_, {}))
    for (auto& x : queue.second)
      spend(x.blocks);
}

// -- the receiver -------------------------------------------------------------

bulk_receiver::outcome bulk_receiver::read_piece(byte_reader& in) {
  outcome result;
  piece_end end{};
  if (!decode_next(in, result.about, at_most(end, piece_end::cancelled))
      || (end == piece_end::more && in.remaining() < bulk_piece_size)) {
    result.problem = malformed_piece;
    return result;
  }
  received_ += in.remaining() + piece_overhead;
  auto& x = partial_[result.about];
  if (end == piece_end::cancelled) {
    drop(x);
  } else {
    result.problem = append(x, in);
    if (end == piece_end::more || !result.problem.empty())
      return result;
    if (x.missing > 0 || x.blocks.empty()) {
      result.problem = malformed_piece;
      return result;
    }
    result.whole = std::move(x.blocks);
  }
  partial_.erase(result.about);
  return result;
}

std::string bulk_receiver::append(partial_message& x, byte_reader& in) {
  auto is_full = in.remaining() >= bulk_piece_size;
  while (in.remaining() > 0) {
    if (x.missing == 0) {
      auto size = in.varint(SIZE_MAX);
      if (!in.ok() || (size > in.remaining() && !is_full))
        return malformed_piece;
      x.size += std::min(size, max_bulk_size) + bulk_block_overhead;
      if (x.size > max_bulk_size)
        return std::string{"its bulk message has more than "}
               + max_bulk_size_in_words;
      x.missing = size;
      try {
        x.current.reserve(x.missing);
      } catch (const std::bad_alloc&) {
        return "this node has no memory for its block of "
               + std::to_string(size) + " bytes";
      }
    }
    auto size = std::min(x.missing, in.remaining());
    x.current.insert(x.current.end(), in.position(), in.position() + size);
    in = {in.position() + size, in.remaining() - size};
    x.missing -= size;
    if (x.missing == 0)
      x.blocks.push_back(byte_block::adopt(std::exchange(x.current, {})));
  }
  return {};
}

std::optional<uint64_t> bulk_receiver::take_acknowledgement() noexcept {
  if (received_ - acknowledged_ < bulk_window / 4)
    return std::nullopt;
  return acknowledged_ = received_;
}

void bulk_receiver::drop(partial_message& x) {
  std::move(x.blocks.begin(), x.blocks.end(), std::back_inserter(spent_));
  spent_.push_back(byte_block::adopt(std::move(x.current)));
}

void bulk_receiver::clear() {
  for (auto& x : std::exchange(partial_, {}))
    drop(x.second);
}

} // namespace causal::detail
