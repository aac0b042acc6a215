#include "trace/trace_line.hpp"

#include "trace/words.hpp"

#include <array>
#include <charconv>

namespace causal::cli::trace {

using type = json_field::type;

bool trace_line::read(std::string_view text) {
  flaw_.clear();
  if (!read_object(text, fields_))
    return false;
  const json_field* parent = nullptr;
  for (auto& x : fields_) {
    if (!x.is_nested)
      parent = &x;
    else if (parent->key == "cause")
      x.key.insert(0, "cause.");
    else
      x.key.clear();
  }
  return true;
}

uint64_t trace_line::count(std::string_view path, uint64_t least,
                           uint64_t most) {
  const auto* x = find(path);
  if (x != nullptr && x->holds == type::count && x->count >= least
      && x->count <= most)
    return x->count;
  demand(path, concat({"a whole number from ", grouped(least),
                       most == UINT64_MAX ? " on" : " to " + grouped(most)}));
  return 0;
}

std::string_view trace_line::text(std::string_view path) {
  if (const auto* x = find(path); x != nullptr && x->holds == type::text)
    return x->text;
  demand(path, "a string");
  return {};
}

std::string_view trace_line::optional_text(std::string_view path) {
  return has(path) ? text(path) : std::string_view{};
}

bool trace_line::is_true(std::string_view path) const {
  const auto* x = find(path);
  return x != nullptr && x->holds == type::truth && x->count == 1;
}

origin_id trace_line::origin(std::string_view path) {
  auto digits = text(path);
  const auto* end = digits.data() + digits.size();
  uint64_t value = 0;
  auto [stop, error] = std::from_chars(digits.data(), end, value, 16);
  if (error != std::errc{} || stop != end)
    demand(path, "1 to 16 hexadecimal digits");
  return origin_id{value};
}

const json_field* trace_line::find(std::string_view path) const {
  for (const auto& x : fields_)
    if (x.key == path)
      return &x;
  return nullptr;
}

void trace_line::demand(std::string_view path, std::string_view what) {
  if (flaw_.empty())
    flaw_ = concat({in_quotes(path), " must be ", what});
}

std::string name_of(origin_id x) {
  std::array<char, 16> hex{};
  return {hex.data(), std::to_chars(hex.data(), hex.data() + hex.size(),
                                    static_cast<uint64_t>(x), 16)
                        .ptr};
}

} // namespace causal::cli::trace
