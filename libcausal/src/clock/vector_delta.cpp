#include "clock/vector_delta.hpp"

#include "clock/tree_node.hpp"

#include <algorithm>
#include <cstring>

namespace causal::detail {

namespace {

/// A leaf's width is no part of the format.
enum class node_sort : uint8_t { branch, leaf, gap };

constexpr unsigned forms = 4;

/// The root has one more form, zero, for no tree.
constexpr unsigned root_forms = forms + 1;

/// Returns a power of two that leaves half of the table free.
size_t table_size_for(size_t entries) noexcept {
  size_t size = 16;
  while (size < 2 * entries)
    size *= 2;
  return size;
}

node_sort sort_of(const tree_node& x) noexcept {
  return x.is_leaf()            ? node_sort::leaf
         : x.is(node_kind::gap) ? node_sort::gap
                                : node_sort::branch;
}

/// Returns the largest part of `base` that lies within `range`, or null. The
/// format has no pages, so a part of one is put into `rows`.
const tree_node* counterpart(const tree_node* base, key_range range,
                             tree_link& rows) {
  while (base != nullptr && base->bits > range.bits) {
    if (base->is_page())
      base = (rows = unpacked(*base)).get();
    base = base->is(node_kind::branch) ? child_for(*base, range.first).get()
                                       : nullptr;
  }
  return base != nullptr && range.covers(base->range()) ? base : nullptr;
}

/// Writes runs of changed counters. Returns whether there are any.
template <class Count>
bool write_changes(const Count* xs, const Count* base, byte_buffer& out) {
  constexpr auto stride = 2 * sizeof(uint64_t) / sizeof(Count);
  size_t written = 0;
  for (size_t at = 0; at < row_size;) {
    if (at % stride == 0
        && std::memcmp(&xs[at], &base[at], stride * sizeof(Count)) == 0) {
      at += stride;
    } else if (xs[at] == base[at]) {
      ++at;
    } else {
      auto end = at;
      while (end < row_size && xs[end] != base[end])
        ++end;
      write_fields(out, end - at, at - written);
      for (written = end; at < end; ++at)
        write_varint(out, difference(base[at], xs[at]));
    }
  }
  write_varint(out, 0);
  return written != 0;
}

bool write_leaf(const tree_node& x, const tree_node* base, byte_buffer& out) {
  if (base != nullptr && base->kind == x.kind)
    return with_leaf_type(x.kind, row_bits, [&](auto tag) {
      using leaf = typename decltype(tag)::type;
      return write_changes(as<leaf>(x).counts.data(),
                           as<leaf>(*base).counts.data(), out);
    });
  std::array<uint64_t, row_size> xs{};
  std::array<uint64_t, row_size> old{};
  for (size_t i = 0; i < row_size; ++i) {
    xs[i] = count_at(x, i);
    if (base != nullptr && base->is_leaf())
      old[i] = count_at(*base, i);
  }
  return write_changes(xs.data(), old.data(), out);
}

} // namespace

// -- writing ------------------------------------------------------------------

void vector_writer::write(const counter_map& x, const counter_map& base,
                          byte_buffer& out) {
  static_assert(root_forms * (tree_log::capacity + 1) < 0x80);
  auto head = out.size();
  out.push_back(0);
  auto has_same_tree = x.tree() == base.tree();
  unsigned root = 0;
  if (x.tree() != nullptr) {
    auto how = write_node(*x.tree(), base.tree(), all_keys, out);
    has_same_tree = how == form::same;
    root = 1 + static_cast<unsigned>(how);
  }
  out[head] = static_cast<uint8_t>(root + root_forms * x.log_size());
  if (x.log_size() == 0)
    return;
  uint32_t kept = 0;
  auto shorter = has_same_tree ? std::min(x.log_size(), base.log_size()) : 0;
  while (kept < shorter && x.log_entry(kept) == base.log_entry(kept))
    ++kept;
  write_varint(out, kept);
  for (uint64_t serial = 0; kept < x.log_size(); ++kept) {
    write_actor(x.log_entry(kept).actor, serial, out);
    write_varint(out, x.log_entry(kept).count);
  }
}

void vector_writer::clear() {
  // The next generation will probably be as large, but need not stay so.
  numbers_ = std::vector<uint32_t>(table_size_for(nodes_.size()));
  nodes_.clear();
}

size_t vector_writer::place_of(const tree_node& x) const noexcept {
  auto mask = numbers_.size() - 1;
  auto at = mix(0, reinterpret_cast<uintptr_t>(&x)) & mask;
  while (numbers_[at] != 0 && nodes_[numbers_[at] - 1].get() != &x)
    at = (at + 1) & mask;
  return at;
}

void vector_writer::add_number(const tree_node& x) {
  nodes_.push_back(tree_link::share(&x));
  auto first = nodes_.size() - 1;
  if (numbers_.size() < 2 * nodes_.size()) {
    numbers_.assign(table_size_for(nodes_.size()), 0);
    first = 0;
  }
  for (auto i = first; i < nodes_.size(); ++i)
    numbers_[place_of(*nodes_[i])] = static_cast<uint32_t>(i + 1);
}

vector_dictionary::form vector_writer::write_node(const tree_node& x,
                                                  const tree_node* base,
                                                  key_range within,
                                                  byte_buffer& out) {
  if (&x == base)
    return form::same;
  if (x.is_page())
    return write_page(x, base, within, out);
  tree_link rows;
  if (base != nullptr && base->is_page())
    base = (rows = unpacked(*base)).get();
  auto lines_up = base != nullptr && base->range() == x.range()
                  && sort_of(*base) == sort_of(x);
  auto is_branch = x.is(node_kind::branch);
  if (lines_up && !x.is_leaf()
      && (!is_branch
          || as<tree_branch>(x).is_known_to_equal(as<tree_branch>(*base))))
    return form::same;
  if (write_number(x, out))
    return form::numbered;
  auto start = out.size();
  if (!lines_up) {
    write_place(x, within, out);
    base = counterpart(base, x.range(), rows);
  }
  auto differs = is_branch ? write_children(as<tree_branch>(x), base, out)
                           : x.is_leaf() && write_leaf(x, base, out);
  if (lines_up && !differs) {
    if (is_branch)
      as<tree_branch>(x).note_equal(as<tree_branch>(*base));
    out.resize(start);
    return form::same;
  }
  add_number(x);
  return lines_up ? form::changed : form::fresh;
}

vector_dictionary::form vector_writer::write_page(const tree_node& x,
                                                  const tree_node* base,
                                                  key_range within,
                                                  byte_buffer& out) {
  if (write_number(x, out))
    return form::numbered;
  auto rows = unpacked(x);
  auto how = write_node(*rows, base, within, out);
  if (how != form::same) {
    // The page takes the number of the branch that has stood in for it.
    // That was added last, so no other entry has had to pass over it.
    numbers_[place_of(*rows)] = 0;
    nodes_.pop_back();
    add_number(x);
  }
  return how;
}

bool vector_writer::write_number(const tree_node& x, byte_buffer& out) const {
  auto entry = numbers_.empty() ? 0 : numbers_[place_of(x)];
  if (entry != 0)
    write_varint(out, nodes_.size() - entry);
  return entry != 0;
}

void vector_writer::write_place(const tree_node& x, key_range within,
                                byte_buffer& out) {
  auto start = actor_of(x.first);
  write_fields(out, sort_of(x), x.bits);
  if (x.bits > serial_bits)
    write_fields(out, start.origin());
  else if (within.bits > serial_bits)
    write_origin(start.origin(), out);
  if (x.bits < serial_bits)
    write_varint(out, start.serial() >> x.bits);
}

bool vector_writer::write_children(const tree_branch& x, const tree_node* base,
                                   byte_buffer& out) {
  auto head = out.size();
  out.push_back(0);
  unsigned both = 0;
  for (size_t side = 0; side < 2; ++side) {
    auto half = x.range().half(side);
    tree_link rows;
    auto how
      = write_node(*x.children[side], counterpart(base, half, rows), half, out);
    both = both * forms + static_cast<unsigned>(how);
  }
  out[head] = static_cast<uint8_t>(both);
  return both != 0;
}

void vector_writer::write_actor(actor_uid x, uint64_t& previous_serial,
                                byte_buffer& out) {
  write_origin(x.origin(), out);
  write_varint(out, difference(previous_serial, x.serial()));
  previous_serial = x.serial();
}

void vector_writer::write_origin(origin_id x, byte_buffer& out) {
  auto at = std::find(origins_.begin(), origins_.end(), x);
  write_fields(out, at - origins_.begin());
  if (at != origins_.end())
    return;
  write_fields(out, x);
  if (origins_.size() < max_origins)
    origins_.push_back(x);
}

// -- reading ------------------------------------------------------------------

counter_map vector_reader::read(byte_reader& in, const counter_map& base,
                                limits most) {
  most_ = most;
  auto head = in.varint(root_forms * (tree_log::capacity + 1) - 1);
  auto root = head % root_forms;
  auto size = static_cast<uint32_t>(head / root_forms);
  auto tree = root == 0 ? tree_link{}
                        : read_node(in, static_cast<form>(root - 1),
                                    base.tree(), all_keys);
  auto shorter
    = tree.get() == base.tree() ? std::min(size, base.log_size()) : 0;
  auto kept = size == 0 ? 0 : static_cast<uint32_t>(in.varint(shorter));
  auto result = kept > 0 ? base.log_prefix(kept) : counter_map{std::move(tree)};
  for (uint64_t serial = 0; kept < size; ++kept) {
    auto actor = read_actor(in, serial);
    auto count = in.varint(most_.count);
    if (count <= result[actor])
      in.fail();
    result.push_to_log({actor, count});
  }
  return result;
}

tree_link vector_reader::read_node(byte_reader& in, form how,
                                   const tree_node* base, key_range within) {
  tree_link x;
  if (how == form::same) {
    x = tree_link::share(base);
  } else if (how == form::numbered) {
    if (auto age = in.varint(); age < nodes_.size())
      x = nodes_[nodes_.size() - 1 - age];
  } else {
    if (how == form::fresh)
      x = read_fresh(in, base, within);
    else if (base != nullptr && base->is_leaf())
      x = read_leaf(in, base, base->range());
    else if (base != nullptr && base->is(node_kind::branch))
      x = read_branch(in, base, base->range());
    if (x && nodes_.size() < most_.nodes)
      nodes_.push_back(x);
    else
      in.fail();
  }
  // A node that is named twice in one tree would lie outside its place, so no
  // tree is larger than the nodes that it is made of.
  if (x && in.ok() && within.covers(x->range()))
    return x;
  in.fail();
  return {};
}

tree_link vector_reader::read_fresh(byte_reader& in, const tree_node* base,
                                    key_range within) {
  auto sort = in.up_to(node_sort::gap);
  auto bits = static_cast<unsigned>(in.varint(within.bits));
  auto origin = bits > serial_bits          ? origin_id{in.varint()}
                : within.bits > serial_bits ? read_origin(in)
                                            : actor_of(within.first).origin();
  auto serial = bits < serial_bits ? in.varint(UINT64_MAX >> bits) << bits : 0;
  auto fits = sort == node_sort::leaf  ? bits == row_bits
              : sort == node_sort::gap ? bits >= row_bits && bits <= serial_bits
                                       : bits > row_bits;
  if (!fits)
    return {};
  auto range = key_range::around(key_of({origin, serial}), bits);
  if (sort == node_sort::gap)
    return tree_link{new tree_gap{range.first, bits}};
  tree_link rows;
  base = counterpart(base, range, rows);
  return sort == node_sort::leaf ? read_leaf(in, base, range)
                                 : read_branch(in, base, range);
}

tree_link vector_reader::read_branch(byte_reader& in, const tree_node* base,
                                     key_range range) {
  auto both = in.varint(forms * forms - 1);
  std::array<tree_link, 2> children;
  for (size_t side = 0; side < 2; ++side) {
    auto half = range.half(side);
    tree_link rows;
    auto how = static_cast<form>(side == 0 ? both / forms : both % forms);
    children[side] = read_node(in, how, counterpart(base, half, rows), half);
    if (!children[side])
      return {};
  }
  return join(std::move(children[0]), std::move(children[1]));
}

tree_link vector_reader::read_leaf(byte_reader& in, const tree_node* base,
                                   key_range range) const {
  auto x = base != nullptr && base->is_leaf() ? clone(*base)
                                              : empty_leaf(range.first);
  size_t at = 0;
  while (auto size = in.varint(row_size - at)) {
    at += in.varint(row_size - at - size);
    for (; size > 0; --size, ++at) {
      auto count = add_difference(count_at(*x, at), in.varint());
      if (count > most_.count)
        return {};
      store(x, at, count);
    }
  }
  return x;
}

actor_uid vector_reader::read_actor(byte_reader& in,
                                    uint64_t& previous_serial) {
  auto origin = read_origin(in);
  previous_serial = add_difference(previous_serial, in.varint());
  return {origin, previous_serial};
}

origin_id vector_reader::read_origin(byte_reader& in) {
  if (auto index = in.varint(origins_.size()); index < origins_.size())
    return origins_[index];
  origin_id origin{in.varint()};
  if (origins_.size() < max_origins)
    origins_.push_back(origin);
  return origin;
}

} // namespace causal::detail
