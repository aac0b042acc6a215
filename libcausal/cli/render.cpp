#include "render.hpp"

#include "base/bytes.hpp"
#include "trace/utf8.hpp"

#include <algorithm>
#include <iomanip>
#include <sstream>

namespace causal::cli {

namespace {

constexpr size_t max_preview_bytes = 12;
constexpr size_t max_preview_text = 60;
constexpr size_t max_preview_handles = 2;

std::string hex(std::string_view bytes, const char* prefix = "") {
  std::ostringstream out;
  for (auto byte : bytes)
    out << prefix << std::hex << std::setw(2) << std::setfill('0')
        << unsigned{static_cast<uint8_t>(byte)};
  return out.str();
}

std::string escaped(std::string_view text) {
  std::string result;
  for (const auto& c : text)
    result += static_cast<uint8_t>(c) < ' ' || c == '\x7F' ? hex({&c, 1}, "\\x")
                                                           : std::string(1, c);
  return result;
}

using trace::width_of;

/// Both CAF lines write the highest byte first.
std::optional<std::string> as_integer(const detail::archived_state& x) {
  constexpr std::string_view prefix = "unsigned ";
  auto is_signed = x.type.rfind(prefix, 0) != 0;
  auto base = x.type.substr(is_signed ? 0 : prefix.size());
  if ((base != "short" && base != "int" && base != "long"
       && base != "long long")
      || x.bytes.empty() || x.bytes.size() > sizeof(uint64_t))
    return std::nullopt;
  uint64_t value
    = is_signed && static_cast<int8_t>(x.bytes.front()) < 0 ? UINT64_MAX : 0;
  for (auto byte : x.bytes)
    value = value << 8U | static_cast<uint8_t>(byte);
  return is_signed ? std::to_string(static_cast<int64_t>(value))
                   : std::to_string(value);
}

std::optional<std::string> as_string(const detail::archived_state& x) {
  if (x.type != detail::readable_name<std::string>())
    return std::nullopt;
  detail::byte_reader in{reinterpret_cast<const uint8_t*>(x.bytes.data()),
                         x.bytes.size()};
  auto text = in.view();
  return '"' + std::string{text.substr(0, max_preview_text)}
         + (text.size() > max_preview_text ? "\"..." : "\"");
}

} // namespace

std::string render(table rows) {
  std::vector<size_t> widths(rows.front().size());
  for (auto& row : rows) {
    for (size_t i = 0; i < row.size(); ++i) {
      row[i] = escaped(row[i]);
      widths[i] = std::max(widths[i], width_of(row[i]));
    }
  }
  std::string result;
  for (const auto& row : rows) {
    for (size_t i = 0; i < row.size(); ++i)
      result += row[i] + std::string(widths[i] + 2 - width_of(row[i]), ' ');
    result.erase(result.find_last_not_of(' ') + 1);
    result += '\n';
  }
  return result;
}

std::string utc(caf::timestamp x) {
  using namespace std::chrono;
  auto whole = floor<seconds>(x);
  auto time = system_clock::to_time_t(whole);
  std::tm parts{};
  gmtime_r(&time, &parts);
  std::ostringstream out;
  out << std::put_time(&parts, "%FT%T.") << std::setw(3) << std::setfill('0')
      << floor<milliseconds>(x - whole).count() << 'Z';
  return out.str();
}

std::string title(const stored_snapshot& x) {
  return to_string(x.key)
         + (x.name.empty() ? "" : ' ' + detail::in_quotes(x.name));
}

std::string preview(const detail::archive& in,
                    const detail::archived_state& x) {
  for (auto read : {as_integer, as_string})
    if (auto text = read(x))
      return *text;
  std::string text;
  if (!x.bytes.empty())
    text = "0x" + hex(x.bytes.substr(0, max_preview_bytes))
           + (x.bytes.size() > max_preview_bytes ? "..." : "");
  for (size_t i = 0; i < std::min(x.handles.size(), max_preview_handles); ++i) {
    auto index = state_index(x.handles[i]);
    text += (text.empty() ? "->" : " ->")
            + (index ? in.states[*index].name : "none");
  }
  return x.handles.size() > max_preview_handles ? text + " ..." : text;
}

} // namespace causal::cli
