#include "compat/streams.hpp"

#include <caf/scheduled_actor.hpp>
#include <caf/stream.hpp>
#include <caf/system_messages.hpp>

namespace causal::detail {

namespace backdoor {

/// An explicit instantiation may name private members.
template <auto Sources, auto Sinks>
struct stream_key {
  friend size_t streams_of(caf::scheduled_actor& x) {
    return (x.*Sources).size() + (x.*Sinks).size();
  }
};

size_t streams_of(caf::scheduled_actor& x);

template struct stream_key<&caf::scheduled_actor::stream_subs_,
                           &caf::scheduled_actor::stream_bridges_>;

} // namespace backdoor

namespace {

template <class... Ts>
struct any_of {
  static bool has_id(caf::type_id_t id) noexcept {
    return ((id == caf::type_id_v<Ts>) || ...);
  }

  static bool has_name(std::string_view name) noexcept {
    return ((name == caf::type_name_v<Ts>) || ...);
  }
};

using traffic
  = any_of<caf::stream_open_msg, caf::stream_demand_msg, caf::stream_cancel_msg,
           caf::stream_ack_msg, caf::stream_batch_msg, caf::stream_close_msg,
           caf::stream_abort_msg>;

} // namespace

bool is_stream_traffic(const caf::mailbox_element& x) {
  return x.payload.size() == 1 && traffic::has_id(x.payload.type_at(0));
}

bool refers_to_stream(std::string_view types) {
  constexpr std::string_view separator = ", ";
  for (;;) {
    auto end = types.find(separator);
    auto name = types.substr(0, end);
    if (traffic::has_name(name)
        || name
             == caf::type_name_v<
               caf::stream> || name.rfind("caf::typed_stream<", 0) == 0)
      return true;
    if (end == std::string_view::npos)
      return false;
    types.remove_prefix(end + separator.size());
  }
}

size_t open_streams(caf::scheduled_actor& self) {
  return backdoor::streams_of(self);
}

} // namespace causal::detail
