#pragma once

#include "causal/clock/actor_uid.hpp"
#include "causal/detail/compat/shared_bytes.hpp"

#include <string>
#include <typeinfo>
#include <vector>

namespace causal::detail {

/// An actor's node and ID, which do not keep it alive. All zero for no actor.
struct actor_location {
  static actor_location of(const caf::actor_control_block* x) {
    return x != nullptr ? actor_location{x->node(), x->id()} : actor_location{};
  }

  caf::node_id node;
  caf::actor_id id = 0;
};

/// One serialized value.
///
/// CAF puts each actor whose handle it serializes into its registry, which
/// keeps the actor alive for good. So handles stay out of the bytes, and so do
/// nested messages, which may hold handles. They are listed in order of use.
struct saved_state {
  std::string type;
  shared_bytes bytes;
  std::vector<caf::actor_addr> handles;
  std::vector<caf::message> messages;
  /// The rest is for a store, and does not travel with a snapshot.
  uint32_t version = 0;
  /// The `shape_hash` of the value, or zero if it is not to be checked.
  uint64_t shape = 0;
  /// One for each handle, which may have become null on its way here.
  std::vector<actor_location> places;
  /// The encoded `type_description`, or empty if it is not to be checked.
  std::string description;
  /// Those of the nested messages, if another node has made them.
  std::vector<std::string> message_descriptions;
  /// What the `ownership_check` has found. Known only where it was written.
  bool is_self_contained = false;
};

template <class Inspector>
inspect_result<Inspector> inspect(Inspector& f, saved_state& x) {
  return inspect_fields(f, x, field{"type", x.type}, field{"bytes", x.bytes},
                        field{"handles", x.handles},
                        field{"messages", x.messages});
}

/// Hashes which kinds of value an `inspect` function has visited, in order. It
/// tells when bytes are read as something other than they were written.
class shape_hash {
public:
  template <class T>
  void add() noexcept {
    if constexpr (std::is_arithmetic_v<T>)
      add((std::is_floating_point_v<T> ? 64
           : std::is_signed_v<T>       ? 32
                                       : 0)
          + sizeof(T));
    else
      add(128);
  }

  void add(std::string_view name) noexcept {
    for (auto c : name)
      add(static_cast<uint8_t>(c));
  }

  uint64_t value() const noexcept { return value_ | 1U; }

private:
  void add(uint64_t kind) noexcept {
    value_ = (value_ ^ kind) * 0x100'0000'01B3U;
  }

  uint64_t value_ = 1;
};

/// Hands back the handles and messages of a `saved_state` in order.
class side_table_reader {
public:
  explicit side_table_reader(const saved_state& source) : source_(&source) {}

  /// Yields null for an actor that has gone.
  bool next(caf::strong_actor_ptr& x);

  bool next(caf::message& x);

  /// Says why a value that has been read is not the one that was written, or
  /// returns an empty string. Without a `shape`, only the sizes count.
  std::string mismatch(size_t bytes_left, const shape_hash* shape) const;

private:
  const saved_state* source_;
  size_t handles_read_ = 0;
  size_t messages_read_ = 0;
};

void add_handle(saved_state& out, const caf::strong_actor_ptr& x);

/// Returns the name of a type as it is written in C++.
std::string readable_name(const std::type_info& type);

template <class T>
const std::string& readable_name() {
  static const auto name = readable_name(typeid(T));
  return name;
}

} // namespace causal::detail
