#pragma once

#include "cluster/network.hpp"
#include "services/explain/sampler.hpp"

namespace causal::detail {

constexpr topic survey_topic{6};

/// Gathers the findings of all nodes that links lead to.
///
/// A question spreads along all links, and the answers come back along the
/// links that brought it first. A node waits for the others a little less than
/// its parent waits for it, so a frozen node costs only its own findings.
class survey_service final : public node_service {
public:
  /// Called once, before the network starts.
  void attach(runtime& home, const std::shared_ptr<network>& net) {
    home_ = &home;
    net_ = net;
  }

  /// Calls `on_done` on one of the library's threads, or the network's. Called
  /// on any thread, also in a system without other nodes.
  void start(runtime& home, work_filter filter, findings_handler on_done);

  void on_up(link_id link, const node_identity& card) override {
    links_[link] = card;
  }

  void on_down(link_id link, const std::string&) override;

  bool on_control_message(link_id from, byte_reader& letter) override;

  void on_stop() override { surveys_.clear(); }

private:
  using survey_id = std::pair<origin_id, uint64_t>;

  enum class kind : uint8_t { question, answer };

  struct survey {
    findings_handler on_done;
    std::set<link_id> awaited;
    bool has_own = false;
    findings all;
  };

  /// Returns a function for other threads, which has `f` run on the network's.
  std::function<void()> poster(std::function<void()> f) const;

  void on_question(link_id from, survey_id id, caf::timespan patience,
                   const work_filter& filter);

  void join(survey_id id, link_id parent, caf::timespan patience,
            const work_filter& filter, findings_handler on_done);

  void answer(link_id to, survey_id id, const findings& all);

  /// Changes a survey if it is still open, and ends it if that was all.
  void update(survey_id id, const std::function<void(survey&)>& change);

  runtime* home_ = nullptr;
  std::weak_ptr<network> net_;
  std::map<link_id, node_identity> links_;
  std::map<survey_id, survey> surveys_;
  uint64_t started_ = 0;
};

} // namespace causal::detail
