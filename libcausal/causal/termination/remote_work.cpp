#include "causal/termination/remote_work.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

constexpr size_t max_failure_size = 4096;

computation_id read_id(byte_reader& in) {
  auto origin = origin_id{in.varint()};
  return {origin, in.varint()};
}

} // namespace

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
  entry.ledger = ledger.shared_from_this();
  auto& way = entry.routes[to];
  if (way.unacknowledged++ == 0)
    way.pledge = share.split();
  if (!refuse_if_full(id))
    write_fields(note, id.first, id.second);
}

weight remote_work::arrive(link_id from, byte_reader& note) {
  if (note.remaining() == 0)
    return {};
  auto id = read_id(note);
  if (!note.done())
    return {};
  auto& entry = computations_[id];
  entry.routes.try_emplace(from);
  auto share = entry.ledger ? entry.ledger->try_borrow() : weight{};
  if (share) {
    acknowledge(from, id, 0);
  } else {
    share = open_ledger(id, from);
    entry.ledger = computation::of(share).shared_from_this();
  }
  refuse_if_full(id);
  return share;
}

bool remote_work::receive(link_id from, byte_reader& letter) {
  if (letter.up_to(kind::end) == kind::end) {
    auto id = read_id(letter);
    auto failure = letter.text(max_failure_size);
    if (letter.done())
      end(id, failure);
    return letter.done();
  }
  while (letter.remaining() > 0) {
    auto id = read_id(letter);
    receipt x;
    x.messages = letter.varint();
    x.handled = letter.varint();
    if (letter.ok())
      settle(from, id, x);
  }
  return letter.ok();
}

void remote_work::lose(link_id link, const std::string& loss) {
  std::vector<computation_id> affected;
  for (auto& [id, entry] : computations_) {
    if (loss.empty())
      entry.routes.erase(link);
    else if (entry.routes.count(link) != 0)
      affected.push_back(id);
  }
  for (const auto& id : affected)
    end(id, loss);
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
  if (!failure.empty())
    entry.mapped().ledger->fail(failure);
}

weight remote_work::open_ledger(const computation_id& id, link_id parent) {
  computation::callbacks tell;
  tell.on_end = [owner = host_, id, parent](auto&, uint64_t handled) {
    owner->post([=](auto& self) { self.acknowledge(parent, id, handled); });
  };
  tell.on_failure = [owner = host_, id](auto&, const std::string& reason) {
    owner->post([=](auto& self) { self.end(id, reason); });
  };
  return computation::start(id, std::move(tell));
}

void remote_work::acknowledge(link_id to, const computation_id& id,
                              uint64_t handled) {
  // Those that fall due before the task runs share one letter.
  if (owed_.empty())
    host_->post([](remote_work& self) { self.send_acknowledgements(); });
  auto& x = owed_[to][id];
  ++x.messages;
  x.handled += handled;
}

void remote_work::send_acknowledgements() {
  for (const auto& [link, receipts] : std::exchange(owed_, {})) {
    auto letter = to_bytes(kind::acknowledgements);
    for (const auto& [id, x] : receipts)
      write_fields(letter, id.first, id.second, x.messages, x.handled);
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
  way.pledge.count_messages(x.handled);
  way.unacknowledged -= std::min(way.unacknowledged, x.messages);
  if (way.unacknowledged == 0)
    way.pledge = {};
}

bool remote_work::refuse_if_full(const computation_id& id) {
  if (computations_.size() <= max_computations)
    return false;
  end(id, "a node already follows " + std::to_string(max_computations)
            + " computations");
  return true;
}

} // namespace causal::detail
