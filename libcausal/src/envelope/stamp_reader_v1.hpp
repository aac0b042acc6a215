#pragma once

#include "base/bytes.hpp"
#include "causal/clock/stamp.hpp"

#include <vector>

namespace causal::detail {

/// Reads the stamps of a stored snapshot whose blocks have version 1 or 2. Each
/// lists the entries in which its vector differs from an earlier one. The
/// format is described in docs/formats.md.
class stamp_reader_v1 {
public:
  /// Fails `in` if the bytes are malformed.
  stamp read(byte_reader& in);

private:
  struct sender {
    actor_uid actor;
    counter_map known;
  };

  void read_changes(byte_reader& in, uint64_t& previous_serial,
                    uint64_t max_count, counter_map& known);

  actor_uid read_actor(byte_reader& in, uint64_t& previous_serial);

  std::vector<sender> senders_;
  std::vector<origin_id> origins_;
  counter_map latest_;
  uint64_t ticks_ = 0;
};

} // namespace causal::detail
