#pragma once

// What the bytes of a stored value mean, as far as an inspector can tell.
//
// A description is a tree with a node for each part of the type that the value
// has used: each field, the elements of each list, each alternative of a
// variant. It is a set, so neither the order of a container nor its size shows.
// A restore describes the value that it has read, and refuses it where the two
// trees contradict each other. The encoding is in docs/formats.md.

#include "causal/detail/compat/type_sink.hpp"

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

namespace causal::detail {

/// One thing that is known of the values at a node.
struct type_label {
  /// These numbers are stored.
  enum class aspect : uint8_t {
    /// The name of a type whose value begins here.
    type,
    /// The length of one tick of a duration or a time point.
    unit,
    /// What an absent field stands for.
    fallback,
    /// The identifier of the enumerator `number`, or empty if there is none.
    enumerator,
    /// What the application prints for `number`.
    name,
  };

  bool operator<(const type_label& other) const noexcept {
    return std::tie(number, what, text)
           < std::tie(other.number, other.what, other.text);
  }

  int64_t number = 0;
  aspect what{};
  std::string text;
};

struct type_node {
  /// An index below this node's own. The root is its own parent.
  size_t parent = 0;
  /// Among the parts of the parent. Several nodes share a position if values
  /// have differed there.
  size_t position = 0;
  type_kind kind = type_kind::tuple;
  std::string name;
  /// Seen only in a human-readable format, so it has no bytes.
  bool is_textual = false;
  /// The lowest `max_labels`.
  std::set<type_label> labels;
  /// The number and the summed hashes of the values that had an enumerator or a
  /// name. They are compared in place of the labels that did not fit.
  uint64_t named_values = 0;
  uint64_t name_digest = 0;
  bool lacks_labels = false;
};

struct type_description {
  static constexpr size_t max_labels = 512;
  static constexpr size_t max_text_size = 200;
  static constexpr size_t max_encoded_size = size_t{64} << 10U;

  /// Names the node for an error.
  std::string path_to(size_t index) const;

  std::vector<type_node> nodes{1};
  /// A hash of what has been left out to keep to a limit, or zero.
  uint64_t rest = 0;
};

/// FNV-1a.
uint64_t hash_text(std::string_view x, uint64_t seed) noexcept;

/// Equal sets give equal bytes. The deepest nodes go into `rest` as needed.
std::string encode(const type_description& x);

std::optional<type_description> decode_description(std::string_view bytes);

/// What an inspector has seen while it read a value.
struct reading {
  type_description seen;
  /// Where it has failed, if it has.
  std::optional<size_t> stop;
};

/// Says how a value differs from the one that the encoded description `stored`
/// was made of, or returns an empty string. `failure` is why the value could
/// not be read. `describe` gives the encoded description of what has been read,
/// and `read_again` is called only to explain or confirm a difference.
std::string find_type_change(std::string_view stored, std::string failure,
                             const std::function<std::string()>& describe,
                             const std::function<reading()>& read_again);

} // namespace causal::detail
