#include "trace/decoding.hpp"

#include "trace/limits.hpp"
#include "trace/trouble.hpp"
#include "trace/utf8.hpp"
#include "trace/words.hpp"

#include <algorithm>

namespace causal::cli::trace {

namespace {

using namespace std::string_view_literals;

constexpr char32_t byte_order_mark = 0xFEFF;
constexpr char32_t replacement = 0xFFFD;

struct encoding {
  size_t unit_size = 1;
  bool is_big_endian = false;
};

/// Without a byte-order mark, UTF-16 shows by the zeros in its ASCII
/// characters.
encoding encoding_of(std::string_view bytes) {
  if (starts_with(bytes, "\xFF\xFE\0\0"sv))
    return {4, false};
  if (starts_with(bytes, "\0\0\xFE\xFF"sv))
    return {4, true};
  if (starts_with(bytes, "\xFF\xFE") || starts_with(bytes, "\xFE\xFF"))
    return {2, bytes.front() == '\xFE'};
  auto sample = bytes.substr(0, 256);
  size_t even = 0;
  size_t odd = 0;
  for (size_t i = 0; i < sample.size(); ++i)
    (i % 2 == 0 ? even : odd) += sample[i] == 0 ? 1U : 0U;
  if (std::max(even, odd) > 4 * std::min(even, odd) + sample.size() / 8)
    return {2, even > odd};
  return {};
}

std::string widened_to_utf8(std::string_view bytes, encoding from) {
  auto unit_at = [&](size_t offset) {
    char32_t unit = 0;
    for (size_t i = 0; i < from.unit_size; ++i) {
      auto at = offset + (from.is_big_endian ? i : from.unit_size - 1 - i);
      unit = unit << 8U | (at < bytes.size() ? uint8_t(bytes[at]) : 0U);
    }
    return unit;
  };
  std::string result;
  for (size_t i = 0; i + from.unit_size <= bytes.size(); i += from.unit_size) {
    auto x = unit_at(i);
    if (x >> 10U == 0x36 && unit_at(i + from.unit_size) >> 10U == 0x37) {
      i += from.unit_size;
      x = 0x10000 + ((x & 0x3FFU) << 10U | (unit_at(i) & 0x3FFU));
    }
    append(result, x >> 11U == 0x1B || x > 0x10FFFF ? replacement : x);
  }
  return result;
}

void refuse_archives(std::string_view bytes, const std::string& name) {
  for (auto magic :
       {"\x1F\x8B"sv, "PK\x03\x04"sv, "\x28\xB5\x2F\xFD"sv, "\xFD\x37zXZ"sv})
    if (starts_with(bytes, magic))
      throw trouble{printable(name) + " is compressed; unpack it first"};
}

void check_lines(std::string_view text, file_id file, const findings& found) {
  for (line_cursor at{text}; at.next();) {
    if (at.line().size() > limits::line_bytes)
      throw trouble{concat(
        {found.name_of({file, at.number()}), ": the line is over the limit of ",
         grouped(limits::line_bytes >> 20U), " MiB; shorten or remove it"})};
    if (at.number() > limits::file_lines)
      throw trouble{concat(
        {printable(found.name_of(file)), " is over the limit of ",
         counted(limits::file_lines, "line"), "; remove those of no event"})};
  }
}

bool is_plain(char c) noexcept {
  return static_cast<uint8_t>(c) < 0x80 && c != '\r' && c != '\n';
}

/// A file that has passed through Windows' text mode twice has two carriage
/// returns before each line feed.
size_t size_of_line_end(std::string_view text) noexcept {
  for (auto end : {"\r\r\n"sv, "\r\n"sv})
    if (starts_with(text, end))
      return end.size();
  return 1;
}

} // namespace

std::string decode(std::string bytes, file_id file, findings& found) {
  refuse_archives(bytes, found.name_of(file));
  if (auto from = encoding_of(bytes); from.unit_size > 1)
    bytes = widened_to_utf8(bytes, from);
  std::string text;
  text.reserve(bytes.size() + 1);
  line_number line = 1;
  line_tally strays;
  for (std::string_view rest = bytes; !rest.empty();) {
    auto [value, size] = first_of(rest);
    if (value == '\r' || value == '\n') {
      size = size_of_line_end(rest);
      text += '\n';
      ++line;
    } else if (size == 0) {
      // Latin-1 keeps different names different, whatever the code page was.
      size = 1;
      append(text, static_cast<uint8_t>(rest.front()));
      strays.add(line);
    } else if (value != byte_order_mark) {
      while (size < rest.size() && is_plain(rest[size]))
        ++size;
      text += rest.substr(0, size);
    }
    rest.remove_prefix(size);
  }
  if (!text.empty() && text.back() != '\n')
    text += '\n';
  check_lines(text, file, found);
  if (strays.count > 0)
    found.add_note(file, "read " + strays.in_words("byte")
                           + " as Latin-1, since that is not UTF-8; convert "
                             "the file if its names look wrong");
  return text;
}

bool line_cursor::next() noexcept {
  if (rest_.empty())
    return false;
  line_ = rest_.substr(0, rest_.find('\n'));
  rest_.remove_prefix(std::min(rest_.size(), line_.size() + 1));
  ++number_;
  return true;
}

bool line_cursor::next_filled() noexcept {
  while (next())
    if (!trimmed().empty())
      return true;
  return false;
}

std::string_view line_cursor::trimmed() const noexcept {
  return line_.substr(0, line_.find_last_not_of(" \t\f\x1A\0"sv) + 1);
}

} // namespace causal::cli::trace
