#include "services/termination/protocol/remote_work.hpp"

#include "causal/detail/base/bytes.hpp"
#include "services/termination/protocol/idle_poll.hpp"
#include "services/termination/protocol/token_tree.hpp"

#include <algorithm>
#include <utility>

namespace causal::detail {

namespace {

constexpr size_t max_failure_size = 4096;

constexpr auto by_weights = termination_algorithm::weight_throwing;

/// The last acknowledgement delays the report. So the wait for more to share
/// its control message is a small part of the time that the messages so far
/// must have taken.
std::chrono::microseconds gathering_time(uint64_t arrivals) {
  return std::chrono::microseconds{
    std::clamp<uint64_t>(arrivals * 8, 100, 8000)};
}

computation_id read_id(byte_reader& in) {
  return {origin_id{in.varint()}, in.varint()};
}

} // namespace

weight remote_work::begin(const std::shared_ptr<host>& owner,
                          const computation_id& id,
                          termination_algorithm algorithm,
                          computation::callbacks tell) {
  if (!owner)
    return computation::start(id, algorithm, std::move(tell));
  computation::callbacks tell_nodes;
  tell_nodes.on_end = [owner](const computation& x, const work_tally&) {
    if (!x.has_spread || x.has_failed())
      return;
    if (x.algorithm() == by_weights)
      owner->post([id = x.id()](auto& self) { self.end(id, {}); });
    else
      owner->post([id = x.id()](auto& self) { self.rest(id, {}); });
  };
  tell_nodes.on_failure = [owner](const computation& x, const auto& reason) {
    if (x.has_spread)
      owner->post([id = x.id(), reason](auto& self) { self.end(id, reason); });
  };
  auto share = computation::start(id, algorithm, std::move(tell_nodes));
  computation::of(share).report_to(
    computation::start(id, algorithm, std::move(tell)));
  return share;
}

void remote_work::depart(link_id to, weight& share, byte_buffer& note) {
  if (!share)
    return;
  auto& ledger = computation::of(share);
  // A thread that fails the computation sets and reads these two in the
  // opposite order.
  ledger.has_spread = true;
  if (ledger.has_failed())
    return;
  const auto& id = ledger.id();
  auto& entry = computations_[id];
  if (!entry.ledger && ledger.algorithm() != by_weights) {
    entry.anchor = ledger.borrow_from_overseer();
    entry.detector = make_detector(id, ledger.algorithm(), {});
    entry.detector->begin_work();
  }
  entry.ledger = ledger.shared_from_this();
  auto& way = entry.routes[to];
  auto clock = entry.detector ? entry.detector->depart(to) : 0;
  if (!entry.detector && way.unacknowledged++ == 0)
    way.pledge = share.split();
  if (!refuse_if_full(id))
    write_fields(note, id.first, id.second, ledger.algorithm(), clock);
}

weight remote_work::arrive(link_id from, byte_reader& note) {
  if (note.remaining() == 0)
    return {};
  auto id = read_id(note);
  auto algorithm = note.up_to(termination_algorithm::spanning_tree);
  auto clock = note.varint(INT64_MAX);
  if (!note.done())
    return {};
  auto& entry = computations_[id];
  entry.routes.try_emplace(from);
  ++entry.arrivals;
  auto share = entry.ledger ? entry.ledger->try_borrow() : weight{};
  if (!share) {
    share = open_ledger(id, algorithm, entry, from);
  } else if (!entry.detector) {
    // This node is still at work, so nobody is waiting for only this.
    ++owed_[from][id].messages;
    if (!std::exchange(is_due_soon_, true))
      host_->post_after(gathering_time(entry.arrivals), [](remote_work& self) {
        self.is_due_soon_ = false;
        self.send_acknowledgements();
      });
  }
  if (entry.detector)
    entry.detector->arrive(from, clock);
  refuse_if_full(id);
  return share;
}

bool remote_work::receive(link_id from, byte_reader& letter) {
  auto type = letter.up_to(kind::signal);
  if (type == kind::acknowledgements) {
    while (letter.remaining() > 0) {
      auto id = read_id(letter);
      receipt x{letter.varint(), work_tally::read(letter)};
      if (letter.ok())
        settle(from, id, std::move(x));
    }
  } else if (auto id = read_id(letter); type == kind::end) {
    if (auto failure = letter.text(max_failure_size); letter.done())
      end(id, failure);
  } else if (auto x = control_signal::read(letter); letter.done()) {
    drive(id, [&](auto& detector) { detector.receive(from, x); });
  }
  return letter.done();
}

void remote_work::lose(link_id link, const std::string& loss) {
  std::vector<computation_id> affected;
  for (auto& [id, entry] : computations_)
    if (loss.empty() ? entry.routes.erase(link) != 0
                     : entry.routes.count(link) != 0)
      affected.push_back(id);
  for (const auto& id : affected) {
    if (loss.empty())
      drive(id, [link](auto& detector) { detector.forget(link); });
    else
      end(id, loss);
  }
  owed_.erase(link);
}

void remote_work::end(const computation_id& id, const std::string& failure) {
  // The pledges go home last, so no node sees a good end before the bad one.
  auto entry = computations_.extract(id);
  if (!entry)
    return;
  auto letter = to_bytes(kind::end, id.first, id.second,
                         failure.substr(0, max_failure_size));
  for (const auto& way : entry.mapped().routes)
    host_->send(way.first, letter);
  if (failure.empty())
    return;
  entry.mapped().ledger->fail(failure);
  entry.mapped().anchor.fail(failure);
}

weight remote_work::open_ledger(const computation_id& id,
                                termination_algorithm algorithm, visitor& entry,
                                link_id parent) {
  if (!entry.ledger && algorithm != by_weights)
    entry.detector = make_detector(id, algorithm, parent);
  if (entry.detector)
    entry.detector->begin_work();
  computation::callbacks tell;
  tell.on_end = [owner = host_, id, parent](auto& x, const work_tally& done) {
    if (x.has_failed())
      return;
    if (x.algorithm() == by_weights)
      owner->post([=](auto& self) { self.acknowledge(parent, id, done); });
    else
      owner->post([=](auto& self) { self.rest(id, done); });
  };
  tell.on_failure = [owner = host_, id](auto&, const std::string& reason) {
    owner->post([=](auto& self) { self.end(id, reason); });
  };
  auto share
    = computation::start(id, algorithm, std::move(tell), entry.ledger.get());
  entry.ledger = computation::of(share).shared_from_this();
  return share;
}

bool remote_work::refuse_if_full(const computation_id& id) {
  if (computations_.size() <= max_computations)
    return false;
  end(id, "a node already follows " + std::to_string(max_computations)
            + " computations");
  return true;
}

// -- weight throwing ----------------------------------------------------------

void remote_work::acknowledge(link_id to, const computation_id& id,
                              const work_tally& done) {
  auto& x = owed_[to][id];
  ++x.messages;
  x.done += done;
  // Those that fall due before the task runs share one control message.
  if (!std::exchange(is_due_now_, true))
    host_->post([](remote_work& self) {
      self.is_due_now_ = false;
      self.send_acknowledgements();
    });
}

void remote_work::send_acknowledgements() {
  for (const auto& [link, receipts] : std::exchange(owed_, {})) {
    auto letter = to_bytes(kind::acknowledgements);
    for (const auto& [id, x] : receipts) {
      write_fields(letter, id.first, id.second, x.messages);
      x.done.write(letter);
    }
    host_->send(link, letter);
  }
}

void remote_work::settle(link_id from, const computation_id& id, receipt x) {
  auto entry = computations_.find(id);
  if (entry == computations_.end())
    return;
  auto at = entry->second.routes.find(from);
  if (at == entry->second.routes.end())
    return;
  auto& way = at->second;
  ++x.done.control_messages;
  way.pledge.add(x.done);
  way.unacknowledged -= std::min(way.unacknowledged, x.messages);
  if (way.unacknowledged == 0)
    way.pledge = {};
}

// -- the other algorithms -----------------------------------------------------

std::unique_ptr<counting_detector>
remote_work::make_detector(const computation_id& id,
                           termination_algorithm algorithm, link_id parent) {
  auto send = [this, id](link_id to, const control_signal& x) {
    auto letter = to_bytes(kind::signal, id.first, id.second);
    x.write(letter);
    host_->send(to, letter);
  };
  if (algorithm == termination_algorithm::snapshot)
    return std::make_unique<idle_poll>(parent, send, self_);
  return std::make_unique<token_tree>(parent, send);
}

void remote_work::drive(const computation_id& id,
                        const std::function<void(counting_detector&)>& f) {
  auto at = computations_.find(id);
  if (at == computations_.end() || !at->second.detector)
    return;
  f(*at->second.detector);
  if (const auto& verdict = at->second.detector->verdict()) {
    at->second.anchor.add(*verdict);
    end(id, {});
  }
}

void remote_work::rest(const computation_id& id, const work_tally& done) {
  drive(id, [&done](auto& detector) { detector.end_work(done); });
}

} // namespace causal::detail
