#include "services/snapshot/protocol/wave.hpp"

#include <algorithm>
#include <utility>

namespace causal::detail {

namespace {

constexpr size_t max_failure_size = 8192;

} // namespace

std::vector<link_id> wave::awaited_links() const {
  std::vector<link_id> result;
  for (const auto& [link, x] : run_->neighbours)
    if (!x.flushed || x.owes_report)
      result.push_back(link);
  return result;
}

bool wave::remove_link(link_id link, bool harmless) {
  links_.erase(link);
  if (!run_ || run_->neighbours.count(link) == 0)
    return false;
  if (harmless) {
    run_->neighbours.erase(link);
    proceed();
  }
  return true;
}

void wave::start(duration timeout, byte_buffer terms) {
  wave_id id;
  id.number = latest_number_ + 1 + defeats_;
  id.starter = self_;
  join(id, {}, timeout, std::move(terms));
}

void wave::join(wave_id id, link_id parent, duration timeout,
                byte_buffer terms) {
  id_ = id;
  terms_ = std::move(terms);
  latest_number_ = std::max(latest_number_, id.number);
  run_ = run{parent};
  auto marker = heading(kind::marker, id);
  write_fields(marker, timeout.count());
  marker.insert(marker.end(), terms_.begin(), terms_.end());
  for (auto link : links_) {
    run_->neighbours[link].marked = link == parent;
    host_->send(link, marker);
  }
  host_->open_cut(timeout);
}

bool wave::receive(link_id from, byte_reader& letter) {
  auto type = letter.up_to(kind::end);
  wave_id id;
  id.number = letter.varint(INT64_MAX);
  id.starter = origin_id{letter.varint()};
  neighbour* sender = nullptr;
  if (run_ && id == id_ && run_->neighbours.count(from) != 0)
    sender = &run_->neighbours[from];

  if (type == kind::marker) {
    auto timeout = duration{letter.varint(INT64_MAX)};
    if (!letter.ok())
      return false;
    if (sender != nullptr)
      sender->marked = true;
    else
      on_marker(from, id, timeout,
                {letter.position(), letter.position() + letter.remaining()});
    return true;
  }
  if (type == kind::end) {
    auto how = letter.up_to(ending::failed);
    auto heard_of = letter.varint(INT64_MAX);
    wave_failure reason;
    reason.code = letter.up_to(errc{UINT8_MAX});
    reason.text = letter.text(max_failure_size);
    if (!letter.done()
        || (how == ending::complete && is_starter() && id == id_))
      return false;
    latest_number_ = std::max(latest_number_, heard_of);
    if (run_ && id == id_)
      end(how, std::move(reason));
    return true;
  }
  if (sender == nullptr)
    return letter.ok();
  if (type == kind::flush) {
    if (!sender->marked || std::exchange(sender->flushed, true))
      return false;
    sender->owes_report = letter.flag();
    while (letter.remaining() > 0)
      run_->awaited.push_back(letter.varint());
  } else {
    if (!std::exchange(sender->owes_report, false))
      return false;
    while (letter.remaining() > 0)
      run_->parts.push_back(letter.bytes());
  }
  if (letter.ok())
    proceed();
  return letter.ok();
}

void wave::on_marker(link_id from, wave_id id, duration timeout,
                     byte_buffer terms) {
  if (id <= id_) {
    // This node has passed that cut without the link, or a later cut.
    host_->send(from, end_letter(id, ending::spoiled, {}));
    return;
  }
  auto was_starter = is_starter();
  if (run_)
    host_->close_cut();
  join(id, from, timeout, std::move(terms));
  if (was_starter) {
    ++defeats_;
    host_->on_spoiled();
  }
}

void wave::drained(const std::map<link_id, serials>& timers) {
  run_->drained = true;
  for (const auto& entry : run_->neighbours) {
    auto link = entry.first;
    auto letter = heading(kind::flush, id_);
    write_fields(letter, link == run_->parent);
    if (auto at = timers.find(link); at != timers.end())
      for (auto serial : at->second)
        write_varint(letter, serial);
    host_->send(link, letter);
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

wave::passage wave::white_departure(link_id to) {
  if (run_->neighbours.count(to) == 0) {
    // The other node may be in the wave by another way, and have finished.
    end(ending::spoiled);
    return passage::as_red;
  }
  return run_->drained ? passage::record_here : passage::as_white;
}

bool wave::is_white_arrival(link_id from, bool marked_white) const {
  auto at = run_->neighbours.find(from);
  return at != run_->neighbours.end() && !at->second.flushed
         && (!at->second.marked || marked_white);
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
  auto letter = heading(kind::report, id_);
  for (const auto& part : std::exchange(run_->parts, {}))
    write_bytes(letter, part);
  host_->send(run_->parent, letter);
}

void wave::end(ending how, wave_failure reason) {
  auto was_starter = is_starter();
  auto over = std::move(*run_);
  run_.reset();
  auto letter = end_letter(id_, how, reason);
  for (const auto& entry : over.neighbours)
    host_->send(entry.first, letter);
  host_->close_cut();
  if (!was_starter)
    return;
  if (how == ending::spoiled) {
    host_->on_spoiled();
    return;
  }
  defeats_ = 0;
  if (how == ending::complete)
    host_->on_complete(std::move(over.parts));
  else
    host_->on_failed(std::move(reason));
}

byte_buffer wave::heading(kind type, wave_id id) const {
  return to_bytes(type, id.number, id.starter);
}

byte_buffer wave::end_letter(wave_id id, ending how,
                             const wave_failure& reason) const {
  auto letter = heading(kind::end, id);
  write_fields(letter, how, latest_number_, reason.code, reason.text);
  return letter;
}

} // namespace causal::detail
