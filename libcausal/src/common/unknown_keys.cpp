#include "common/unknown_keys.hpp"

#include "base/characters.hpp"
#include "compat/config.hpp"

#include <algorithm>
#include <numeric>
#include <string_view>

namespace causal::detail {

namespace {

using names = std::vector<std::string>;

constexpr std::string_view section = "causal";

/// The most edits that still count as a typo.
constexpr size_t max_edits = 2;

/// Lowers the case, and puts a hyphen for each kind of separator.
std::string normalized(std::string text) {
  for (auto& c : text)
    if (c == '.' || c == '_')
      c = '-';
    else if (c >= 'A' && c <= 'Z')
      c = static_cast<char>(c - 'A' + 'a');
  return text;
}

/// Levenshtein's distance.
size_t edit_distance(std::string_view x, std::string_view y) {
  std::vector<size_t> row(y.size() + 1);
  std::iota(row.begin(), row.end(), size_t{0});
  for (auto c : x) {
    auto diagonal = row[0]++;
    for (size_t i = 1; i < row.size(); ++i) {
      auto best = std::min(
        {row[i] + 1, row[i - 1] + 1, diagonal + (c == y[i - 1] ? 0U : 1U)});
      diagonal = std::exchange(row[i], best);
    }
  }
  return row.back();
}

/// Tells whether the hyphenated words of `part` are a run of those of `whole`.
bool has_words(const std::string& whole, const std::string& part) {
  return ('-' + whole + '-').find('-' + part + '-') != std::string::npos;
}

std::string_view last_word(std::string_view x) {
  return x.substr(x.rfind('-') + 1);
}

std::string short_name(const std::string& option) {
  return normalized(option.substr(section.size() + 1));
}

template <class Predicate>
names select(const names& options, Predicate fits) {
  names result;
  for (const auto& x : options)
    if (fits(short_name(x)))
      result.push_back(x);
  return result;
}

/// The options whose short names are the fewest typos from `name`, if any.
names spelt_like(const std::string& name, const names& options) {
  names result;
  for (size_t edits = 0; edits <= max_edits && result.empty(); ++edits)
    result = select(options, [&](const std::string& x) {
      return edit_distance(x, name) == edits;
    });
  return result;
}

/// The options that `name` may stand for if it is at the wrong depth, or is
/// abbreviated.
names related_to(const std::string& name, const names& options) {
  auto result = select(options, [&](const std::string& x) {
    return has_words(x, name) || has_words(name, x);
  });
  if (!result.empty())
    return result;
  return select(options, [&](const std::string& x) {
    return edit_distance(last_word(x), last_word(name)) <= 1;
  });
}

/// Returns what follows the first word of `key` that is close to `causal`.
std::optional<std::string> after_section(const std::string& key) {
  auto text = normalized(key);
  for (size_t first = 0; first < text.size();) {
    auto end = std::min(text.find('-', first), text.size());
    auto word = std::string_view{text}.substr(first, end - first);
    if (word == "libcausal" || edit_distance(word, section) <= max_edits)
      return text.substr(std::min(end + 1, text.size()));
    first = end + 1;
  }
  return std::nullopt;
}

bool is_under(const std::string& key, const std::string& parent) {
  return (key + '.').rfind(parent + '.', 0) == 0;
}

std::string joined(const names& xs, const char* separator) {
  std::string result;
  for (const auto& x : xs)
    result += (result.empty() ? "" : separator) + x;
  return result;
}

/// Returns an empty string for a key that is the application's.
std::string objection_to(const std::string& key, const names& options) {
  auto name = after_section(key);
  if (!name)
    return {};
  auto meant = spelt_like(*name, options);
  auto is_ours = is_under(key, "causal") || is_under(key, "caf.causal");
  if (!is_ours && meant.empty())
    return {};
  if (meant.empty())
    meant = related_to(*name, options);
  auto text = printable(key) + " is not an option; ";
  if (meant.empty())
    return text + "libcausal has " + joined(options, ", ");
  text += "did you mean " + joined(meant, " or ") + '?';
  return is_ours ? text
                 : text + " If the key is your own, declare it as an option";
}

/// Adds the dotted names of all values in `xs` that no option accounts for.
void add_undeclared(const caf::settings& xs, const std::string& prefix,
                    const std::set<std::string>& declared, names& out) {
  for (const auto& [name, value] : xs) {
    auto key = prefix + name;
    const auto* nested = caf::get_if<caf::settings>(&value);
    if (declared.count(key) != 0)
      continue;
    if (nested != nullptr)
      add_undeclared(*nested, key + '.', declared, out);
    else
      out.push_back(std::move(key));
  }
}

} // namespace

names find_unknown_keys(const caf::actor_system_config& cfg,
                        const names& options) {
  auto declared = declared_options(cfg);
  declared.insert(options.begin(), options.end());
  names keys;
  add_undeclared(cfg.content, {}, declared, keys);
  names result;
  for (const auto& key : keys)
    if (auto text = objection_to(key, options); !text.empty())
      result.push_back(std::move(text));
  return result;
}

} // namespace causal::detail
