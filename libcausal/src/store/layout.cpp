#include "store/layout.hpp"

#include "base/record_codec.hpp"
#include "store/chunker.hpp"

namespace causal::detail {

namespace {

/// A layout of version 1 starts with its number of blocks, so it never goes on
/// after a zero.
constexpr std::string_view layout_mark{"\0\2", 2};

/// Adds the fields of this format to those of the record codec.
struct layout_writer : record_writer<layout_writer> {
  using record_writer::put;

  void put(const content_hash& x) { write_text(out, x.view()); }
};

struct layout_reader : record_reader<layout_reader> {
  using record_reader::get;

  void get(content_hash& x) {
    if (auto bytes = in.view(); bytes.size() == x.bytes.size())
      bytes.copy(x.bytes.data(), bytes.size());
    else
      in.fail();
  }
};

byte_reader after_mark(std::string_view bytes) {
  return as_reader(has_fixed_chunks(bytes) ? std::string_view{}
                                           : bytes.substr(layout_mark.size()));
}

} // namespace

template <class F>
void list_fields(F& f, pack_entry& x) {
  f(at_most(x.size, max_chunk_size), x.hash);
}

template <class F>
void list_fields(F& f, pack_ref& x) {
  f(at_most(x.id, INT64_MAX), x.checksum);
}

template <class F>
void list_fields(F& f, extent& x) {
  f(x.pack, x.first, x.count, x.continues);
}

byte_buffer encode_directory(const pack_directory& x) {
  byte_buffer result;
  layout_writer{{result}}(x);
  return result;
}

std::optional<pack_directory> decode_directory(std::string_view bytes) {
  auto in = as_reader(bytes);
  pack_directory result;
  layout_reader{{in}}(result);
  return in.done() ? std::optional{std::move(result)} : std::nullopt;
}

byte_buffer encode_layout(const layout& x) {
  byte_buffer result{layout_mark.begin(), layout_mark.end()};
  layout_writer{{result}}(x.packs, x.extents);
  return result;
}

bool has_fixed_chunks(std::string_view layout_bytes) noexcept {
  return layout_bytes.substr(0, layout_mark.size()) != layout_mark;
}

std::optional<layout> decode_layout(std::string_view bytes) {
  auto in = after_mark(bytes);
  layout result;
  layout_reader{{in}}(result.packs, result.extents);
  return in.done() ? std::optional{std::move(result)} : std::nullopt;
}

std::optional<std::vector<pack_ref>> decode_packs(std::string_view bytes) {
  auto in = after_mark(bytes);
  std::vector<pack_ref> result;
  layout_reader{{in}}(result);
  return in.ok() ? std::optional{std::move(result)} : std::nullopt;
}

} // namespace causal::detail
