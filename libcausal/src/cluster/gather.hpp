#pragma once

#include "cluster/link.hpp"

#include <set>
#include <utility>
#include <vector>

namespace causal::detail {

/// One round of scatter-gather: a question goes out on some links, and the
/// round is complete once each of them has answered or gone down.
///
///     gather<uint64_t> round;
///     round.ask(links, [&](link_id to) { net.send(to, topic, question); });
///     round.add_answer(from, count); // in `on_control_message`
///     round.remove_link(link);       // in `on_down`
///     if (round.is_complete())       // after each of the three
///       use(round.answers());
///
/// A link counts once, so a second answer or one that nobody asked for is
/// ignored. The caller tells rounds apart, by a number in its messages, and
/// decides what a lost link or a timeout means. Not thread-safe.
template <class Answer>
class gather {
public:
  /// Calls `send` with each of `links` but `except`, and awaits their answers.
  /// `links` holds `link_id`s, or is a map from them. A node that passes a
  /// question on gives the link that brought it as `except`.
  template <class Links, class Send>
  void ask(const Links& links, Send send, link_id except = {}) {
    for (const auto& x : links)
      if (auto to = link_of(x); to != except && awaited_.insert(to).second)
        send(to);
  }

  /// Returns false, and drops `x`, unless an answer from `from` is awaited.
  bool add_answer(link_id from, Answer x) {
    if (!remove_link(from))
      return false;
    answers_.push_back(std::move(x));
    return true;
  }

  /// Stops waiting for a link that is down. Returns whether its answer was
  /// still awaited.
  bool remove_link(link_id link) { return awaited_.erase(link) != 0; }

  /// Stops waiting for all links, and returns those that have not answered.
  std::set<link_id> give_up() { return std::exchange(awaited_, {}); }

  /// Also true before `ask`, and if there was nobody to ask.
  bool is_complete() const noexcept { return awaited_.empty(); }

  const std::set<link_id>& awaited() const noexcept { return awaited_; }

  /// In the order in which they came. The caller may move them out.
  std::vector<Answer>& answers() noexcept { return answers_; }

private:
  static link_id link_of(link_id x) noexcept { return x; }

  template <class T>
  static link_id link_of(const std::pair<const link_id, T>& x) noexcept {
    return x.first;
  }

  std::set<link_id> awaited_;
  std::vector<Answer> answers_;
};

} // namespace causal::detail
