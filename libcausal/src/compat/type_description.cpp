// The encoding of a description. See type_description_compare.cpp for its use.

#include "compat/type_description.hpp"

#include "base/record_codec.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

constexpr uint64_t description_version = 1;

/// Leaves room for the version and the hash of the rest.
constexpr size_t max_nodes_size = type_description::max_encoded_size - 16;

std::string_view text_of(const byte_buffer& x) {
  return {reinterpret_cast<const char*>(x.data()), x.size()};
}

/// The fields of a node between its parent and its labels.
template <class F, class Node>
void list_head(F f, Node& x) {
  f(x.position, at_most(x.kind, type_kind::rendering),
    at_most(x.name, type_description::max_text_size), x.is_textual,
    x.lacks_labels);
  if (x.lacks_labels)
    f(x.named_values, x.name_digest);
}

/// Each label begins with its aspect plus one, and a zero ends the node.
void write_node(byte_buffer& out, const type_node& x, size_t parent,
                bool with_types) {
  encode_to(out, parent);
  list_head(plain_writer{{out}}, x);
  for (const auto& label : x.labels)
    if (with_types || label.what != type_label::aspect::type)
      encode_to(out, static_cast<unsigned>(label.what) + 1,
                as_signed(label.number), label.text);
  encode_to(out, 0U);
}

type_node read_node(byte_reader& in, size_t highest_parent) {
  constexpr auto last_aspect = static_cast<uint64_t>(type_label::aspect::name);
  type_node x;
  decode_next(in, at_most(x.parent, highest_parent));
  list_head(plain_reader{{in}}, x);
  while (auto what = in.varint(last_aspect + 1)) {
    type_label label;
    label.what = static_cast<type_label::aspect>(what - 1);
    decode_next(in, as_signed(label.number),
                at_most(label.text, type_description::max_text_size));
    x.labels.insert(std::move(label));
  }
  return x;
}

} // namespace

uint64_t hash_text(std::string_view x, uint64_t seed) noexcept {
  constexpr uint64_t prime = 0x100'0000'01B3U;
  auto result = (0xCBF2'9CE4'8422'2325U ^ seed) * prime;
  for (auto c : x)
    result = (result ^ static_cast<uint8_t>(c)) * prime;
  return result;
}

std::string encode(const type_description& x) {
  std::vector<std::vector<size_t>> children(x.nodes.size());
  for (size_t i = 1; i < x.nodes.size(); ++i)
    children[x.nodes[i].parent].push_back(i);
  auto key = [&x](size_t i) {
    const auto& node = x.nodes[i];
    return std::tie(node.position, node.kind, node.name);
  };
  byte_buffer nodes;
  byte_buffer rest;
  std::vector<size_t> order{0};
  for (size_t parent = 0; parent < order.size(); ++parent) {
    auto& own = children[order[parent]];
    std::sort(own.begin(), own.end(),
              [&key](size_t a, size_t b) { return key(a) < key(b); });
    for (auto child : own) {
      order.push_back(child);
      if (auto size = nodes.size(); rest.empty()) {
        write_node(nodes, x.nodes[child], parent, true);
        if (nodes.size() <= max_nodes_size)
          continue;
        nodes.resize(size);
      }
      write_node(rest, x.nodes[child], parent, false);
    }
  }
  auto head = encode(description_version,
                     rest.empty() ? x.rest : hash_text(text_of(rest), x.rest));
  return std::string{text_of(head)}.append(text_of(nodes));
}

std::optional<type_description> decode_description(std::string_view bytes) {
  byte_reader in{reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()};
  if (bytes.size() > type_description::max_encoded_size
      || in.varint() != description_version)
    return std::nullopt;
  type_description x;
  x.rest = in.varint();
  while (in.remaining() > 0)
    x.nodes.push_back(read_node(in, x.nodes.size() - 1));
  if (!in.ok())
    return std::nullopt;
  return x;
}

std::string type_description::path_to(size_t index) const {
  std::string path;
  for (; index != 0; index = nodes[index].parent) {
    const auto& x = nodes[index];
    std::string step;
    if (x.kind == type_kind::field)
      step = '.' + x.name;
    else if (x.kind == type_kind::alternative)
      step = '<' + x.name + '>';
    else if (auto outer = nodes[x.parent].kind; outer == type_kind::list)
      step = "[]";
    else if (outer == type_kind::message || outer == type_kind::object
             || (outer == type_kind::tuple && x.parent != 0))
      step = '.' + std::to_string(x.position);
    path.insert(0, step);
  }
  if (path.empty())
    return "the value";
  return "the field \"" + path.substr(path.front() == '.' ? 1 : 0) + '"';
}

} // namespace causal::detail
