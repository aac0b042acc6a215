#include "compat/message_codec.hpp"

#include "compat/v0/binary_wrapper.hpp"

#include <caf/all.hpp>

#include <array>

namespace causal::detail {

namespace {

/// This line marks no handle. But one is always a 64-bit ID, the atom for the
/// kind of its node's ID, a process ID and the bytes of a host ID.
class handle_finder final
  : public binary_wrapper<caf::serializer, caf::binary_serializer> {
public:
  handle_finder(caf::actor_system& sys, state_bytes& out,
                std::vector<handle_span>& handles,
                const std::function<void(caf::actor_id)>& before_handle)
    : binary_wrapper(sys, out),
      out_(&out),
      handles_(&handles),
      before_handle_(&before_handle) {}

  caf::error begin_object(uint16_t& type, std::string& name) override {
    starts.push_back(out_->size());
    return binary_wrapper::begin_object(type, name);
  }

  caf::error end_object() override {
    ++ends;
    return binary_wrapper::end_object();
  }

  /// Where the message and those within it begin, and how many have ended.
  std::vector<size_t> starts;
  size_t ends = 0;

protected:
  using binary_wrapper::apply_impl;

  caf::error apply_impl(uint64_t& x) override {
    constexpr auto node_kind = caf::node_id::default_data::class_id;
    constexpr size_t size = 2 * sizeof(uint64_t) + sizeof(uint32_t)
                            + caf::node_id::default_data::host_id_size;
    if (x == static_cast<uint64_t>(node_kind) && id_end_ == out_->size()) {
      handles_->push_back({id_end_ - sizeof x, size});
      (*before_handle_)(id_);
    }
    id_ = x;
    id_end_ = out_->size() + sizeof x;
    return binary_.apply(x);
  }

private:
  state_bytes* out_;
  std::vector<handle_span>* handles_;
  const std::function<void(caf::actor_id)>* before_handle_;
  /// The latest 64-bit number, and where it ends.
  uint64_t id_ = 0;
  size_t id_end_ = SIZE_MAX;
};

/// This line leaves out a nested message of an unknown type, and drops the
/// error. Only a reader can tell, when it expects a message where none begins.
class omission_finder final
  : public binary_wrapper<caf::deserializer, caf::binary_deserializer> {
public:
  /// Thrown, since an error would be dropped too.
  struct omission : std::exception {};

  omission_finder(caf::actor_system& sys, const state_bytes& bytes,
                  const std::vector<size_t>& starts)
    : binary_wrapper(sys, bytes), size_(bytes.size()), starts_(&starts) {}

  caf::error begin_object(uint16_t& type, std::string& name) override {
    if (next_ == starts_->size()
        || (*starts_)[next_++] != size_ - binary_.remaining())
      throw omission{};
    return binary_wrapper::begin_object(type, name);
  }

private:
  size_t size_;
  const std::vector<size_t>* starts_;
  size_t next_ = 0;
};

bool has_omission(caf::actor_system& sys, state_bytes bytes,
                  const std::vector<handle_span>& handles,
                  const std::vector<size_t>& starts) {
  // Another node's handle could only be read with a proxy.
  auto null_handle = write_place({sys.node(), 0});
  for (auto [offset, size] : handles)
    null_handle.copy(bytes.data() + offset, size);
  try {
    omission_finder source{sys, bytes, starts};
    std::ignore = caf::message{}.load(source);
    return false;
  } catch (const omission_finder::omission&) {
    return true;
  }
}

} // namespace

std::string
write_message(caf::actor_system& sys, const caf::message& x, state_bytes& out,
              std::vector<handle_span>& handles,
              const std::function<void(caf::actor_id)>& before_handle) {
  handle_finder sink{sys, out, handles, before_handle};
  if (auto problem = x.save(sink))
    return sys.render(problem);
  if (sink.ends < sink.starts.size()
      || has_omission(sys, out, handles, sink.starts))
    return "it holds a message or an error that CAF cannot write";
  return {};
}

caf::expected<caf::message> read_message(caf::actor_system& sys,
                                         std::string_view bytes) {
  caf::message x;
  without_proxies unit{sys};
  caf::binary_deserializer source{&unit, bytes.data(), bytes.size()};
  if (auto problem = x.load(source))
    return problem;
  if (source.remaining() > 0)
    return bytes_left_over();
  return caf::expected<caf::message>{std::move(x)};
}

std::string write_place(const actor_location& x) {
  state_bytes out;
  auto copy = x;
  std::ignore = caf::binary_serializer{nullptr, out}(copy.id, copy.node);
  return std::string{view_of(out)};
}

actor_location read_place(std::string_view bytes) {
  actor_location x;
  caf::binary_deserializer source{nullptr, bytes.data(), bytes.size()};
  return source(x.id, x.node) ? actor_location{} : x;
}

std::string type_names(caf::actor_system& sys, const caf::message& x) {
  std::string result;
  for (size_t i = 0; i < x.size(); ++i)
    result += (i == 0 ? "" : ", ") + sys.types().portable_name(x.type(i));
  return result;
}

} // namespace causal::detail
