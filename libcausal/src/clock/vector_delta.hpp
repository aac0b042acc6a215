#pragma once

// Writes vectors as differences, so that the work and the bytes go by what is
// new, and the vectors that are read share their parts as the written ones did.
//
// A tree is written from its root, beside a *base* that the reader has. A node
// that equals its counterpart in the base takes two bits. Each other node is
// written once, and is after that named by its number. The format is described
// in docs/formats.md.

#include "base/bytes.hpp"
#include "causal/detail/clock/counter_map.hpp"

#include <vector>

namespace causal::detail {

struct key_range;
struct tree_branch;

/// What both ends remember. They change it in the same steps, so the reader
/// must get every vector, in order.
class vector_dictionary {
public:
  /// Later origins are written in full each time.
  static constexpr size_t max_origins = 1024;

  /// How many nodes have numbers.
  size_t size() const noexcept { return nodes_.size(); }

protected:
  using tree_link = counter_map::link;

  /// How a node is written.
  enum class form : uint8_t {
    /// It equals its counterpart in the base.
    same,
    /// It has been written before.
    numbered,
    /// It covers the same actors as its counterpart, and is of the same sort.
    changed,
    /// Its sort and its place come first.
    fresh,
  };

  /// Holding a node keeps it from changing in place, and its address from being
  /// used again.
  std::vector<tree_link> nodes_;
  std::vector<origin_id> origins_;
};

class vector_writer : public vector_dictionary {
public:
  /// Numbers at most `2 * x.rows()` nodes.
  void write(const counter_map& x, const counter_map& base, byte_buffer& out);

  /// Writes the serial as its difference from `previous_serial`, and sets that.
  void write_actor(actor_uid x, uint64_t& previous_serial, byte_buffer& out);

  /// Forgets the numbers of all nodes.
  void clear();

private:
  /// Writes all of `x` but its form, which goes into its parent.
  form write_node(const tree_node& x, const tree_node* base, key_range within,
                  byte_buffer& out);

  form write_page(const tree_node& x, const tree_node* base, key_range within,
                  byte_buffer& out);

  /// Returns false if `x` has none.
  bool write_number(const tree_node& x, byte_buffer& out) const;

  void write_place(const tree_node& x, key_range within, byte_buffer& out);

  /// Returns whether `x` differs from `base`.
  bool write_children(const tree_branch& x, const tree_node* base,
                      byte_buffer& out);

  void write_origin(origin_id x, byte_buffer& out);

  /// Gives `x` the next number.
  void add_number(const tree_node& x);

  /// Returns the place in `numbers_` that has `x`, or else would get it.
  size_t place_of(const tree_node& x) const noexcept;

  /// A hash table with open addressing. Each entry is zero, or one more than an
  /// index in `nodes_`.
  std::vector<uint32_t> numbers_;
};

/// Its functions fail `in` on bytes that no writer makes.
class vector_reader : public vector_dictionary {
public:
  struct limits {
    uint64_t count;
    /// The most that `size()` may reach.
    size_t nodes;
  };

  counter_map read(byte_reader& in, const counter_map& base, limits most);

  actor_uid read_actor(byte_reader& in, uint64_t& previous_serial);

  void clear() noexcept { nodes_.clear(); }

private:
  /// Returns null after a failure.
  tree_link read_node(byte_reader& in, form how, const tree_node* base,
                      key_range within);

  tree_link read_fresh(byte_reader& in, const tree_node* base,
                       key_range within);

  tree_link read_branch(byte_reader& in, const tree_node* base,
                        key_range range);

  tree_link read_leaf(byte_reader& in, const tree_node* base,
                      key_range range) const;

  origin_id read_origin(byte_reader& in);

  limits most_{};
};

} // namespace causal::detail
