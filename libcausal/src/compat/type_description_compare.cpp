// Where two descriptions contradict each other.
//
// What only one of them has is no contradiction, unless it is a part that all
// values have. A value that is read back may lack elements, since handles that
// have become null clash as keys, and an `inspect` function may change it after
// loading.

#include "compat/type_description.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <map>

namespace causal::detail {

namespace {

using aspect = type_label::aspect;

std::string quote(const std::string& x) {
  return '"' + x + '"';
}

std::string term_for(const type_node& x) {
  // clang-format off
  constexpr std::array terms{
    "bool", "int8_t", "uint8_t", "int16_t", "uint16_t", "int32_t", "uint32_t",
    "int64_t", "uint64_t", "float", "double", "long double", "a string",
    "a u16string", "a u32string", "raw bytes", "an actor handle", "a message",
    "an object", "the field", "a tuple", "a list", "optional", "a variant",
    "the alternative", "a rendering"};
  // clang-format on
  static_assert(terms.size() == static_cast<size_t>(type_kind::rendering) + 1);
  std::string term = terms[static_cast<size_t>(x.kind)];
  if (x.name.empty())
    return term;
  return term
         + (x.kind == type_kind::tuple ? " of " + x.name : ' ' + quote(x.name));
}

using texts = std::vector<std::string>;

/// Returns them sorted.
texts texts_at(const type_node& x, int64_t number, aspect what) {
  texts result;
  for (auto at = x.labels.lower_bound({number, what, {}});
       at != x.labels.end() && at->number == number && at->what == what; ++at)
    result.push_back(at->text);
  return result;
}

texts only_in(const texts& xs, const texts& ys) {
  texts result;
  std::set_difference(xs.begin(), xs.end(), ys.begin(), ys.end(),
                      std::back_inserter(result));
  return result;
}

/// One side of a comparison.
struct indexed {
  explicit indexed(const type_description& x)
    : whole(&x), children(x.nodes.size()) {
    for (size_t i = 1; i < x.nodes.size(); ++i) {
      children[x.nodes[i].parent][x.nodes[i].position].push_back(i);
      for (auto& type : texts_at(x.nodes[i], 0, aspect::type))
        types.insert(std::move(type));
    }
  }

  const type_node& operator[](size_t i) const { return whole->nodes[i]; }

  const type_description* whole;
  /// Of each node, by position.
  std::vector<std::map<size_t, std::vector<size_t>>> children;
  std::set<std::string> types;
};

/// Finds the outermost difference of each sort.
class comparison {
public:
  comparison(const type_description& stored, const type_description& current)
    : was_(stored), now_(current) {
    for (size_t i = 0; i < pairs_.size(); ++i) {
      auto [old_node, new_node] = pairs_[i];
      compare_labels(old_node, new_node);
      compare_children(old_node, new_node);
    }
    if (stored.rest != 0 || current.rest != 0) {
      added.clear();
      removed.clear();
    }
    if (stored.rest != 0 && current.rest != 0 && stored.rest != current.rest)
      note(meaning, "it differs beyond the part that a description can hold");
  }

  /// One part has taken the place of another.
  std::string replaced;
  std::string added;
  std::string removed;
  /// The same bytes stand for something else.
  std::string meaning;

  const std::string& layout() const {
    return !replaced.empty() ? replaced : !added.empty() ? added : removed;
  }

private:
  using indexes = std::vector<size_t>;

  static void note(std::string& first, std::string text) {
    if (first.empty())
      first = std::move(text);
  }

  void compare_children(size_t old_parent, size_t new_parent) {
    auto olds = was_.children[old_parent];
    auto news = now_.children[new_parent];
    for (const auto& entry : news)
      olds[entry.first];
    auto kind = was_[old_parent].kind;
    auto is_fixed = kind == type_kind::object || kind == type_kind::tuple
                    || kind == type_kind::field;
    for (auto& [position, gone] : olds) {
      auto& fresh = news[position];
      auto is_one_sided = !has_bytes(was_, gone) || !has_bytes(now_, fresh);
      pair_up(gone, fresh);
      for (auto i : gone)
        for (auto j : fresh)
          note_replacement(i, j);
      if (!is_fixed || !is_one_sided)
        continue;
      for (auto i : gone)
        if (!was_[i].is_textual)
          note(removed, was_.whole->path_to(i) + " is gone");
      for (auto j : fresh)
        if (!now_[j].is_textual)
          note(added, now_.whole->path_to(j) + " is new");
    }
  }

  static bool has_bytes(const indexed& side, const indexes& xs) {
    return std::any_of(xs.begin(), xs.end(),
                       [&side](size_t i) { return !side[i].is_textual; });
  }

  /// An alternative has no name in a program that has not registered its type.
  static bool is_same_part(const type_node& x, const type_node& y) {
    return x.kind == y.kind
           && (x.name == y.name
               || (x.kind == type_kind::alternative
                   && (x.name.empty() || y.name.empty())));
  }

  /// Leaves those that have no counterpart.
  void pair_up(indexes& olds, indexes& news) {
    indexes left;
    for (auto i : olds) {
      auto twin = std::find_if(news.begin(), news.end(), [&](size_t j) {
        return is_same_part(was_[i], now_[j]);
      });
      if (twin == news.end()) {
        left.push_back(i);
      } else {
        pairs_.emplace_back(i, *twin);
        news.erase(twin);
      }
    }
    olds = std::move(left);
  }

  void note_replacement(size_t i, size_t j) {
    const auto& x = was_[i];
    const auto& y = now_[j];
    auto are_fields = x.kind == type_kind::field && y.kind == type_kind::field;
    // Of a human-readable format, only the names of fields matter.
    auto is_textual = x.is_textual || y.is_textual;
    if (are_fields)
      note(is_textual ? meaning : replaced,
           was_.whole->path_to(i) + " would be read as " + quote(y.name));
    else if (!is_textual)
      note(replaced,
           was_.whole->path_to(x.kind == type_kind::alternative ? x.parent : i)
             + " was " + term_for(x) + ", and is now " + term_for(y));
  }

  void compare_labels(size_t i, size_t j) {
    const auto& x = was_[i];
    const auto& y = now_[j];
    for (const auto& label : x.labels) {
      auto olds = texts_at(x, label.number, label.what);
      auto news = texts_at(y, label.number, label.what);
      auto gone = only_in(olds, news);
      auto fresh = only_in(news, olds);
      if (!gone.empty() && !fresh.empty()
          && !is_harmless(x, y, label, gone, fresh))
        return note(meaning, was_.whole->path_to(i)
                               + explain(label.what, gone[0], fresh[0]));
    }
    if (x.lacks_labels && y.lacks_labels && x.named_values == y.named_values
        && x.name_digest != y.name_digest)
      note(meaning, was_.whole->path_to(i)
                      + " has a value that would come back under another name");
  }

  bool is_harmless(const type_node& x, const type_node& y,
                   const type_label& label, const texts& gone,
                   const texts& fresh) const {
    auto agreed = [&](aspect what) {
      auto olds = texts_at(x, label.number, what);
      return olds.size() == 1 && olds == texts_at(y, label.number, what)
               ? olds[0]
               : std::string{};
    };
    auto any_in = [](const texts& xs, const std::set<std::string>& all) {
      return std::any_of(xs.begin(), xs.end(),
                         [&all](auto& type) { return all.count(type) != 0; });
    };
    switch (label.what) {
      case aspect::type:
        // A type that has only been renamed is unknown to the other side.
        return !any_in(gone, now_.types) && !any_in(fresh, was_.types);
      case aspect::enumerator:
        return gone.back().empty() || is_word(agreed(aspect::name));
      case aspect::name:
        return !agreed(aspect::enumerator).empty();
      default:
        return false;
    }
  }

  /// Only a word is evidence that a value has kept its meaning. A number, or a
  /// placeholder such as "???", would be the same after any change.
  static bool is_word(const std::string& x) {
    return !x.empty() && std::isalpha(static_cast<unsigned char>(x[0])) != 0
           && x.find_first_of("0123456789") == std::string::npos;
  }

  static std::string explain(aspect what, const std::string& was,
                             const std::string& now) {
    switch (what) {
      case aspect::type:
        return " was of the type " + was + ", and is now of " + now;
      case aspect::unit:
        return " was counted in units of " + was + ", and is now in units of "
               + now;
      case aspect::fallback:
        return " was left out as " + was + ", and its fallback is now " + now;
      default:
        return " was " + quote(was) + ", and would come back as "
               + (now.empty() ? "no enumerator" : quote(now));
    }
  }

  indexed was_;
  indexed now_;
  /// The nodes that stand for the same part, outermost first.
  std::vector<std::pair<size_t, size_t>> pairs_{{0, 0}};
};

} // namespace

std::string find_type_change(std::string_view stored, std::string failure,
                             const std::function<std::string()>& describe,
                             const std::function<reading()>& read_again) {
  if (stored.empty())
    return failure;
  auto current = failure.empty() ? describe() : std::string{};
  if (current == stored)
    return {};
  auto was = decode_description(stored);
  if (!was)
    return "the description of its type is malformed";
  if (!failure.empty()) {
    auto [seen, stop] = read_again();
    comparison found{*was, seen};
    // A reader that has stopped has not seen the later fields.
    if (stop)
      found.removed = "it cannot be read at " + seen.path_to(*stop);
    return found.layout().empty() ? failure : failure + ": " + found.layout();
  }
  auto now = decode_description(current).value_or(type_description{});
  comparison found{*was, now};
  // The layout is right if the reader has met the one that was written.
  if (!found.layout().empty()
      && !comparison{*was, read_again().seen}.layout().empty())
    return found.layout();
  return found.meaning;
}

} // namespace causal::detail
