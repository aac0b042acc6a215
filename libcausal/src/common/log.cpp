#include "causal/common/log.hpp"

#include <spdlog/logger.h>

#include <atomic>
#include <cstdio>
#include <mutex>

namespace causal {

namespace {

/// Lets `logger_for` skip the lock while there is no logger.
std::atomic<bool> has_logger = false;

struct logger_slot {
  std::mutex mutex;
  std::shared_ptr<spdlog::logger> logger;
};

logger_slot& slot() {
  // Never destroyed: a static actor system may log after `main` has returned.
  static auto* instance = new logger_slot;
  return *instance;
}

spdlog::level::level_enum to_spdlog(detail::log_level level) noexcept {
  switch (level) {
    case detail::log_level::trace:
      return spdlog::level::trace;
    case detail::log_level::info:
      return spdlog::level::info;
    case detail::log_level::warning:
      return spdlog::level::warn;
    case detail::log_level::error:
      break;
  }
  return spdlog::level::err;
}

} // namespace

void set_logger(std::shared_ptr<spdlog::logger> logger) {
  std::lock_guard lock{slot().mutex};
  has_logger = logger != nullptr;
  slot().logger.swap(logger);
}

std::shared_ptr<spdlog::logger> detail::logger_for(log_level level) {
  if (!has_logger)
    return nullptr;
  std::lock_guard lock{slot().mutex};
  const auto& logger = slot().logger;
  return logger && logger->should_log(to_spdlog(level)) ? logger : nullptr;
}

void detail::alert(const std::string& line) {
  std::fprintf(stderr, "*** %s\n", line.c_str());
  log(log_level::error, [&line] { return line; });
}

void detail::write_log(spdlog::logger& logger, log_level level,
                       const std::string& line) {
  logger.log(to_spdlog(level), spdlog::string_view_t{line});
}

} // namespace causal
