#pragma once

#include "hooks/actor_sample.hpp"

#include <algorithm>
#include <memory>
#include <mutex>
#include <set>
#include <unordered_map>

namespace causal::detail {

class actor_context;

/// The samples that one survey has got. Thread-safe.
class sample_set {
public:
  void put(const actor_context& from, actor_sample x) {
    std::lock_guard lock{mutex_};
    samples_[&from] = std::move(x);
  }

  std::optional<actor_sample> take(const actor_context& from) {
    std::lock_guard lock{mutex_};
    auto found = samples_.extract(&from);
    return found ? std::optional{std::move(found.mapped())} : std::nullopt;
  }

private:
  std::mutex mutex_;
  std::unordered_map<const actor_context*, actor_sample> samples_;
};

/// The surveys that want samples of one system's actors. Thread-safe.
class survey_registry {
public:
  /// The set is filled for as long as the caller keeps it.
  std::shared_ptr<sample_set> open() {
    auto samples = std::make_shared<sample_set>();
    std::lock_guard lock{mutex_};
    auto is_gone = [](const auto& x) { return x.expired(); };
    surveys_.erase(std::remove_if(surveys_.begin(), surveys_.end(), is_gone),
                   surveys_.end());
    surveys_.push_back(samples);
    return samples;
  }

  std::vector<std::weak_ptr<sample_set>> open_surveys() const {
    std::lock_guard lock{mutex_};
    return surveys_;
  }

  /// A request for quiescence is no work, or it would wait for itself.
  void set_exempt(request_key x, bool is_so) {
    std::lock_guard lock{mutex_};
    if (is_so)
      exempt_.insert(x);
    else
      exempt_.erase(x);
  }

  bool is_exempt(request_key x) const {
    std::lock_guard lock{mutex_};
    return exempt_.count(x) != 0;
  }

private:
  mutable std::mutex mutex_;
  std::vector<std::weak_ptr<sample_set>> surveys_;
  std::set<request_key> exempt_;
};

} // namespace causal::detail
