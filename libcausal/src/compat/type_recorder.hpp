#pragma once

#include "base/bytes.hpp"
#include "compat/type_description.hpp"

#include <deque>

namespace causal::detail {

/// Builds a `type_description` from what an inspector meets.
///
/// The first pass is in the binary format. A second over the same value may
/// follow in a human-readable one. Where the first has met a number and the
/// second meets a text, that text is the number's name.
class type_recorder final : public type_sink {
public:
  /// Later parts of a node share one position, as the elements of a list do.
  static constexpr size_t max_position = 256;

  explicit type_recorder(bool has_second_pass = false)
    : has_second_pass_(has_second_pass) {}

  void open(type_kind kind, std::string_view name = {}) override;

  void open_alternative(size_t index, std::string_view type) override;

  void close() override;

  size_t depth() const noexcept override { return frames_.size() - 1; }

  bool is_in_list() const noexcept override {
    return result_.nodes[frames_.back().node].kind == type_kind::list;
  }

  /// Adds a leaf, and keeps its value for the second pass.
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

  void leaf(type_kind kind, int64_t number = 0) override;

  size_t leaves() const noexcept override { return leaves_; }

  void note_type(std::string_view name) override { types_.push_back(name); }

  /// Labels the latest part.
  void label(type_label::aspect what, int64_t number, std::string_view text);

  bool label_enumerator(const enumerator_table& names, int64_t value) override;

  void label_name(std::string_view text) override;

  void label_fallback(std::string_view text) override {
    label(type_label::aspect::fallback, 0, text);
  }

  /// Adds a part that was not inspected, but rendered.
  void add_rendering(size_t position, const std::vector<std::string>& words);

  /// Hashes a part that gets no node of its own into `type_description::rest`.
  void add_to_rest(type_kind kind);

  /// Keeping each number of the first pass would take more memory than the
  /// value's own bytes. After this call, only `nodes` keep all of theirs.
  void limit_numbers(std::set<size_t> nodes) { unlimited_ = std::move(nodes); }

  /// The nodes whose numbers the second pass has needed, and not found. Unless
  /// there are none, the description is wrong.
  const std::set<size_t>& missed_numbers() const noexcept { return missed_; }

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
  struct visit {
    size_t node = 0;
    int64_t number = 0;
  };

  /// Equal visits in a row.
  struct run {
    visit each;
    size_t count = 0;
  };

  /// One position within a node.
  struct slot {
    /// Writes `current` to `runs`.
    void end_run();

    /// The next visit that the second pass has yet to repeat, if any.
    std::optional<visit> peek();

    std::optional<visit> take();

    std::vector<size_t> nodes;
    /// The visits of the first pass.
    byte_buffer runs;
    /// The one that is being written, or in the second pass, read.
    run current;
    /// How many bytes of `runs` have been read.
    size_t replayed = 0;
    bool is_revisited = false;
    /// The second pass has come here more often than the first.
    bool is_overrun = false;
    /// Some numbers have been replaced by zero.
    bool lacks_numbers = false;
  };

  /// What the recorder keeps for a node, beside the description.
  struct branch {
    /// The node that has this one's parts: itself, or in a recursive type the
    /// ancestor that it repeats.
    size_t owner = 0;
    std::vector<slot> slots;
    /// The unit of time that it was last labelled with, in nanoseconds.
    double unit = 0;
  };

  struct frame {
    size_t node = 0;
    size_t position = 0;
  };

  void keep(slot& at, visit x);

  void text(std::string_view x);

  void label_tick(double nanoseconds) override;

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
  std::optional<std::set<size_t>> unlimited_;
  std::set<size_t> missed_;
  size_t leaves_ = 0;
  bool has_second_pass_;
  bool is_second_pass_ = false;
};

/// Drops the namespaces, unless `name` has template arguments.
std::string_view unqualified(std::string_view name) noexcept;

} // namespace causal::detail
