#pragma once

#include "trace/id_vector.hpp"

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

namespace causal::cli::trace {

enum class file_id : uint32_t {};
enum class node_id : uint32_t {};
enum class host_id : uint32_t {};
enum class event_id : uint32_t {};
enum class link_id : uint32_t {};
/// Numbers the cuts of one node.
enum class epoch : uint64_t {};
enum class snapshot_number : uint64_t {};

/// How many events of one host, and so an entry of a vector clock.
using event_count = uint32_t;
using line_number = uint32_t;
using wall_time = std::chrono::time_point<std::chrono::system_clock,
                                          std::chrono::nanoseconds>;

struct place {
  file_id file{};
  line_number line = 0;
};

/// All events of another system's log are `logged`.
enum class event_kind : uint8_t {
  start,
  spawn,
  send,
  receive,
  local,
  restore,
  exit,
  logged,
};

std::string_view name_of(event_kind x);

struct event {
  host_id host{};
  /// Its host's own entry in its vector clock.
  event_count number = 0;
  event_kind kind = event_kind::logged;
  place where;
  std::string label;
  id_range<link_id> causes;
  /// Only a trace has these three.
  uint64_t lamport = 0;
  wall_time time;
  uint64_t logical = 0;
};

enum class link_kind : uint8_t {
  message,
  spawn,
  restore,
  /// The real cause is lost, and this is the last event known before it.
  indirect,
};

std::string_view name_of(link_kind x);

struct link {
  event_id cause{};
  event_id effect{};
  link_kind kind = link_kind::message;
};

/// An actor, or a host of another system's log.
struct host {
  /// Unique in the execution.
  std::string name;
  node_id node{};
  /// By number.
  std::vector<event_id> events;
  /// The latest cut of its node that it begins after.
  std::optional<epoch> born_after;
};

/// A host has passed a cut after the event with this number.
struct cut_mark {
  host_id host{};
  event_count inside = 0;
};

struct snapshot {
  snapshot_number number{};
  std::vector<std::pair<node_id, epoch>> parts;
  std::vector<cut_mark> marks;
};

struct leader_change {
  node_id node{};
  wall_time time;
  std::string text;
};

/// One run of a system, as the graph of what happened before what.
///
/// The events "at hand" are those that the files have. An execution is sound if
/// reading it found no problem. Then each host has events, no two of which have
/// one number, and `order` has them all. The numbers may have gaps, so they are
/// not indices.
struct execution {
  std::optional<event_id> find(host_id owner, uint64_t number) const;

  /// How many of the host's events at hand have at most this number.
  size_t count_up_to(host_id owner, uint64_t number) const;

  /// The last of those.
  std::optional<event_id> last_up_to(host_id owner, uint64_t number) const;

  /// The neighbours of an event among those at hand of its host.
  std::optional<event_id> previous(event_id x) const;

  std::optional<event_id> next(event_id x) const;

  /// @pre The links to one effect are added in a row.
  void add(link x);

  /// As a user writes it: "host:number".
  std::string name(event_id x) const;

  /// The kind and the label.
  std::string describe(event_id x) const;

  std::string label;
  bool is_trace = false;
  bool is_sound = false;
  /// A log has one, without a name.
  id_vector<node_id, std::string> nodes;
  id_vector<host_id, host> hosts;
  id_vector<event_id, event> events;
  id_vector<link_id, link> links;
  /// Causes come before their effects, and otherwise the earlier time first.
  std::vector<event_id> order;
  std::vector<snapshot> snapshots;
  std::vector<leader_change> leader_changes;
};

} // namespace causal::cli::trace
