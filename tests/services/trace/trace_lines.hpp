#pragma once

#include <map>
#include <string>
#include <vector>

namespace test {

/// The fields of one line, each as text. A nested one is named `cause.n`.
using trace_line = std::map<std::string, std::string>;

/// Reads a trace with a JSON parser that is not the project's. Throws on a line
/// that is not JSON, unless it lacks its end.
std::vector<trace_line> read_trace(const std::string& path);

/// The lines that have all of `fields`.
std::vector<trace_line> having(const std::vector<trace_line>& all,
                               const trace_line& fields);

} // namespace test
