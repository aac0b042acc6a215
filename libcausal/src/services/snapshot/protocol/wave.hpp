#pragma once

#include "base/bytes.hpp"
#include "causal/detail/base/ordered.hpp"
#include "cluster/bulk_message.hpp"
#include "cluster/link.hpp"

#include <chrono>
#include <map>
#include <optional>
#include <set>
#include <tuple>

namespace causal {

enum class errc : uint8_t;

} // namespace causal

namespace causal::detail {

/// Orders waves. Of two that meet, the greater preempts the other.
struct wave_id : ordered<wave_id> {
  constexpr auto sort_key() const noexcept {
    return std::tuple{number, starter};
  }

  uint64_t number = 0;
  origin_id starter{};
};

struct wave_failure {
  errc code{};
  std::string text;
};

/// One node's role in a snapshot of all nodes: an echo wave that joins the
/// nodes' local cuts into one consistent cut.
///
/// A message is white if its sender had not passed the cut, and red otherwise.
/// Within a node, actors count their messages to find the white ones. Between
/// nodes, links are FIFO, so Chandy and Lamport's markers do the job. However
/// many actors there are, a link carries these control messages:
///
/// 1. `marker`, in each direction. A node sends it as it opens its cut, so all
///    messages ahead of it are white. The first marker to arrive makes a node
///    open its own cut, and the sender becomes its parent in a spanning tree.
/// 2. `flush`, in each direction. Actors pass the cut one by one, so white
///    messages can follow the marker, each with a flag that says so. A node
///    sends the flush when it is drained: no white message is left to leave.
/// 3. `report`, from child to parent. A drained node with a flush from each
///    neighbour is sealed: no white message can arrive any more. It finishes
///    its part, and reports that with the parts of its subtree. So a node needs
///    no link to the starter. A report is a bulk message, which all others can
///    overtake. Only an `end` or a later wave does, and makes it needless.
/// 4. `end`, flooded by the starter when it has all parts, or by any node that
///    meets a failure.
///
/// While a long report travels, both its ends also send `progress` along the
/// tree, so that the nodes which only wait do not give up.
///
/// A node is in one wave at a time. When two meet, the one with the greater
/// `wave_id` preempts the other. A wave is also aborted if a white message has
/// to take a link that is newer than the marker. In both cases the starter's
/// host starts again.
class wave {
public:
  using duration = std::chrono::nanoseconds;

  /// The actors of another node for which timers wait here, by CAF's IDs.
  using serials = std::vector<uint64_t>;

  /// What the wave needs from its node.
  class host {
  public:
    virtual void send(link_id to, const byte_buffer& message) = 0;

    virtual void send_report(link_id to, bulk_message report) = 0;

    /// A report between other nodes is advancing.
    virtual void on_progress() {}

    /// Opens the node's cut before it returns. Later, calls `drained`.
    virtual void open_cut(duration timeout) = 0;

    /// No more white messages will come. Later, calls `finished`. `awaited` are
    /// this node's actors for which timers wait on its neighbours.
    virtual void seal_cut(serials awaited) = 0;

    /// The wave is over for this node. Closes the cut if it is still open.
    virtual void close_cut() = 0;

    /// For the starter, one of the next three calls follows each `start`.
    virtual void on_complete(std::vector<bulk_message> other_parts) = 0;

    virtual void on_failed(wave_failure reason) = 0;

  protected:
    ~host() = default;
  };

  /// What to do with a white message that is about to leave.
  enum class departure {
    /// Send it with the flag.
    as_white,
    /// Send it as it is. The wave has been aborted.
    as_red,
    /// The flush has gone ahead, so record it as in flight on this node.
    record_here,
  };

  wave(host& owner, origin_id self) noexcept : host_(&owner), self_(self) {}

  bool is_running() const noexcept { return run_.has_value(); }

  bool is_starter() const noexcept { return run_ && run_->parent == link_id{}; }

  /// The running wave, or else the latest.
  wave_id id() const noexcept { return id_; }

  /// The links from which a control message is still missing.
  std::vector<link_id> awaited_links() const;

  void add_link(link_id link) { links_.insert(link); }

  /// Returns whether the link is part of the running wave. The wave goes on
  /// without a link that `is_unused`. For any other, the caller must `fail` it.
  bool remove_link(link_id link, bool is_unused);

  /// `scope` says what to record. The markers carry it to each node unread.
  /// @pre `!is_running()`
  void start(duration timeout, byte_buffer scope = {});

  /// The scope of the running wave, or else of the latest.
  const byte_buffer& scope() const noexcept { return scope_; }

  /// Returns false for a malformed control message.
  bool receive(link_id from, byte_reader& message);

  bool receive_report(link_id from, bulk_message report);

  /// Tells the other nodes that a report from or to this one is advancing.
  /// @pre `is_running()`
  void announce_progress() { spread_progress({}); }

  /// All actors have passed the cut, and no white message waits to leave.
  void drained(const std::map<link_id, serials>& timers);

  /// The node's own part is complete. The starter keeps its own.
  void finished(bulk_message part);

  void fail(wave_failure reason);

  /// Decides about a white message that is about to leave on the link `to`.
  /// @pre The node's cut is open.
  departure white_departure(link_id to);

  /// Tells whether a message that has just arrived on `from` is white.
  /// @pre The node's cut is open.
  bool is_white_arrival(link_id from, bool flagged_white) const;

private:
  enum class kind : uint8_t { marker, flush, progress, end };

  enum class ending : uint8_t { complete, aborted, failed };

  /// Which control messages have come over one link.
  struct neighbour {
    bool marked = false;
    bool flushed = false;
    /// Has said so in its flush.
    bool is_child = false;
    /// Is a child, and has yet to report.
    bool owes_report = false;
  };

  /// The state of the running wave.
  struct run {
    /// None at the starter.
    link_id parent{};
    std::map<link_id, neighbour> neighbours;
    bool drained = false;
    bool sealed = false;
    bool finished = false;
    bool reported = false;
    serials awaited;
    std::vector<bulk_message> parts;
  };

  byte_buffer end_message(wave_id id, ending how,
                          const wave_failure& reason) const;

  void join(wave_id id, link_id parent, duration timeout, byte_buffer scope);

  void on_marker(link_id from, wave_id id, duration timeout, byte_buffer scope);

  void spread_progress(link_id except);

  /// Returns null unless `id` is the running wave, and `link` is in it.
  neighbour* find_neighbour(link_id link, wave_id id);

  /// Seals, reports or ends, if the conditions for that now hold.
  void proceed();

  void end(ending how, wave_failure reason = {});

  host* host_;
  origin_id self_;
  std::set<link_id> links_;
  wave_id id_;
  byte_buffer scope_;
  /// The greatest number that this node has heard of.
  uint64_t latest_number_ = 0;
  /// How often in a row this node's waves were preempted. It is added to the
  /// number of the next one, so that no starter starves.
  uint64_t preemptions_ = 0;
  std::optional<run> run_;
};

} // namespace causal::detail
