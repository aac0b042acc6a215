#pragma once

// What a node tells the driver. Each report is a line on its standard output.

#include "soak/scenario.hpp"

#include <vector>

namespace soak {

/// All its actors have been spawned.
struct readiness {
  static constexpr const char* word = "ready";

  auto fields() { return std::tie(); }
};

/// The library has said what it never should.
struct complaint {
  static constexpr const char* word = "complains";

  auto fields() { return std::tie(text); }

  std::string text;
};

struct usage {
  static constexpr const char* word = "uses";

  auto fields() { return std::tie(heap, resident, descriptors, threads); }

  /// In bytes.
  size_t heap = 0;
  size_t resident = 0;
  size_t descriptors = 0;
  size_t threads = 0;
};

enum class term : uint64_t {};

/// It has led at some time between `asked` and this report.
struct act {
  static constexpr const char* word = "leads";

  auto fields() { return std::tie(election, in, asked); }

  election_kind election{};
  term in{};
  instant asked;
};

/// Its ledger is handling a payment.
struct receipt {
  static constexpr const char* word = "receives";

  auto fields() { return std::tie(payment); }

  serial payment;
};

/// It has got a snapshot.
struct cut {
  static constexpr const char* word = "audits";

  struct books {
    auto fields() { return std::tie(owner, sent, received); }

    incarnation owner;
    uint64_t sent = 0;
    uint64_t received = 0;
  };

  struct transit {
    auto fields() { return std::tie(payment, to); }

    serial payment;
    incarnation to;
  };

  auto fields() { return std::tie(asked, ledgers, in_flight); }

  instant asked;
  std::vector<books> ledgers;
  std::vector<transit> in_flight;
};

/// Its worker is handling a job.
struct job {
  static constexpr const char* word = "works";

  auto fields() { return std::tie(computation); }

  serial computation;
};

/// It has been told that one of its computations is over.
struct ending {
  static constexpr const char* word = "ends";

  auto fields() { return std::tie(computation, begun, messages); }

  serial computation;
  instant begun;
  uint64_t messages = 0;
};

/// Its replica is handling the update at `position` in the group's sequence.
struct delivery {
  static constexpr const char* word = "applies";

  auto fields() { return std::tie(position, update, sent); }

  uint64_t position = 0;
  serial update;
  instant sent;
};

enum class member_status : uint8_t { active, stalled, rejoining };

/// Its replica has got a `group_view`.
struct view {
  static constexpr const char* word = "sees";

  auto fields() { return std::tie(status, members); }

  member_status status{};
  std::vector<incarnation> members;
};

} // namespace soak
