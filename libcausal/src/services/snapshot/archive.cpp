#include "services/snapshot/archive.hpp"

#include "base/record_codec.hpp"
#include "envelope/stamp_reader_v1.hpp"
#include "envelope/stamp_stream.hpp"
#include "envelope/writing_order.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

namespace causal::detail {

namespace {

/// More bytes than this get a block of their own, which a store can share.
constexpr size_t max_inline_size = 64;

/// An encoded `type_description`. Most equal an earlier one, and are written as
/// its number.
struct description_field {
  std::string_view& text;
};

template <class F>
void list_fields(F& f, archived_message::handle& x) {
  f(x.gap, x.size, x.actor);
}

template <class F>
void list_fields(F& f, archived_message& x) {
  f(x.types, x.text, x.bytes, x.handles);
  if (f.version >= 2)
    f(description_field{x.description});
}

template <class F>
void list_fields(F& f, archived_state& x) {
  f(x.name, x.type, x.version, x.shape, x.at, x.bytes, x.handles, x.messages,
    x.channels);
  if (f.version >= 2)
    f(description_field{x.description});
}

template <class F>
void list_fields(F& f, archived_in_flight& x) {
  f(x.from, x.to, x.sender, x.receiver, x.is_urgent, x.is_response, x.delay,
    x.sent, x.content);
  if (f.version >= 2)
    f(x.is_request);
}

template <class F>
void list_fields(F& f, archive& x) {
  f(x.line, x.number, x.states, x.in_flight, x.open_requests,
    x.pending_actions);
  if (f.version >= 2)
    f(x.nodes);
  if (f.version >= 3)
    f(x.predecessors);
}

/// Writes the manifest, which is the first block and refers to the others.
class manifest_writer : public record_writer<manifest_writer> {
public:
  static constexpr uint64_t version = archive::version;

  explicit manifest_writer(byte_buffer& manifest) : record_writer{manifest} {}

  using record_writer::put;

  void put(const stamp& x) { stamps.push_back(&x); }

  void put(const node_identity& x) { (*this)(x.name, x.origin); }

  /// The bytes of a state or a message.
  void put(const std::string_view& bytes) {
    auto has_own_block = bytes.size() > max_inline_size;
    put(has_own_block);
    if (has_own_block)
      blocks.push_back(bytes);
    else
      write_text(out, bytes);
  }

  void put(const description_field& x) {
    // Comparing is cheaper than hashing, and neighbours are mostly alike.
    if (latest_ != nullptr && latest_->first == x.text)
      return put(latest_->second);
    auto [at, is_new]
      = descriptions_.try_emplace(x.text, descriptions_.size() + 1);
    latest_ = &*at;
    put(is_new ? 0 : at->second);
    if (is_new)
      write_text(out, x.text);
  }

  /// The first two are left for the manifest and the stamps.
  std::vector<std::string_view> blocks{2};
  /// Stamps change far more often than the rest of the manifest, so they have a
  /// block of their own.
  std::vector<const stamp*> stamps;

private:
  std::unordered_map<std::string_view, size_t> descriptions_;
  const std::pair<const std::string_view, size_t>* latest_ = nullptr;
};

byte_reader reader_of(const std::string& block) {
  return {reinterpret_cast<const uint8_t*>(block.data()), block.size()};
}

/// Writes their number, and each after its index.
std::string write_stamps(const std::vector<const stamp*>& xs) {
  auto out = to_bytes(xs.size());
  stamp_writer stream;
  size_t previous = 0;
  for (auto i : writing_order(
         xs.size(), [&](size_t j) -> auto& { return *xs[j]; })) {
    write_varint(out, difference(std::exchange(previous, i), i));
    stream.write({*xs[i], nullptr, {}, {}}, out);
  }
  return {out.begin(), out.end()};
}

/// Returns none if the block is malformed.
std::optional<std::vector<stamp>> read_stamps(byte_reader in) {
  constexpr size_t least_stamp_size = 8;
  std::vector<stamp> xs(in.varint(in.remaining() / least_stamp_size));
  stamp_reader stream;
  uint64_t index = 0;
  for (auto left = xs.size(); left > 0; --left) {
    index = add_difference(index, in.varint());
    envelope env;
    if (index >= xs.size() || !xs[index].empty()
        || !stream.read(in, env).empty() || env.sent.empty())
      return std::nullopt;
    xs[index] = std::move(env.sent);
  }
  return in.done() ? std::optional{std::move(xs)} : std::nullopt;
}

class manifest_reader : public record_reader<manifest_reader> {
public:
  manifest_reader(byte_reader& manifest, const std::deque<std::string>& blocks)
    : record_reader{manifest}, blocks_(&blocks) {
    if (version < 3)
      return;
    auto all = blocks.size() > next_block_
                 ? read_stamps(reader_of(blocks[next_block_++]))
                 : std::nullopt;
    if (all)
      stamps_ = std::move(*all);
    else
      in.fail();
  }

  using record_reader::get;

  void get(stamp& x) {
    if (version < 3)
      x = old_stamps_.read(in);
    else if (next_stamp_ < stamps_.size())
      x = std::move(stamps_[next_stamp_++]);
    else
      in.fail();
  }

  void get(node_identity& x) { (*this)(x.name, x.origin); }

  void get(std::string_view& bytes) {
    if (!next<bool>())
      bytes = in.view();
    else if (next_block_ < blocks_->size())
      bytes = (*blocks_)[next_block_++];
    else
      in.fail();
  }

  void get(description_field& x) {
    auto number = in.varint(descriptions_.size());
    x.text = number == 0 ? descriptions_.emplace_back(in.view())
                         : descriptions_[number - 1];
  }

  void get(actor_ref& x) {
    x = actor_ref{next<uint64_t>()};
    highest_ref_ = std::max(highest_ref_, x);
  }

  /// Refuses handles that lie outside the bytes.
  void get(archived_message& x) {
    list_fields(*this, x);
    uint64_t left = x.bytes.size();
    for (const auto& handle : x.handles) {
      if (handle.gap > left || handle.size > left - handle.gap)
        return in.fail();
      left -= handle.gap + handle.size;
    }
  }

  /// Tells whether all bytes and blocks were used, and each `actor_ref` is
  /// within that many `states`.
  bool is_complete(size_t states) const {
    return in.done() && next_stamp_ == stamps_.size()
           && next_block_ == blocks_->size()
           && highest_ref_ < ref_to_state(states);
  }

  const uint64_t version = in.varint();

private:
  const std::deque<std::string>* blocks_;
  size_t next_block_ = 1;
  actor_ref highest_ref_{};
  std::vector<stamp> stamps_;
  size_t next_stamp_ = 0;
  stamp_reader_v1 old_stamps_;
  std::vector<std::string_view> descriptions_;
};

/// Version 1 does not say which messages are requests. So each message counts
/// as one if its sender was waiting for a response.
void infer_requests(archive& x) {
  std::unordered_set<actor_uid> waiting;
  for (const auto& entry : x.open_requests)
    if (const auto* state = x.find(entry.first))
      waiting.insert(state->at.actor());
  for (auto& message : x.in_flight)
    if (auto sender = state_index(message.sender);
        sender && !message.is_response)
      message.is_request = waiting.count(x.states[*sender].at.actor()) != 0;
}

} // namespace

const archived_state* archive::find(const std::string& name) const {
  auto at = std::partition_point(states.begin(), states.end(),
                                 [&](const auto& x) { return x.name < name; });
  return at != states.end() && at->name == name ? &*at : nullptr;
}

std::vector<std::string_view> encode(archive& x) {
  byte_buffer manifest;
  manifest_writer write{manifest};
  write(archive::version, x);
  write.blocks[0] = x.blocks.emplace_back(manifest.begin(), manifest.end());
  write.blocks[1] = x.blocks.emplace_back(write_stamps(write.stamps));
  return std::move(write.blocks);
}

caf::expected<archive_ptr> decode(std::vector<std::string> blocks,
                                  const std::string& label) {
  auto x = std::make_shared<archive>();
  blocks.resize(std::max(blocks.size(), size_t{1}));
  std::move(blocks.begin(), blocks.end(), std::back_inserter(x->blocks));
  auto in = reader_of(x->blocks.front());
  manifest_reader read{in, x->blocks};
  if (read.version > archive::version)
    return fail(errc::wrong_format,
                label + " has format version " + std::to_string(read.version)
                  + ", and this libcausal reads up to version "
                  + std::to_string(archive::version) + "; use a newer one");
  read(*x);
  auto out_of_order = [](auto& a, auto& b) { return a.name >= b.name; };
  if (!read.is_complete(x->states.size())
      || std::adjacent_find(x->states.begin(), x->states.end(), out_of_order)
           != x->states.end())
    return fail(errc::damaged,
                label + " is damaged: its manifest is malformed");
  if (read.version < 2)
    infer_requests(*x);
  return x;
}

caf::expected<archive_ptr> read_archive(snapshot_store& store,
                                        snapshot_key key) {
  auto blocks = store.read(key);
  if (!blocks)
    return std::move(blocks.error());
  return decode(std::move(*blocks), "snapshot " + to_string(key));
}

caf::expected<stored_snapshot> find_stored(snapshot_store& store,
                                           const std::string& name) {
  auto all = store.list();
  if (!all)
    return std::move(all.error());
  for (auto by_key : {false, true})
    for (const auto& x : *all)
      if (!name.empty() && (by_key ? to_string(x.key) : x.name) == name)
        return x;
  return fail(errc::unknown_name,
              "the store has no snapshot " + in_quotes(name));
}

} // namespace causal::detail
