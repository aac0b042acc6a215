#pragma once

#include "trace/log_scanner.hpp"
#include "trace/trace_draft.hpp"

namespace causal::cli::trace {

/// Merges files into verified executions: all traces into one, and the sections
/// of logs by their labels.
class reader {
public:
  reader(log_syntax syntax, findings& found, progress& meter)
    : syntax_(std::move(syntax)), found_(found), meter_(meter) {}

  void add(std::string name, std::string bytes);

  std::vector<execution> finish() &&;

private:
  void add_log(scanned_log log);

  log_syntax syntax_;
  findings& found_;
  progress& meter_;
  trace_draft traces_;
  std::vector<std::unique_ptr<const std::string>> log_texts_;
  std::vector<log_section> sections_;
  /// By label, and by how many in the same file had that label before.
  std::map<std::pair<std::string, size_t>, size_t> section_index_;
  size_t logged_events_ = 0;
};

} // namespace causal::cli::trace
