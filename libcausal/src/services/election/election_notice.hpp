#pragma once

#include "base/bytes.hpp"
#include "causal/election/election_options.hpp"
#include "services/election/protocol/election_message.hpp"

#include <optional>
#include <variant>

namespace causal::detail {

/// A member's configuration, which it sends to each node that it reaches. A
/// member there accepts its messages only if their configurations agree.
struct election_config {
  /// Without the names of the election and the state file.
  election_options options;
  /// The sender's other members, the receiver among them if it is one.
  std::vector<std::string> peers;
  /// Which of `peers` the receiver is. Empty if none, as far as is known yet.
  std::string you;
  /// Asks the receiver to send its own configuration.
  bool wants_reply = false;
};

/// The sender has left the election.
struct goodbye {};

/// Where the sender's singleton runs in the term `of`.
struct instance_notice {
  term of{};
  /// A serialized CAF message with the handle of the instance.
  byte_buffer handle;
};

/// One control message between the members of an election on two nodes.
struct election_notice {
  static constexpr uint64_t version = 1;

  static constexpr size_t max_address_size = 512;

  /// Returns nothing if `in`, which is past the version, is malformed.
  static std::optional<election_notice> decode(byte_reader& in);

  /// Starts with the version.
  byte_buffer encode() const;

  std::string election;
  /// The order is part of the wire format.
  std::variant<election_message, election_config, goodbye, instance_notice>
    body;
};

} // namespace causal::detail
