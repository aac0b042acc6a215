#pragma once

#include "cluster/gather.hpp"
#include "cluster/network.hpp"
#include "services/explain/sampler.hpp"
#include "services/explain/survey_messages.hpp"

namespace causal::detail {

constexpr topic survey_topic{6};

/// Runs surveys. A survey samples the actors of all nodes that links lead to,
/// without stopping them, and returns the `findings`.
///
/// It is an echo algorithm. A node that gets the question for the first time
/// takes the sender as its parent, passes the question on along all its other
/// links, and samples its own actors. Once it has all answers, it sends them to
/// its parent with its own findings. A node that gets the question again while
/// it waits answers at once, with no findings.
///
/// A node waits for the others three quarters as long as its parent waits for
/// it. So a frozen node costs only its own findings, and is listed as missing.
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

  void on_up(link_id link, const node_identity& identity) override {
    links_[link] = identity;
  }

  void on_down(link_id link, const std::string&) override;

  bool on_control_message(link_id from, byte_reader& message) override;

  void on_stop() override { surveys_.clear(); }

private:
  using kind = survey_message_kind;

  struct survey {
    findings_handler on_done;
    gather<findings> others;
    bool has_own = false;
    /// This node's findings, and the neighbours that it has missed.
    findings own;
  };

  /// Returns a function for other threads, which has `f` run on the network's.
  std::function<void()> on_network_thread(std::function<void()> f) const;

  void on_question(link_id from, survey_id id, const survey_question& question);

  /// `parent` is zero on the node that begins the survey.
  void join(survey_id id, link_id parent, const survey_question& question,
            findings_handler on_done);

  /// Gives up on the neighbours that have not answered.
  void on_timeout(survey& x);

  void answer(link_id to, survey_id id, const findings& all);

  /// An answer that only lists this node as missing.
  findings missing_self() const { return {{}, {home_->net()->self().name}}; }

  /// Changes a survey if it is still open, and ends it if it then has all
  /// findings.
  void update(survey_id id, const std::function<void(survey&)>& change);

  runtime* home_ = nullptr;
  std::weak_ptr<network> net_;
  std::map<link_id, node_identity> links_;
  std::map<survey_id, survey> surveys_;
  uint64_t started_ = 0;
};

} // namespace causal::detail
