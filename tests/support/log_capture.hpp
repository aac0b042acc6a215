#pragma once

#include "support/sync.hpp"

#include <causal/common/log.hpp>

#include <spdlog/logger.h>
#include <spdlog/sinks/base_sink.h>

namespace test {

/// Takes the library's log, for as long as it exists.
class log_capture {
public:
  explicit log_capture(spdlog::level::level_enum level = spdlog::level::warn) {
    auto logger = std::make_shared<spdlog::logger>("test", sink_);
    logger->set_level(level);
    causal::set_logger(logger);
  }

  log_capture(const log_capture&) = delete;

  log_capture& operator=(const log_capture&) = delete;

  ~log_capture() { causal::set_logger(nullptr); }

  /// Waits for a line with `words`, and returns it.
  std::string line_with(const std::string& words) const {
    for (;;)
      if (auto line = sink_->lines.take(); line.find(words) != line.npos)
        return line;
  }

private:
  struct sink final : spdlog::sinks::base_sink<std::mutex> {
    void sink_it_(const spdlog::details::log_msg& x) override {
      lines.put({x.payload.data(), x.payload.size()});
    }

    void flush_() override {}

    channel<std::string> lines;
  };

  std::shared_ptr<sink> sink_ = std::make_shared<sink>();
};

} // namespace test
