#pragma once

#include "causal/detail/base/bytes.hpp"
#include "causal/detail/compat/enumerators.hpp"
#include "causal/detail/compat/type_description.hpp"

#include <chrono>
#include <deque>

namespace causal::detail {

/// Builds a `type_description` from what an inspector meets.
///
/// The first pass is in the binary format. A second over the same value may
/// follow in a human-readable one. Where the first has met a number and the
/// second meets a text, that text is the number's name.
class type_recorder {
public:
  /// Later parts of a node share one position, as the elements of a list do.
  static constexpr size_t max_position = 256;

  explicit type_recorder(bool has_second_pass = false)
    : has_second_pass_(has_second_pass) {}

  /// Begins a part that has parts, at the next position.
  void open(type_kind kind, std::string_view name = {});

  /// Begins one of the alternatives of a variant.
  void open_alternative(size_t index, std::string_view type);

  void close();

  /// The number of parts that are open.
  size_t depth() const noexcept { return frames_.size() - 1; }

  bool is_in_list() const noexcept {
    return result_.nodes[frames_.back().node].kind == type_kind::list;
  }

  template <class T>
  void value([[maybe_unused]] const T& x) {
    if constexpr (std::is_integral_v<T>)
      leaf(kind_of<T>(), static_cast<int64_t>(x));
    else if constexpr (std::is_floating_point_v<T>)
      leaf(kind_of<T>(), bits_of(static_cast<double>(x)));
    else if constexpr (kind_of<T>() == type_kind::string)
      text(x);
    else
      leaf(kind_of<T>());
  }

  void leaf(type_kind kind, int64_t number = 0);

  /// Tells how many there have been.
  size_t leaves() const noexcept { return leaves_; }

  /// Names the type of the next part. The text must outlive that part's start.
  void note_type(std::string_view name) { types_.push_back(name); }

  /// Labels the latest part.
  void label(type_label::aspect what, int64_t number, std::string_view text);

  /// Says that the latest leaf, if it is an integer, stands for the enumerator
  /// `value`. Returns false if there is known to be no such enumerator.
  bool label_enumerator(const enumerator_table& names, int64_t value);

  /// Says what the application prints for the latest leaf.
  void label_name(std::string_view text);

  template <class Rep, class Period>
  void label_unit(std::chrono::duration<Rep, Period> x) {
    if (x.count() != Rep{})
      label_unit(1e9 * static_cast<double>(Period::num)
                 / static_cast<double>(Period::den));
  }

  /// Adds a part that was not inspected, but rendered.
  void add_rendering(size_t position, const std::vector<std::string>& words);

  /// Notes what has no node of its own.
  void add_to_rest(type_kind kind);

  void begin_second_pass();

  bool is_second_pass() const noexcept { return is_second_pass_; }

  /// In the second pass, tells what the first had at the next position.
  std::optional<type_kind> expected();

  type_description finish();

  /// For an inspector that has read a value, or failed to.
  reading finish_reading(bool has_failed);

  /// Reads the length of a duration, or the time since 1970, in nanoseconds.
  std::optional<double> (*parse_time)(std::string_view) = nullptr;

private:
  /// One position within a node.
  struct slot {
    std::vector<size_t> nodes;
    /// For each visit of the first pass: the node, and the number if any.
    byte_buffer visits;
    size_t replayed = 0;
    /// The second pass has come here more often than the first.
    bool is_overrun = false;
  };

  struct branch {
    /// The node that has this one's parts: itself, or in a recursive type the
    /// ancestor that it repeats.
    size_t owner = 0;
    std::vector<slot> slots;
    /// The latest that it has been labelled with, in nanoseconds.
    double unit = 0;
  };

  struct frame {
    size_t node = 0;
    size_t position = 0;
  };

  struct visit {
    size_t node = 0;
    int64_t number = 0;
  };

  static int64_t bits_of(double x) noexcept;

  static std::optional<visit> next_visit(const slot& x, size_t& end);

  void text(std::string_view x);

  void label_unit(double nanoseconds);

  slot& next_slot();

  /// Takes the next position, and returns the node for it.
  size_t enter(type_kind kind, std::string_view name, int64_t number);

  size_t add_node(type_kind kind, std::string_view name);

  void advance();

  type_description result_;
  /// One for each node.
  std::deque<branch> branches_{1};
  std::vector<frame> frames_{1};
  std::vector<std::string_view> types_;
  visit latest_;
  size_t leaves_ = 0;
  bool has_second_pass_;
  bool is_second_pass_ = false;
};

/// Drops the namespaces, unless `name` has template arguments.
std::string_view unqualified(std::string_view name) noexcept;

} // namespace causal::detail
