#pragma once

#include "causal/compat/dialect.hpp"

#include <string>
#include <typeinfo>
#include <vector>

namespace causal::detail {

/// One serialized value.
///
/// CAF puts each actor whose handle it serializes into its registry, which
/// keeps the actor alive for good. So handles stay out of the bytes, and so do
/// nested messages, which may hold handles. They are listed in order of use.
struct saved_state {
  std::string type;
  state_bytes bytes;
  std::vector<caf::actor_addr> handles;
  std::vector<caf::message> messages;
};

template <class Inspector>
inspect_result<Inspector> inspect(Inspector& f, saved_state& x) {
  return inspect_fields(f, x, field{"type", x.type}, field{"bytes", x.bytes},
                        field{"handles", x.handles},
                        field{"messages", x.messages});
}

/// Hands back the handles and messages of a `saved_state` in order.
class side_table_reader {
public:
  explicit side_table_reader(const saved_state& source) : source_(&source) {}

  /// Yields null for an actor that has gone.
  bool next(caf::strong_actor_ptr& x);

  bool next(caf::message& x);

private:
  const saved_state* source_;
  size_t handles_read_ = 0;
  size_t messages_read_ = 0;
};

/// Returns the name of a type as it is written in C++.
std::string readable_name(const std::type_info& type);

} // namespace causal::detail
