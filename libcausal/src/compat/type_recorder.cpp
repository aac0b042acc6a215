#include "compat/type_recorder.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

namespace causal::detail {

namespace {

using aspect = type_label::aspect;

/// A recursive type shows as a field with the name of an ancestor. Other parts
/// have no name, and count as repeating an ancestor only from this depth on.
constexpr size_t min_unnamed_recursion = 12;

/// From this size of a slot's runs on, its numbers may be dropped.
constexpr size_t max_runs_size = size_t{64} << 10U;

bool is_integer(type_kind x) {
  return x <= type_kind::uint64;
}

bool is_number(type_kind x) {
  return x <= type_kind::long_double;
}

/// Such a text may depend on the time zone.
bool has_time_of_day(std::string_view x) {
  auto is_time
    = [](char a, char b) { return a >= '0' && a <= '9' && b == ':'; };
  return std::adjacent_find(x.begin(), x.end(), is_time) != x.end();
}

/// Rounds to four digits, since the ratio may come from a printed number.
std::string unit_text(double nanoseconds) {
  int exponent = 0;
  for (; nanoseconds >= 9999.5; nanoseconds /= 10)
    ++exponent;
  auto digits = std::to_string(std::llround(nanoseconds))
                + std::string(static_cast<size_t>(exponent), '0');
  const char* suffix = "ns";
  for (const auto* larger : {"us", "ms", "s"}) {
    if (digits.size() < 4 || digits.substr(digits.size() - 3) != "000")
      break;
    digits.resize(digits.size() - 3);
    suffix = larger;
  }
  return digits + suffix;
}

} // namespace

std::string_view unqualified(std::string_view name) noexcept {
  auto end = name.rfind("::");
  if (end == std::string_view::npos || name.find('<') != std::string_view::npos)
    return name;
  return name.substr(end + 2);
}

// -- parts --------------------------------------------------------------------

void type_recorder::open(type_kind kind, std::string_view name) {
  frames_.push_back({branches_[enter(kind, name, 0)].owner, 0});
}

void type_recorder::open_alternative(size_t index, std::string_view type) {
  frames_.back().position = index;
  if (!type.empty())
    note_type(type);
  open(type_kind::alternative, unqualified(type));
}

void type_recorder::close() {
  types_.clear();
  if (frames_.size() > 1)
    frames_.pop_back();
}

void type_recorder::leaf(type_kind kind, int64_t number) {
  enter(kind, {}, number);
  ++leaves_;
}

void type_recorder::text(std::string_view x) {
  auto kind = expected();
  if (!kind || !is_number(*kind))
    return leaf(type_kind::string);
  auto& at = next_slot();
  latest_ = at.take().value_or(visit{});
  if (at.lacks_numbers)
    missed_.insert(at.nodes.begin(), at.nodes.end());
  types_.clear();
  advance();
  auto count = static_cast<double>(latest_.number);
  if (!is_integer(*kind))
    std::memcpy(&count, &latest_.number, sizeof count);
  auto time = parse_time != nullptr ? parse_time(x) : std::nullopt;
  if (time && std::isnormal(*time / count))
    label_tick(std::abs(*time / count));
  else if (!time && has_time_of_day(x))
    label(aspect::unit, 0, "an unknown length");
  else if (!time && is_integer(*kind))
    label_name(x);
}

int64_t bits_of(double x) noexcept {
  int64_t result = 0;
  std::memcpy(&result, &x, sizeof result);
  return result;
}

type_recorder::slot& type_recorder::next_slot() {
  auto [node, position] = frames_.back();
  auto& slots = branches_[node].slots;
  if (position >= slots.size())
    slots.resize(position + 1);
  return slots[position];
}

size_t type_recorder::enter(type_kind kind, std::string_view name,
                            int64_t number) {
  name = name.substr(0, type_description::max_text_size);
  auto& at = next_slot();
  auto known = std::find_if(at.nodes.begin(), at.nodes.end(), [&](size_t i) {
    return result_.nodes[i].kind == kind && result_.nodes[i].name == name;
  });
  auto node = known != at.nodes.end()
                ? *known
                : at.nodes.emplace_back(add_node(kind, name));
  if (is_second_pass_)
    at.is_overrun = !at.take() || at.is_overrun;
  else if (has_second_pass_)
    keep(at, {node, number});
  latest_ = {node, number};
  for (auto type : types_)
    label(aspect::type, 0, type);
  types_.clear();
  advance();
  return node;
}

size_t type_recorder::add_node(type_kind kind, std::string_view name) {
  auto [parent, position] = frames_.back();
  auto& nodes = result_.nodes;
  auto index = nodes.size();
  auto owner = index;
  size_t depth = 0;
  for (auto i = parent; i != 0; i = nodes[i].parent, ++depth)
    if (nodes[i].position == position && nodes[i].kind == kind
        && nodes[i].name == name)
      owner = i;
  if (kind != type_kind::field && depth < min_unnamed_recursion)
    owner = index;
  nodes.push_back({parent, position, kind, std::string{name}, is_second_pass_});
  branches_.push_back({owner});
  return index;
}

void type_recorder::advance() {
  auto& [node, position] = frames_.back();
  if (result_.nodes[node].kind != type_kind::list && position < max_position)
    ++position;
}

void type_recorder::add_rendering(size_t position,
                                  const std::vector<std::string>& words) {
  // Words are compared only with those of a rendering that has as many.
  latest_ = {result_.nodes.size(), 0};
  result_.nodes.push_back({frames_.back().node, position, type_kind::rendering,
                           std::to_string(words.size()), true});
  branches_.push_back({latest_.node});
  for (; static_cast<size_t>(latest_.number) < words.size(); ++latest_.number)
    if (const auto& word = words[static_cast<size_t>(latest_.number)];
        !word.empty())
      label_name(word);
}

void type_recorder::add_to_rest(type_kind kind) {
  auto code = static_cast<char>(kind);
  result_.rest = hash_text({&code, 1}, result_.rest) | 1U;
}

// -- labels -------------------------------------------------------------------

void type_recorder::label(aspect what, int64_t number, std::string_view text) {
  auto& node = result_.nodes[latest_.node];
  if (what >= aspect::enumerator && !text.empty()) {
    ++node.named_values;
    node.name_digest += hash_text(text, static_cast<uint64_t>(number));
  }
  text = text.substr(0, type_description::max_text_size);
  auto& labels = node.labels;
  for (auto at = labels.lower_bound({number, what, {}});
       at != labels.end() && at->number == number && at->what == what; ++at)
    if (at->text == text)
      return;
  labels.insert({number, what, std::string{text}});
  if (labels.size() > type_description::max_labels) {
    labels.erase(std::prev(labels.end()));
    node.lacks_labels = true;
  }
}

bool type_recorder::label_enumerator(const enumerator_table& names,
                                     int64_t value) {
  auto index = static_cast<size_t>(value);
  if (index >= names.size() || !is_integer(result_.nodes[latest_.node].kind))
    return true;
  label(aspect::enumerator, latest_.number, names[index]);
  if (!names[index].empty())
    return true;
  // It may be a set of flags.
  for (size_t bit = 1; bit < index && latest_.number == value; bit *= 2)
    if ((index & bit) != 0)
      label(aspect::enumerator, static_cast<int64_t>(bit), names[bit]);
  return false;
}

void type_recorder::label_name(std::string_view text) {
  if (!has_time_of_day(text))
    label(aspect::name, latest_.number, unqualified(text));
}

void type_recorder::label_tick(double nanoseconds) {
  auto& unit = branches_[latest_.node].unit;
  if (std::abs(nanoseconds - unit) > unit * 1e-5)
    label(aspect::unit, 0, unit_text(unit = nanoseconds));
}

// -- passes -------------------------------------------------------------------

void type_recorder::begin_second_pass() {
  is_second_pass_ = true;
  for (auto& x : branches_)
    for (auto& at : x.slots)
      at.end_run();
  frames_.assign(1, {});
  types_.clear();
}

void type_recorder::keep(slot& at, visit x) {
  if (at.runs.size() >= max_runs_size && x.number != 0 && unlimited_
      && unlimited_->count(x.node) == 0) {
    at.lacks_numbers = true;
    x.number = 0;
  }
  if (x.node != at.current.each.node || x.number != at.current.each.number)
    at.end_run();
  at.current = {x, at.current.count + 1};
}

void type_recorder::slot::end_run() {
  if (current.count > 0)
    write_fields(runs, current.each.node, zigzag(current.each.number),
                 std::exchange(current.count, 0));
}

std::optional<type_recorder::visit> type_recorder::slot::peek() {
  if (current.count == 0) {
    if (replayed == runs.size())
      return std::nullopt;
    byte_reader in{runs.data() + replayed, runs.size() - replayed};
    current = {{in.varint(), unzigzag(in.varint())}, in.varint()};
    replayed = runs.size() - in.remaining();
  }
  return current.each;
}

std::optional<type_recorder::visit> type_recorder::slot::take() {
  auto result = peek();
  if (result) {
    --current.count;
    is_revisited = true;
  }
  return result;
}

std::optional<type_kind> type_recorder::expected() {
  auto x = is_second_pass_ ? next_slot().peek() : std::nullopt;
  if (!x)
    return std::nullopt;
  return result_.nodes[x->node].kind;
}

type_description type_recorder::finish() {
  // Where the passes were out of step, texts may have met the wrong numbers.
  auto forget_texts = [](type_node& x) {
    for (auto at = x.labels.begin(); at != x.labels.end();)
      at = at->what == aspect::name || at->what == aspect::unit
             ? x.labels.erase(at)
             : std::next(at);
    x.lacks_labels = false;
  };
  for (auto& x : branches_)
    for (auto& at : x.slots)
      if (at.is_revisited && (at.is_overrun || at.peek()))
        for (auto node : at.nodes)
          forget_texts(result_.nodes[node]);
  return std::move(result_);
}

reading type_recorder::finish_reading(bool has_failed) {
  return {finish(), has_failed ? std::optional{latest_.node} : std::nullopt};
}

} // namespace causal::detail
