#include "services/snapshot/archive.hpp"

#include "clock/stamp_stream.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

namespace causal::detail {

namespace {

/// More bytes than this get a block of their own, which a store can share.
constexpr size_t max_inline_size = 64;

class manifest_writer {
public:
  template <class... Ts>
  void operator()(const Ts&... xs) {
    (write(xs), ...);
  }

  byte_buffer out;
  /// The first is left for the manifest.
  std::vector<std::string_view> blocks{1};

private:
  template <class T>
  void write(const T& x) {
    write_fields(out, x);
  }

  void write(caf::timespan x) { write(x.count()); }

  void write(const stamp& x) { stamps_.write({x, nullptr, {}, {}}, out); }

  void write(std::string_view bytes) {
    auto is_apart = bytes.size() > max_inline_size;
    write(is_apart);
    if (is_apart)
      blocks.push_back(bytes);
    else
      write_text(out, bytes);
  }

  template <class T>
  void write(const std::vector<T>& xs) {
    write(xs.size());
    for (const auto& x : xs)
      write(x);
  }

  void write(const closure_counts& xs) {
    write(xs.size());
    for (const auto& [actor, count] : xs)
      (*this)(actor, count);
  }

  void write(const archived_message::handle& x) {
    (*this)(x.gap, x.size, x.actor);
  }

  void write(const archived_message& x) {
    (*this)(x.types, x.text, x.bytes, x.handles);
    write_description(x.description);
  }

  void write(const archived_state& x) {
    (*this)(x.name, x.type, x.version, x.shape, x.at, x.bytes, x.handles,
            x.messages, x.channels);
    write_description(x.description);
  }

  void write(const archived_flight& x) {
    (*this)(x.from, x.to, x.sender, x.receiver, x.is_urgent, x.is_response,
            x.delay, x.sent, x.content, x.is_request);
  }

  void write(const node_identity& x) { (*this)(x.name, x.origin); }

  /// Most are like an earlier one, and are written as its number.
  void write_description(std::string_view x) {
    auto [at, is_new] = descriptions_.try_emplace(x, descriptions_.size() + 1);
    write(is_new ? 0 : at->second);
    if (is_new)
      write_text(out, x);
  }

  stamp_writer stamps_;
  std::unordered_map<std::string_view, size_t> descriptions_;
};

class manifest_reader {
public:
  explicit manifest_reader(const std::deque<std::string>& blocks)
    : in(reinterpret_cast<const uint8_t*>(blocks.front().data()),
         blocks.front().size()),
      blocks_(&blocks) {}

  template <class... Ts>
  void operator()(Ts&... xs) {
    (read(xs), ...);
  }

  bool is_whole(size_t states) const {
    return in.done() && next_block_ == blocks_->size()
           && highest_ref_ < ref_to_state(states);
  }

  byte_reader in;
  const uint64_t version = in.varint();

private:
  void read(bool& x) { x = in.flag(); }

  void read(uint32_t& x) { x = static_cast<uint32_t>(in.varint(UINT32_MAX)); }

  void read(uint64_t& x) { x = in.varint(); }

  void read(std::string& x) { x = in.text(); }

  void read(caf::timespan& x) { x = caf::timespan{in.varint(INT64_MAX)}; }

  void read(actor_ref& x) {
    x = actor_ref{in.varint()};
    highest_ref_ = std::max(highest_ref_, x);
  }

  void read(stamp& x) {
    envelope env;
    if (!stamps_.read(in, env).empty())
      in.fail();
    x = std::move(env.sent);
  }

  void read(std::string_view& bytes) {
    if (!in.flag())
      bytes = in.view();
    else if (next_block_ < blocks_->size())
      bytes = (*blocks_)[next_block_++];
    else
      in.fail();
  }

  template <class T>
  void read(std::vector<T>& xs) {
    for (auto n = in.length(); n > 0 && in.ok(); --n)
      read(xs.emplace_back());
  }

  void read(closure_counts& xs) {
    for (auto n = in.length(); n > 0 && in.ok(); --n)
      read(xs[in.text()]);
  }

  void read(archived_message::handle& x) { (*this)(x.gap, x.size, x.actor); }

  void read(archived_message& x) {
    (*this)(x.types, x.text, x.bytes, x.handles);
    x.description = read_description();
    uint64_t left = x.bytes.size();
    for (const auto& handle : x.handles) {
      if (handle.gap > left || handle.size > left - handle.gap)
        return in.fail();
      left -= handle.gap + handle.size;
    }
  }

  void read(archived_state& x) {
    (*this)(x.name, x.type, x.version, x.shape, x.at, x.bytes, x.handles,
            x.messages, x.channels);
    x.description = read_description();
  }

  void read(archived_flight& x) {
    (*this)(x.from, x.to, x.sender, x.receiver, x.is_urgent, x.is_response,
            x.delay, x.sent, x.content);
    x.is_request = version >= 2 && in.flag();
  }

  void read(node_identity& x) { x = {in.text(), origin_id{in.varint()}}; }

  std::string_view read_description() {
    if (version < 2)
      return {};
    auto number = in.varint(descriptions_.size());
    return number == 0 ? descriptions_.emplace_back(in.view())
                       : descriptions_[number - 1];
  }

  const std::deque<std::string>* blocks_;
  size_t next_block_ = 1;
  actor_ref highest_ref_{};
  stamp_reader stamps_;
  std::vector<std::string_view> descriptions_;
};

/// Version 1 does not say which messages are requests. Any may be whose sender
/// was waiting for a response.
void infer_requests(archive& x) {
  std::unordered_set<actor_uid> waiting;
  for (const auto& entry : x.open_requests)
    if (const auto* state = x.find(entry.first))
      waiting.insert(state->at.actor());
  for (auto& flight : x.flights)
    if (auto sender = state_index(flight.sender); sender && !flight.is_response)
      flight.is_request = waiting.count(x.states[*sender].at.actor()) != 0;
}

} // namespace

const archived_state* archive::find(const std::string& name) const {
  auto at = std::partition_point(states.begin(), states.end(),
                                 [&](const auto& x) { return x.name < name; });
  return at != states.end() && at->name == name ? &*at : nullptr;
}

std::vector<std::string_view> encode(archive& x) {
  manifest_writer write;
  write(archive::version, x.line, x.number, x.states, x.flights,
        x.open_requests, x.pending_actions, x.nodes);
  write.blocks.front()
    = x.blocks.emplace_back(write.out.begin(), write.out.end());
  return std::move(write.blocks);
}

caf::expected<archive_ptr> decode(std::vector<std::string> blocks,
                                  const std::string& label) {
  auto x = std::make_shared<archive>();
  blocks.resize(std::max(blocks.size(), size_t{1}));
  std::move(blocks.begin(), blocks.end(), std::back_inserter(x->blocks));
  manifest_reader read{x->blocks};
  if (read.version > archive::version)
    return fail(errc::wrong_format,
                label + " has format version " + std::to_string(read.version)
                  + ", and this libcausal reads up to version "
                  + std::to_string(archive::version) + "; use a newer one");
  read(x->line, x->number, x->states, x->flights, x->open_requests,
       x->pending_actions);
  if (read.version >= 2)
    read(x->nodes);
  auto out_of_order = [](auto& a, auto& b) { return a.name >= b.name; };
  if (!read.is_whole(x->states.size())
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
