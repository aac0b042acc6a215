#pragma once

#include <stdexcept>

namespace causal::cli::trace {

/// A command cannot be carried out. The text names the cause and what to do.
class trouble : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

} // namespace causal::cli::trace
