#pragma once

#include <string>
#include <string_view>

namespace causal::cli::trace {

/// Reads a file or a pipe of up to `limits::file_bytes`.
std::string load(const std::string& path);

void save(const std::string& path, std::string_view bytes);

bool is_file(const std::string& path);

bool is_same_file(const std::string& x, const std::string& y);

} // namespace causal::cli::trace
