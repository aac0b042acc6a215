#pragma once

#include "trace/commands.hpp"

#include <string>
#include <vector>

namespace test {

namespace trace = causal::cli::trace;

using texts = std::vector<std::string>;

/// A temporary folder, which the destructor removes.
class scratch {
public:
  scratch();
  scratch(const scratch&) = delete;
  ~scratch();

  std::string path(const std::string& name) const { return root_ + '/' + name; }

  /// Returns the path.
  std::string write(const std::string& name, const std::string& bytes) const;

private:
  std::string root_;
};

/// From the project's root.
std::string source_path(const std::string& relative);

std::string fixture();

/// Puts the contents into the files "1", "2" and so on, ahead of the operands.
/// The answer has the output file's text, and no mention of the folder.
trace::answer run(trace::request args, const texts& contents);

trace::answer check(const texts& contents,
                    const trace::log_syntax& syntax = {});

std::string check_json(const texts& contents,
                       const trace::log_syntax& syntax = {});

std::string why(const texts& contents, const texts& events);

std::string exported(const texts& contents, trace::export_format format);

std::string drawn(const texts& contents, const std::string& file,
                  const trace::excerpt_options& part = {});

/// What `check --json` prints for one sound execution.
std::string summary(size_t hosts, size_t events, uint64_t concurrent_pairs);

/// Replaces each occurrence. There must be one.
std::string replaced(std::string text, const std::string& from,
                     const std::string& to);

size_t occurrences(const std::string& text, const std::string& part);

bool has_browser();

/// Opens `page` in Chromium, and runs browser/harness.js and then `script` in
/// it, which see `given` as a constant. Returns "passed", or what went wrong.
std::string browse(const std::string& page, const std::string& script,
                   const std::string& given);

} // namespace test
