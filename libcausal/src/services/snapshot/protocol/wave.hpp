#pragma once

#include "causal/detail/base/bytes.hpp"
#include "causal/detail/base/ordered.hpp"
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

/// Of two waves that meet, the greater goes on.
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

/// One node's part in a snapshot of all nodes.
///
/// Each node colours and counts its own actors' messages, and the links carry
/// three control messages in each direction, however many actors there are:
///
/// 1. A marker, sent as the node opens its cut. All before it is white. The
///    first marker makes a node open its own, and its sender the node's parent.
/// 2. A flush, sent when no white message is left to leave. Until then, the
///    white ones that follow the marker say so.
/// 3. The end, from the starter or from whoever meets a failure.
///
/// A node with all flushes finishes its part, and sends it to its parent along
/// with its children's. So nodes need no link to the starter.
class wave {
public:
  using duration = std::chrono::nanoseconds;

  /// The actors of another node for which timers wait here, by CAF's IDs.
  using serials = std::vector<uint64_t>;

  class host {
  public:
    virtual void send(link_id to, const byte_buffer& letter) = 0;

    /// Opens the node's cut before it returns. Later, calls `drained`.
    virtual void open_cut(duration timeout) = 0;

    /// No more white messages will come. Later, calls `finished`.
    virtual void seal_cut(serials awaited) = 0;

    /// The wave is over for this node. Closes the cut if it is still open.
    virtual void close_cut() = 0;

    /// For the starter, one of these follows each `start`.
    virtual void on_complete(std::vector<byte_buffer> other_parts) = 0;

    virtual void on_failed(wave_failure reason) = 0;

    /// Another wave or a new link got in the way.
    virtual void on_spoiled() = 0;

  protected:
    ~host() = default;
  };

  /// What to do with a white message that is about to leave.
  enum class passage { as_white, as_red, record_here };

  wave(host& owner, origin_id self) noexcept : host_(&owner), self_(self) {}

  bool is_running() const noexcept { return run_.has_value(); }

  bool is_starter() const noexcept { return run_ && run_->parent == link_id{}; }

  /// The running wave, or else the latest.
  wave_id id() const noexcept { return id_; }

  /// The links from which a control message is still missing.
  std::vector<link_id> awaited_links() const;

  void add_link(link_id link) { links_.insert(link); }

  /// Returns whether the running wave needs the link. If so, and `harmless` is
  /// false, the caller must `fail` it.
  bool remove_link(link_id link, bool harmless);

  /// Each node finds `terms` as they are.
  /// @pre `!is_running()`
  void start(duration timeout, byte_buffer terms = {});

  /// Of the running wave, or else the latest.
  const byte_buffer& terms() const noexcept { return terms_; }

  /// Returns false for a malformed control message.
  bool receive(link_id from, byte_reader& letter);

  /// All actors have passed the cut, and no white message waits to leave.
  void drained(const std::map<link_id, serials>& timers);

  /// The node's own part is complete. The starter keeps its own.
  void finished(byte_buffer part);

  void fail(wave_failure reason);

  /// @pre The node's cut is open.
  passage white_departure(link_id to);

  /// @pre The node's cut is open.
  bool is_white_arrival(link_id from, bool marked_white) const;

private:
  enum class kind : uint8_t { marker, flush, report, end };

  enum class ending : uint8_t { complete, spoiled, failed };

  struct neighbour {
    bool marked = false;
    bool flushed = false;
    /// Has said in its flush that it is a child, and has yet to report.
    bool owes_report = false;
  };

  struct run {
    link_id parent{};
    std::map<link_id, neighbour> neighbours;
    bool drained = false;
    bool sealed = false;
    bool finished = false;
    bool reported = false;
    serials awaited;
    std::vector<byte_buffer> parts;
  };

  byte_buffer heading(kind type, wave_id id) const;

  byte_buffer end_letter(wave_id id, ending how,
                         const wave_failure& reason) const;

  void join(wave_id id, link_id parent, duration timeout, byte_buffer terms);

  void on_marker(link_id from, wave_id id, duration timeout, byte_buffer terms);

  /// Does whatever the state calls for and has not been done.
  void proceed();

  void end(ending how, wave_failure reason = {});

  host* host_;
  origin_id self_;
  std::set<link_id> links_;
  wave_id id_;
  byte_buffer terms_;
  /// The greatest number that this node has heard of.
  uint64_t latest_number_ = 0;
  /// Raises the number of the next wave, so that no starter loses for ever.
  uint64_t defeats_ = 0;
  std::optional<run> run_;
};

} // namespace causal::detail
