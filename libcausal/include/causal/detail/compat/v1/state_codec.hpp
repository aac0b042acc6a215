#pragma once

#include "causal/detail/base/one_copy.hpp"
#include "causal/detail/compat/ownership_check.hpp"
#include "causal/detail/compat/saved_state.hpp"
#include "causal/detail/compat/state_buffer.hpp"
#include "causal/detail/compat/v1/description_sink.hpp"

#include <caf/all.hpp>

#include <string>

namespace causal::detail {

/// An inspector that passes each of CAF's calls on to `Target`.
template <class Base, class Target>
class forwarding_inspector : public Base {
public:
  template <class... Ts>
  explicit forwarding_inspector(Ts&&... xs)
    : target_(std::forward<Ts>(xs)...) {}

#define CAUSAL_FORWARD(name)                                                   \
  template <class... Ts>                                                       \
  bool name(Ts&&... xs) {                                                      \
    if constexpr (Base::is_loading)                                            \
      if (trace != nullptr)                                                    \
        trace->name(xs...);                                                    \
    return target_.name(std::forward<Ts>(xs)...);                              \
  }

  CAUSAL_FORWARD(begin_object)
  CAUSAL_FORWARD(end_object)
  CAUSAL_FORWARD(begin_field)
  CAUSAL_FORWARD(end_field)
  CAUSAL_FORWARD(begin_tuple)
  CAUSAL_FORWARD(end_tuple)
  CAUSAL_FORWARD(begin_key_value_pair)
  CAUSAL_FORWARD(end_key_value_pair)
  CAUSAL_FORWARD(begin_sequence)
  CAUSAL_FORWARD(end_sequence)
  CAUSAL_FORWARD(begin_associative_array)
  CAUSAL_FORWARD(end_associative_array)
  CAUSAL_FORWARD(value)

#undef CAUSAL_FORWARD

  /// If set, a reader tells it of each step.
  description_sink* trace = nullptr;

protected:
  Target target_;
};

/// Walks a value itself, so that handles and messages reach the overloads
/// below, and leaves the numbers and strings to `Binary`.
template <class Base, class Binary>
class state_inspector : public forwarding_inspector<Base, Binary> {
public:
  using forwarding_inspector<Base, Binary>::forwarding_inspector;

  /// Serves the types whose `inspect` is not a template.
  operator Binary&() noexcept { return this->target_; }

  static constexpr bool has_human_readable_format() noexcept { return false; }

  /// Says why inspecting has failed.
  std::string failure() const {
    if (const auto& own = this->get_error())
      return to_string(own);
    const auto& inner = this->target_.get_error();
    return inner ? to_string(inner) : "its inspect function returned false";
  }

  const shape_hash& shape() const noexcept { return shape_; }

  template <class... Ts>
  bool begin_field(std::string_view name, Ts&&... xs) {
    shape_.add(name);
    auto result = this->target_.begin_field(name, xs...);
    if constexpr (Base::is_loading)
      if (this->trace != nullptr)
        this->trace->begin_field(name, xs...);
    return result;
  }

  template <class T>
  bool value(T&& x) {
    shape_.template add<std::decay_t<T>>();
    auto result = this->target_.value(x);
    if constexpr (Base::is_loading)
      if (this->trace != nullptr)
        this->trace->value(std::as_const(x));
    return result;
  }

  bool fetch_next_object_type(caf::type_id_t& type) {
    return this->target_.fetch_next_object_type(type);
  }

protected:
  shape_hash shape_;
};

/// The way in which CAF would save a `T` if the inspector had no say.
template <class T>
using default_access
  = decltype(caf::inspect_access_type<caf::binary_serializer, T>());

class state_writer final
  : public state_inspector<caf::save_inspector_base<state_writer>,
                           caf::binary_serializer> {
public:
  state_writer(saved_state& out, state_buffer& bytes)
    : state_inspector(bytes.tail()), target(&out), bytes_(&bytes) {}

  state_writer(const state_writer&) = delete;

  state_writer& operator=(const state_writer&) = delete;

  ~state_writer() { innermost_ = outer_; }

  operator caf::binary_serializer&() {
    owner.visit_unknown();
    bytes_->make_room(target_);
    return target_;
  }

  /// CAF brings each value here that it does not take to `value`.
  template <class T>
  bool builtin_inspect(T& x) {
    auto outer = owner.enter(x);
    auto result = caf::detail::save(*this, x, default_access<T>{});
    owner.leave(outer);
    return result;
  }

  template <class T>
  static auto field(std::string_view name, T& x) {
    innermost_->owner.visit(x);
    return caf::save_inspector::field(name, x);
  }

  template <class Get, class Set, class... Ts>
  static auto field(std::string_view name, Get get, Set&& set, Ts&&... xs) {
    innermost_->owner.visit_unknown();
    return caf::save_inspector::field(
      name, std::move(get), std::forward<Set>(set), std::forward<Ts>(xs)...);
  }

  bool begin_sequence(size_t size) {
    owner.visit_unknown();
    bytes_->make_room(target_);
    return target_.begin_sequence(size);
  }

  bool begin_associative_array(size_t size) { return begin_sequence(size); }

  template <class T>
  bool value(T&& x) {
    using type = std::decay_t<T>;
    // A view's bytes lie elsewhere.
    if constexpr (
      !std::is_arithmetic_v<
        type> && !std::is_enum_v<type> && std::is_trivially_copyable_v<type>)
      owner.visit_unknown();
    else
      owner.visit(x);
    if constexpr (is_any_of<type, std::string, std::string_view>) {
      if (x.size() >= state_buffer::batch_size) {
        shape_.add<type>();
        auto result = target_.begin_sequence(x.size());
        bytes_->append(target_, x);
        return result;
      }
    }
    bytes_->make_room(target_);
    return state_inspector::value(x);
  }

  saved_state* target;
  ownership_check owner;

private:
  /// CAF's `field` is static, and programs may call it so.
  CAUSAL_ONE_COPY static inline thread_local state_writer* innermost_ = nullptr;

  state_buffer* bytes_;
  state_writer* outer_ = std::exchange(innermost_, this);
};

struct state_reader final
  : state_inspector<caf::load_inspector_base<state_reader>,
                    caf::binary_deserializer> {
  explicit state_reader(const saved_state& in)
    : state_inspector(static_cast<const void*>(in.bytes.data()),
                      in.bytes.size()),
      tables(in) {}

  using state_inspector::list;

  /// A vector that grew by doubling would for a moment be there twice.
  template <class T, class Allocator>
  bool list(std::vector<T, Allocator>& xs) {
    xs.clear();
    auto rest = target_.remainder();
    caf::binary_deserializer ahead{rest};
    if (size_t size = 0; ahead.begin_sequence(size))
      xs.reserve(std::min(size, ahead.remaining()));
    return state_inspector::list(xs);
  }

  /// The handles of actors that have gone all read as null, so keys may clash.
  /// CAF would refuse the map.
  template <class Map>
  bool map(Map& xs) {
    xs.clear();
    size_t size = 0;
    if (!begin_associative_array(size))
      return false;
    for (; size > 0; --size) {
      typename Map::key_type key{};
      typename Map::mapped_type mapped{};
      if (!(begin_key_value_pair() && caf::detail::load(*this, key)
            && caf::detail::load(*this, mapped) && end_key_value_pair()))
        return false;
      xs.emplace(std::move(key), std::move(mapped));
    }
    return end_associative_array();
  }

  side_table_reader tables;
};

inline bool inspect(state_writer& f, caf::strong_actor_ptr& x) {
  f.owner.visit(x);
  add_handle(*f.target, x);
  return true;
}

inline bool inspect(state_writer& f, caf::message& x) {
  f.owner.visit(x);
  f.target->messages.push_back(x);
  return true;
}

inline bool inspect(state_reader& f, caf::strong_actor_ptr& x) {
  if (f.trace != nullptr)
    f.trace->opaque(type_kind::handle);
  return f.tables.next(x);
}

inline bool inspect(state_reader& f, caf::message& x) {
  if (f.trace != nullptr)
    f.trace->opaque(type_kind::message);
  return f.tables.next(x);
}

/// Returns why `x` cannot be saved, or an empty string.
template <class T>
std::string write_state(const T& x, saved_state& out) {
  state_buffer bytes;
  state_writer f{out, bytes};
  if (!f.apply(x))
    return f.failure();
  out.bytes = bytes.finish();
  out.shape = f.shape().value();
  out.is_self_contained = f.owner.is_self_contained();
  return {};
}

/// Returns why `x` cannot be loaded, or an empty string.
template <class T>
std::string read_state(const saved_state& in, T& x, bool check_shape = true) {
  state_reader f{in};
  if (!f.apply(x))
    return f.failure();
  return f.tables.mismatch(
    static_cast<caf::binary_deserializer&>(f).remaining(),
    check_shape ? &f.shape() : nullptr);
}

} // namespace causal::detail
