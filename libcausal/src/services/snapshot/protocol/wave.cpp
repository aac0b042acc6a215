#include "services/snapshot/protocol/wave.hpp"

#include "base/record_codec.hpp"

#include <algorithm>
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

bool wave::receive(link_id from, byte_reader& message) {
  kind type{};
  wave_id id;
  if (!decode_next(message, at_most(type, kind::end), id))
    return false;
  neighbour* sender = nullptr;
  if (run_ && id == id_ && run_->neighbours.count(from) != 0)
    sender = &run_->neighbours[from];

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
  if (type == kind::flush) {
    if (!sender->marked || std::exchange(sender->flushed, true))
      return false;
    decode_next(message, sender->owes_report);
    while (message.remaining() > 0)
      decode_next(message, run_->awaited.emplace_back());
  } else {
    if (!std::exchange(sender->owes_report, false))
      return false;
    while (message.remaining() > 0)
      decode_next(message, run_->parts.emplace_back());
  }
  if (message.ok())
    proceed();
  return message.ok();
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

void wave::finished(byte_buffer part) {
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
  auto message = encode(kind::report, id_);
  for (const auto& part : std::exchange(run_->parts, {}))
    encode_to(message, part);
  host_->send(run_->parent, message);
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
