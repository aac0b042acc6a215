#pragma once

#include "trace/diagram.hpp"

namespace causal::cli::trace {

/// A picture with no script, in which each event has a tooltip.
std::string to_svg(const diagram& plan, std::string_view title);

} // namespace causal::cli::trace
