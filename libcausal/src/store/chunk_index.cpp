#include "store/chunk_index.hpp"

#include <algorithm>
#include <utility>

namespace causal::detail {

void chunk_index::put(const content_hash& x, chunk_place place) noexcept {
  auto& at = slots_[slot_of(x)];
  size_ += at.place.pack == pack_id{} ? 1 : 0;
  at = {x, place};
}

void chunk_index::keep_only(const std::function<bool(pack_id)>& is_kept) {
  auto kept = std::move(slots_);
  kept.erase(std::remove_if(kept.begin(), kept.end(),
                            [&is_kept](const slot& x) {
                              return x.place.pack == pack_id{}
                                     || !is_kept(x.place.pack);
                            }),
             kept.end());
  auto count = min_slots;
  while (count < 2 * kept.size())
    count *= 2;
  slots_.assign(count, {});
  size_ = 0;
  for (const auto& x : kept)
    put(x.hash, x.place);
}

} // namespace causal::detail
