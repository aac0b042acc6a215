#include "services/termination/protocol/remote_work.hpp"

#include "services/termination/protocol/huang_detector.hpp"
#include "services/termination/protocol/topor_detector.hpp"

#include <algorithm>
#include <utility>

namespace causal::detail {

namespace {

constexpr size_t max_failure_size = 4096;

constexpr auto by_weights = termination_algorithm::weight_throwing;

/// How long acknowledgements wait for others to share their control message.
/// The last wait delays the report, so it is a small part of the time that the
/// `arrivals` so far must have taken.
std::chrono::microseconds ack_delay(uint64_t arrivals) {
  return std::chrono::microseconds{
    std::clamp<uint64_t>(arrivals * 8, 100, 8000)};
}

} // namespace

weight remote_work::begin(const std::shared_ptr<host>& driver,
                          const computation_id& id,
                          termination_algorithm algorithm,
                          computation_ledger::callbacks listener) {
  if (!driver)
    return computation_ledger::start(id, algorithm, std::move(listener));
  computation_ledger::callbacks notify_nodes;
  notify_nodes.on_end
    = [driver](const computation_ledger& x, const work_tally&) {
        if (!x.has_spread || x.has_failed())
          return;
        if (x.algorithm() == by_weights)
          driver->post([id = x.id()](auto& self) { self.end(id, {}); });
        else
          driver->post(
            [id = x.id()](auto& self) { self.on_ledger_closed(id, {}); });
      };
  notify_nodes.on_failure = [driver](const computation_ledger& x,
                                     const auto& reason) {
    if (x.has_spread)
      driver->post([id = x.id(), reason](auto& self) { self.end(id, reason); });
  };
  // Two ledgers: one for this node's work, and one behind it for the report,
  // which a `counting_detector` holds open while other nodes work.
  auto share
    = computation_ledger::start(id, algorithm, std::move(notify_nodes));
  computation_ledger::of(share).report_to(
    computation_ledger::start(id, algorithm, std::move(listener)));
  return share;
}

void remote_work::depart(link_id to, weight& share, byte_buffer& piggyback) {
  if (!share)
    return;
  auto& ledger = computation_ledger::of(share);
  // A thread that fails the computation sets `has_failed` and then reads
  // `has_spread`. So either it tells the other nodes, or we see the failure.
  ledger.has_spread = true;
  if (ledger.has_failed())
    return;
  const auto& id = ledger.id();
  auto& entry = computations_[id];
  if (!entry.ledger && ledger.algorithm() != by_weights) {
    entry.report_share = ledger.split_report_share();
    entry.detector = make_detector(id, ledger.algorithm(), {});
    entry.detector->begin_work();
  }
  entry.ledger = ledger.shared_from_this();
  auto& link = entry.links[to];
  auto clock = entry.detector ? entry.detector->depart(to) : 0;
  if (!entry.detector && link.unacknowledged++ == 0)
    link.retained = share.split();
  if (!refuse_if_full(id))
    encode_to(piggyback, work_piggyback{id, ledger.algorithm(), clock});
}

weight remote_work::arrive(link_id from, byte_reader& piggyback) {
  work_piggyback x;
  if (piggyback.remaining() == 0 || !decode(piggyback, x))
    return {};
  const auto& [id, algorithm, clock] = x;
  auto& entry = computations_[id];
  entry.links.try_emplace(from);
  ++entry.arrivals;
  auto share = entry.ledger ? entry.ledger->try_borrow() : weight{};
  if (!share) {
    share = open_ledger(id, algorithm, entry, from);
  } else if (!entry.detector) {
    // The message that opened the ledger is still unacknowledged, so this
    // acknowledgement can wait for others.
    ++pending_acks_[from][id].messages;
    if (!std::exchange(is_due_soon_, true))
      host_->post_after(ack_delay(entry.arrivals), [](remote_work& self) {
        self.is_due_soon_ = false;
        self.send_acknowledgements();
      });
  }
  if (entry.detector)
    entry.detector->arrive(from, clock);
  refuse_if_full(id);
  return share;
}

bool remote_work::receive(link_id from, byte_reader& message) {
  kind type{};
  computation_id id;
  decode_next(message, at_most(type, kind::signal));
  if (type == kind::acknowledgements) {
    while (message.remaining() > 0)
      if (work_ack x; decode_next(message, id, x))
        on_acknowledgement(from, id, std::move(x));
  } else if (type == kind::end) {
    if (std::string failure;
        decode(message, id, at_most(failure, max_failure_size)))
      end(id, failure);
  } else if (control_signal x; decode(message, id, x)) {
    with_detector(id, [&](auto& detector) { detector.receive(from, x); });
  }
  return message.done();
}

void remote_work::lose(link_id link, const std::string& loss) {
  std::vector<computation_id> affected;
  for (auto& [id, entry] : computations_)
    if (loss.empty() ? entry.links.erase(link) != 0
                     : entry.links.count(link) != 0)
      affected.push_back(id);
  for (const auto& id : affected) {
    if (loss.empty())
      with_detector(id, [link](auto& detector) { detector.forget(link); });
    else
      end(id, loss);
  }
  pending_acks_.erase(link);
}

void remote_work::end(const computation_id& id, const std::string& failure) {
  // The entry's weights are released last, when this function returns. Any
  // earlier, and a computation that has failed could be reported as over.
  auto entry = computations_.extract(id);
  if (!entry)
    return;
  auto message = encode(kind::end, id, failure.substr(0, max_failure_size));
  for (const auto& link : entry.mapped().links)
    host_->send(link.first, message);
  if (failure.empty())
    return;
  entry.mapped().ledger->fail(failure);
  entry.mapped().report_share.fail(failure);
}

weight remote_work::open_ledger(const computation_id& id,
                                termination_algorithm algorithm,
                                tracked_computation& entry, link_id parent) {
  if (!entry.ledger && algorithm != by_weights)
    entry.detector = make_detector(id, algorithm, parent);
  if (entry.detector)
    entry.detector->begin_work();
  computation_ledger::callbacks listener;
  listener.on_end
    = [driver = host_, id, parent](auto& x, const work_tally& done) {
        if (x.has_failed())
          return;
        if (x.algorithm() == by_weights)
          driver->post([=](auto& self) { self.acknowledge(parent, id, done); });
        else
          driver->post([=](auto& self) { self.on_ledger_closed(id, done); });
      };
  listener.on_failure = [driver = host_, id](auto&, const std::string& reason) {
    driver->post([=](auto& self) { self.end(id, reason); });
  };
  auto share = computation_ledger::start(id, algorithm, std::move(listener),
                                         entry.ledger.get());
  entry.ledger = computation_ledger::of(share).shared_from_this();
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
  auto& x = pending_acks_[to][id];
  ++x.messages;
  x.done += done;
  // All acknowledgements that fall due before the task runs share one control
  // message.
  if (!std::exchange(is_due_now_, true))
    host_->post([](remote_work& self) {
      self.is_due_now_ = false;
      self.send_acknowledgements();
    });
}

void remote_work::send_acknowledgements() {
  for (const auto& [link, acks] : std::exchange(pending_acks_, {})) {
    auto message = encode(kind::acknowledgements);
    for (const auto& ack : acks)
      encode_to(message, ack);
    host_->send(link, message);
  }
}

void remote_work::on_acknowledgement(link_id from, const computation_id& id,
                                     work_ack x) {
  auto entry = computations_.find(id);
  if (entry == computations_.end())
    return;
  auto at = entry->second.links.find(from);
  if (at == entry->second.links.end())
    return;
  auto& link = at->second;
  ++x.done.control_messages;
  link.retained.add(x.done);
  link.unacknowledged -= std::min(link.unacknowledged, x.messages);
  if (link.unacknowledged == 0)
    link.retained = {};
}

// -- Huang's and Topor's algorithms -------------------------------------------

std::unique_ptr<counting_detector>
remote_work::make_detector(const computation_id& id,
                           termination_algorithm algorithm, link_id parent) {
  auto send = [this, id](link_id to, const control_signal& x) {
    host_->send(to, encode(kind::signal, id, x));
  };
  if (algorithm == termination_algorithm::snapshot)
    return std::make_unique<huang_detector>(parent, send, self_);
  return std::make_unique<topor_detector>(parent, send);
}

void remote_work::with_detector(
  const computation_id& id, const std::function<void(counting_detector&)>& f) {
  auto at = computations_.find(id);
  if (at == computations_.end() || !at->second.detector)
    return;
  f(*at->second.detector);
  if (const auto& result = at->second.detector->result()) {
    at->second.report_share.add(*result);
    end(id, {});
  }
}

void remote_work::on_ledger_closed(const computation_id& id,
                                   const work_tally& done) {
  with_detector(id, [&done](auto& detector) { detector.end_work(done); });
}

} // namespace causal::detail
