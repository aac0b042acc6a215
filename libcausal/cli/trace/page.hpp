#pragma once

#include "trace/diagram.hpp"
#include "trace/findings.hpp"

namespace causal::cli::trace {

/// One HTML file that needs no other. viewer/model.js describes its data.
std::string to_page(const diagram& plan, const findings& found,
                    std::string_view title);

} // namespace causal::cli::trace
