#pragma once

#include "causal/snapshot/snapshot.hpp"

#include <memory>

namespace causal::detail {

/// The default timeout does not run while a node's part is moving.
enum class timeout_source : uint8_t { library, application };

struct cut_scope;

/// Takes snapshots for one snapshot actor, one at a time, within that actor.
class snapshot_source {
public:
  /// The snapshot actor, as its source sees it.
  class client {
  public:
    /// The cut opens no earlier than this call, so the snapshot may answer all
    /// requests that have come so far.
    virtual void on_cut() = 0;

    virtual void on_result(const caf::expected<snapshot>& result) = 0;

  protected:
    ~client() = default;
  };

  virtual ~snapshot_source() = default;

  virtual void take(caf::timespan timeout, timeout_source given_by,
                    std::shared_ptr<const cut_scope> scope)
    = 0;

  /// The actor has got a `caf::update_atom`, or a `caf::tick_atom`.
  virtual void resume(bool /*by_tick*/) {}
};

} // namespace causal::detail
