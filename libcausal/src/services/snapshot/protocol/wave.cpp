#include "services/snapshot/protocol/wave.hpp"

#include "base/record_codec.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace causal::detail {

namespace {

constexpr size_t max_failure_size = 8192;

} // namespace

template <class F>
void list_fields(F& f, wave_id& x) {
  f(at_most(x.number, INT64_MAX), x.starter);
}

template <class F>
void list_fields(F& f, wave_failure& x) {
  f(x.code, at_most(x.text, max_failure_size));
}

std::vector<link_id> wave::awaited_links() const {
  std::vector<link_id> result;
  for (const auto& [link, x] : run_->neighbours)
    if (!x.flushed || x.owes_report)
      result.push_back(link);
  return result;
}

bool wave::remove_link(link_id link, bool is_unused) {
  links_.erase(link);
  if (!run_ || run_->neighbours.count(link) == 0)
    return false;
  if (is_unused) {
    run_->neighbours.erase(link);
    proceed();
  }
  return true;
}

void wave::start(duration timeout, byte_buffer scope) {
  wave_id id;
  id.number = latest_number_ + 1 + preemptions_;
  id.starter = self_;
  join(id, {}, timeout, std::move(scope));
}

void wave::join(wave_id id, link_id parent, duration timeout,
                byte_buffer scope) {
  id_ = id;
  scope_ = std::move(scope);
  latest_number_ = std::max(latest_number_, id.number);
  run_ = run{parent};
  auto marker = encode(kind::marker, id, timeout);
  marker.insert(marker.end(), scope_.begin(), scope_.end());
  for (auto link : links_) {
    run_->neighbours[link].marked = link == parent;
    host_->send(link, marker);
  }
  host_->open_cut(timeout);
}

wave::neighbour* wave::find_neighbour(link_id link, wave_id id) {
  if (!run_ || id != id_)
    return nullptr;
  auto at = run_->neighbours.find(link);
  return at != run_->neighbours.end() ? &at->second : nullptr;
}

bool wave::receive(link_id from, byte_reader& message) {
  kind type{};
  wave_id id;
  if (!decode_next(message, at_most(type, kind::end), id))
    return false;
  auto* sender = find_neighbour(from, id);

  if (type == kind::marker) {
    duration timeout{};
    if (!decode_next(message, timeout))
      return false;
    if (sender != nullptr)
      sender->marked = true;
    else
      on_marker(from, id, timeout,
                {message.position(), message.position() + message.remaining()});
    return true;
  }
  if (type == kind::end) {
    ending how{};
    uint64_t heard_of = 0;
    wave_failure reason;
    if (!decode(message, at_most(how, ending::failed),
                at_most(heard_of, INT64_MAX), reason)
        || (how == ending::complete && is_starter() && id == id_))
      return false;
    latest_number_ = std::max(latest_number_, heard_of);
    if (run_ && id == id_)
      end(how, std::move(reason));
    return true;
  }
  // What is left of an earlier wave is ignored.
  if (sender == nullptr)
    return true;
  if (type == kind::progress) {
    spread_progress(from);
    host_->on_progress();
    return true;
  }
  if (!sender->marked || std::exchange(sender->flushed, true))
    return false;
  decode_next(message, sender->is_child);
  sender->owes_report = sender->is_child;
  while (message.remaining() > 0)
    decode_next(message, run_->awaited.emplace_back());
  if (message.ok())
    proceed();
  return message.ok();
}

bool wave::receive_report(link_id from, bulk_message report) {
  auto head = reader_of(report.front().view());
  wave_id id;
  if (!decode_next(head, id))
    return false;
  auto* sender = find_neighbour(from, id);
  if (sender == nullptr)
    return true;
  if (!std::exchange(sender->owes_report, false))
    return false;
  auto next = std::make_move_iterator(report.begin() + 1);
  auto end = std::make_move_iterator(report.end());
  while (head.remaining() > 0) {
    auto blocks
      = static_cast<ptrdiff_t>(head.varint(static_cast<uint64_t>(end - next)));
    run_->parts.emplace_back(next, next + blocks);
    next += blocks;
  }
  if (!head.ok() || next != end)
    return false;
  proceed();
  return true;
}

void wave::spread_progress(link_id except) {
  auto message = encode(kind::progress, id_);
  for (const auto& [link, x] : run_->neighbours)
    if (link != except && (x.is_child || link == run_->parent))
      host_->send(link, message);
}

void wave::on_marker(link_id from, wave_id id, duration timeout,
                     byte_buffer scope) {
  if (id <= id_) {
    // This node is in a later wave, or joined this one before it had the link.
    host_->send(from, end_message(id, ending::aborted, {}));
    return;
  }
  auto was_starter = is_starter();
  if (run_)
    host_->close_cut();
  join(id, from, timeout, std::move(scope));
  if (was_starter)
    ++preemptions_;
}

void wave::drained(const std::map<link_id, serials>& timers) {
  run_->drained = true;
  for (const auto& entry : run_->neighbours) {
    auto link = entry.first;
    auto message = encode(kind::flush, id_, link == run_->parent);
    if (auto at = timers.find(link); at != timers.end())
      for (auto serial : at->second)
        encode_to(message, serial);
    host_->send(link, message);
  }
  proceed();
}

void wave::finished(bulk_message part) {
  run_->finished = true;
  if (!is_starter())
    run_->parts.push_back(std::move(part));
  proceed();
}

void wave::fail(wave_failure reason) {
  reason.text.resize(std::min(reason.text.size(), max_failure_size));
  end(ending::failed, std::move(reason));
}

wave::departure wave::white_departure(link_id to) {
  if (run_->neighbours.count(to) == 0) {
    // The link is newer than the markers. The other node may have joined the
    // wave over another link, and have finished its part without this message.
    end(ending::aborted);
    return departure::as_red;
  }
  return run_->drained ? departure::record_here : departure::as_white;
}

bool wave::is_white_arrival(link_id from, bool flagged_white) const {
  auto at = run_->neighbours.find(from);
  return at != run_->neighbours.end() && !at->second.flushed
         && (!at->second.marked || flagged_white);
}

void wave::proceed() {
  auto all = [this](auto predicate) {
    return std::all_of(run_->neighbours.begin(), run_->neighbours.end(),
                       [&](const auto& x) { return predicate(x.second); });
  };
  if (run_->drained && !run_->sealed
      && all([](const neighbour& x) { return x.flushed; })) {
    run_->sealed = true;
    host_->seal_cut(std::move(run_->awaited));
    return;
  }
  if (!run_->finished || run_->reported
      || !all([](const neighbour& x) { return !x.owes_report; }))
    return;
  if (is_starter()) {
    end(ending::complete);
    return;
  }
  run_->reported = true;
  auto head = encode(id_);
  bulk_message report(1);
  for (auto& part : std::exchange(run_->parts, {})) {
    encode_to(head, part.size());
    std::move(part.begin(), part.end(), std::back_inserter(report));
  }
  report.front() = byte_block::adopt(std::move(head));
  host_->send_report(run_->parent, std::move(report));
}

void wave::end(ending how, wave_failure reason) {
  auto was_starter = is_starter();
  auto over = std::move(*run_);
  run_.reset();
  auto message = end_message(id_, how, reason);
  for (const auto& entry : over.neighbours)
    host_->send(entry.first, message);
  host_->close_cut();
  if (!was_starter || how == ending::aborted)
    return;
  preemptions_ = 0;
  if (how == ending::complete)
    host_->on_complete(std::move(over.parts));
  else
    host_->on_failed(std::move(reason));
}

byte_buffer wave::end_message(wave_id id, ending how,
                              const wave_failure& reason) const {
  return encode(kind::end, id, how, latest_number_, reason);
}

} // namespace causal::detail
