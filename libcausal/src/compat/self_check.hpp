#pragma once

// What compat/ assumes of CAF's private parts and no compiler can check. The
// names and types that it assumes are in cmake/causal-caf-probe.cpp.

#include <caf/fwd.hpp>

namespace causal::detail {

/// Tries each assumption, once for the process.
void check_caf(caf::actor_system& sys);

/// Unless it `holds`, prints `assumption` and aborts. Going on would corrupt
/// messages or lose them, and a new actor has no way to report an error.
void require_of_caf(bool holds, const char* assumption) noexcept;

// Each CAF line defines the following.

void check_caf_line(caf::actor_system& sys);

caf::mailbox_element_ptr make_blank_element();

} // namespace causal::detail
