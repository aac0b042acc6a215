#pragma once

#include "causal/actor/actor_sample.hpp"

#include <algorithm>
#include <memory>
#include <mutex>
#include <set>
#include <unordered_map>

namespace causal::detail {

class roster_entry;

/// The samples that one survey has got. Thread-safe.
class sample_tray {
public:
  void put(const roster_entry& from, actor_sample x) {
    std::lock_guard lock{mutex_};
    samples_[&from] = std::move(x);
  }

  std::optional<actor_sample> take(const roster_entry& from) {
    std::lock_guard lock{mutex_};
    auto found = samples_.extract(&from);
    return found ? std::optional{std::move(found.mapped())} : std::nullopt;
  }

private:
  std::mutex mutex_;
  std::unordered_map<const roster_entry*, actor_sample> samples_;
};

/// Where the actors of one system find who wants a sample. Thread-safe.
class sample_board {
public:
  /// The tray is filled for as long as the caller keeps it.
  std::shared_ptr<sample_tray> open() {
    auto tray = std::make_shared<sample_tray>();
    std::lock_guard lock{mutex_};
    auto is_gone = [](const auto& x) { return x.expired(); };
    trays_.erase(std::remove_if(trays_.begin(), trays_.end(), is_gone),
                 trays_.end());
    trays_.push_back(tray);
    return tray;
  }

  std::vector<std::weak_ptr<sample_tray>> trays() const {
    std::lock_guard lock{mutex_};
    return trays_;
  }

  /// A request for quiescence is no work, or it would wait for itself.
  void set_excused(request_key x, bool is_so) {
    std::lock_guard lock{mutex_};
    if (is_so)
      excused_.insert(x);
    else
      excused_.erase(x);
  }

  bool is_excused(request_key x) const {
    std::lock_guard lock{mutex_};
    return excused_.count(x) != 0;
  }

private:
  mutable std::mutex mutex_;
  std::vector<std::weak_ptr<sample_tray>> trays_;
  std::set<request_key> excused_;
};

} // namespace causal::detail
