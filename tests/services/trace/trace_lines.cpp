#include "services/trace/trace_lines.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <fstream>

namespace test {

namespace {

void flatten(const nlohmann::json& object, const std::string& prefix,
             trace_line& out) {
  for (const auto& [key, value] : object.items())
    if (value.is_object())
      flatten(value, key + '.', out);
    else
      out[prefix + key]
        = value.is_string() ? value.get<std::string>() : value.dump();
}

} // namespace

std::vector<trace_line> read_trace(const std::string& path) {
  std::vector<trace_line> result;
  std::ifstream in{path};
  for (std::string line; std::getline(in, line) && !in.eof();)
    flatten(nlohmann::json::parse(line), "", result.emplace_back());
  return result;
}

std::vector<trace_line> having(const std::vector<trace_line>& all,
                               const trace_line& fields) {
  std::vector<trace_line> result;
  std::copy_if(all.begin(), all.end(), std::back_inserter(result),
               [&fields](const trace_line& x) {
                 return std::includes(x.begin(), x.end(), fields.begin(),
                                      fields.end());
               });
  return result;
}

} // namespace test
