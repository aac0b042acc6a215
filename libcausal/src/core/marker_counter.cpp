#include "core/marker_counter.hpp"

#include <algorithm>
#include <utility>

namespace causal::detail {

void marker_counter::open(epoch cut) {
  cut_ = cut;
  open_ = true;
  unmarked_ = channels_.size() - 1;
  waiting_ = 0;
  for (auto& [id, x] : channels_) {
    x.marked = id == channel_id::rest;
    x.missing = 0;
    change_missing(x, x.settled);
  }
}

channel_id marker_counter::add(epoch colour) {
  do {
    latest_ = channel_id{static_cast<uint32_t>(latest_) + 1};
  } while (latest_ < channel_id::rest
           || !channels_.try_emplace(latest_).second);
  ++unmarked_;
  if (!is_white(colour))
    mark(channels_[latest_]);
  return latest_;
}

void marker_counter::remove(channel_id x, epoch colour, int64_t messages) {
  adjust(x, colour, messages);
  if (x <= channel_id::rest)
    return;
  auto& gone = at(x);
  auto& rest = at(channel_id::rest);
  rest.settled += gone.settled;
  change_missing(rest, gone.missing);
  change_missing(gone, -gone.missing);
  mark(gone);
  channels_.erase(x);
}

void marker_counter::recorded(epoch cut, const channel_tally& tally) {
  if (!open_ || cut != cut_)
    return;
  for (auto [id, messages] : tally.received)
    change_missing(at(id), -messages);
  for (auto [id, messages] : tally.sent) {
    change_missing(at(id), messages);
    mark(at(id));
  }
}

void marker_counter::left(epoch colour, const channel_tally& tally) {
  for (auto [id, messages] : tally.received)
    adjust(id, colour, -messages);
  for (auto [id, messages] : tally.sent)
    remove(id, colour, messages);
}

void marker_counter::adjust(channel_id x, epoch colour, int64_t messages) {
  if (x == channel_id::none)
    return;
  at(x).settled += messages;
  if (is_white(colour))
    change_missing(at(x), messages);
}

void marker_counter::caught(channel_id x, epoch cut) {
  if (x != channel_id::none && open_ && cut == cut_)
    change_missing(at(x), -1);
}

void marker_counter::dropped(channel_id x, epoch sent, epoch holder) {
  adjust(x, std::max(sent, holder), -1);
  if (sent < holder)
    caught(x, holder);
}

void marker_counter::compact(channel_tally& tally) const {
  auto& received = tally.received;
  for (auto x = received.begin(); x != received.end();) {
    if (channels_.count(x->first) != 0) {
      ++x;
      continue;
    }
    received[channel_id::rest] += x->second;
    x = received.erase(x);
  }
}

marker_counter::channel& marker_counter::at(channel_id x) {
  auto found = channels_.find(x);
  return found != channels_.end() ? found->second : channels_[channel_id::rest];
}

void marker_counter::change_missing(channel& x, int64_t by) noexcept {
  waiting_ -= x.missing != 0 ? 1 : 0;
  x.missing += by;
  waiting_ += x.missing != 0 ? 1 : 0;
}

void marker_counter::mark(channel& x) noexcept {
  unmarked_ -= std::exchange(x.marked, true) ? 0 : 1;
}

} // namespace causal::detail
