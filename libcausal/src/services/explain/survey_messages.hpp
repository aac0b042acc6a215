// The control messages of a survey. Each starts with its kind and the survey's
// ID. A question then has a `survey_question`, and an answer has `findings`.

#pragma once

#include "base/record_codec.hpp"
#include "services/explain/findings.hpp"

namespace causal::detail {

enum class survey_message_kind : uint8_t { question, answer };

/// The node that began a survey, and a number.
using survey_id = std::pair<origin_id, uint64_t>;

struct survey_question {
  /// That of the node that begins a survey.
  static constexpr std::chrono::nanoseconds max_timeout
    = std::chrono::seconds{3};

  /// How long the asked node waits for those that it asks in turn.
  std::chrono::nanoseconds timeout{};
  work_filter filter;
};

template <class F>
void list_fields(F& f, survey_question& x) {
  f(at_most(x.timeout, survey_question::max_timeout.count()),
    x.filter.takes_all, x.filter.only);
}

template <class F>
void list_fields(F& f, actor_sample::handler& x) {
  f(x.time, x.work);
}

template <class F>
void list_fields(F& f, actor_sample::mail& x) {
  f(x.types, x.work, x.was_skipped, x.count);
}

template <class F>
void list_fields(F& f, actor_sample::wait& x) {
  f(x.request, x.work, x.is_await, x.blocks, x.timeout);
}

template <class F>
void list_fields(F& f, actor_sample::held_request& x) {
  f(x.request, x.needs_message);
}

template <class F>
void list_fields(F& f, actor_sample& x) {
  f(x.name, x.running, x.is_stuck, x.starting, x.mailbox, x.waits,
    x.held_requests);
}

template <class F>
void list_fields(F& f, node_findings::timer& x) {
  f(x.actor, x.types, x.count, x.time_left, x.work);
}

template <class F>
void list_fields(F& f, node_findings::external_work& x) {
  f(x.work, x.nested, x.count);
}

template <class F>
void list_fields(F& f, node_findings& x) {
  f(x.actors, x.timers, x.external);
}

template <class F>
void list_fields(F& f, findings& x) {
  f(x.nodes, x.missing_nodes);
}

/// Reads `findings`, and refuses a node that has more than `max_items`.
struct findings_reader : record_reader<findings_reader> {
  using record_reader::get;

  void get(node_findings& x) {
    plain_reader{{in, SIZE_MAX, node_findings::max_items}}(x);
  }
};

} // namespace causal::detail
