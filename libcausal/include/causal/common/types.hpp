#pragma once

// The library's message types, as CAF knows them.

#include "causal/clock/stamp.hpp"
#include "causal/detail/base/byte_buffer.hpp"
#include "causal/detail/compat/dialect.hpp"

#include <cstdint>
#include <vector>

namespace causal {

enum class errc : uint8_t;

class snapshot;

struct assignment;
struct explanation;
struct group_view;
struct leadership;
struct peer;
struct peer_list;
struct termination_report;
struct time_estimate;

namespace detail {

struct report_request;
struct local_election_message;
struct task;
struct timer_message;

byte_buffer encode_stamp(const stamp& x);

/// Returns why `bytes` are refused, or an empty string after setting `x`.
std::string decode_stamp(const byte_buffer& bytes, stamp& x);

} // namespace detail

template <class Inspector>
detail::inspect_result<Inspector> inspect(Inspector& f, stamp& x) {
  return detail::inspect_via(
    f, [&x] { return detail::encode_stamp(x); },
    [&x](const detail::byte_buffer& bytes) {
      return detail::decode_stamp(bytes, x);
    });
}

} // namespace causal

// The IDs lie between those of CAF's modules and those of the application.
// They appear in serialized messages, so new types go at the end.
CAF_BEGIN_TYPE_ID_BLOCK(causal_plugin, 160)

  CAF_ADD_TYPE_ID(causal_plugin, (causal::errc))
  CAF_ADD_TYPE_ID(causal_plugin, (causal::stamp))
  CAF_ADD_TYPE_ID(causal_plugin, (causal::snapshot))
  CAF_ADD_TYPE_ID(causal_plugin, (causal::termination_report))
  CAF_ADD_TYPE_ID(causal_plugin, (causal::leadership))
  CAF_ADD_TYPE_ID(causal_plugin, (causal::detail::timer_message))
  CAF_ADD_TYPE_ID(causal_plugin, (causal::detail::task))
  CAF_ADD_TYPE_ID(causal_plugin, (causal::detail::local_election_message))

  CAF_ADD_ATOM(causal_plugin, causal, take_atom, "take")
  CAF_ADD_ATOM(causal_plugin, causal, run_atom, "run")

  CAF_ADD_TYPE_ID(causal_plugin, (causal::peer))
  CAF_ADD_TYPE_ID(causal_plugin, (causal::peer_list))
  CAF_ADD_TYPE_ID(causal_plugin, (causal::time_estimate))

  CAF_ADD_ATOM(causal_plugin, causal, resign_atom, "resign")

  CAF_ADD_TYPE_ID(causal_plugin, (causal::explanation))
  CAF_ADD_TYPE_ID(causal_plugin, (std::vector<causal::assignment>))
  CAF_ADD_TYPE_ID(causal_plugin, (causal::detail::report_request))

  CAF_ADD_ATOM(causal_plugin, causal, explain_atom, "explain")
  CAF_ADD_ATOM(causal_plugin, causal, quiesce_atom, "quiesce")

  CAF_ADD_TYPE_ID(causal_plugin, (causal::group_view))

CAF_END_TYPE_ID_BLOCK(causal_plugin)

static_assert(caf::id_block::causal_plugin::end <= caf::first_custom_type_id);

CAF_ALLOW_UNSAFE_MESSAGE_TYPE(causal::detail::timer_message)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(causal::detail::task)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(causal::detail::local_election_message)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(causal::detail::report_request)
