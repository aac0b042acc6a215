#pragma once

#include <memory>
#include <string>

namespace spdlog {

class logger;

} // namespace spdlog

namespace causal {

/// Sends the library's log to `logger`, for the whole process. Null, the
/// default, turns it off. May be called at any time, on any thread.
void set_logger(std::shared_ptr<spdlog::logger> logger);

namespace detail {

enum class log_level { trace, info, warning, error };

/// Returns the logger if it wants lines of `level`, or else null.
std::shared_ptr<spdlog::logger> logger_for(log_level level);

void write_log(spdlog::logger& logger, log_level level,
               const std::string& line);

/// Calls `make_line` only if the line is wanted.
template <class F>
void log(log_level level, F make_line) {
  if (auto logger = logger_for(level))
    write_log(*logger, level, make_line());
}

/// Logs an error and says it on the standard error, since the log is off unless
/// asked for. For a fault that cannot be returned to any caller.
void alert(const std::string& line);

} // namespace detail

} // namespace causal
