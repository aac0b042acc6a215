#pragma once

#include "causal/detail/compat/saved_state.hpp"
#include "causal/detail/compat/v1/description_sink.hpp"

#include <caf/all.hpp>

#include <string>

namespace causal::detail {

/// An inspector that passes each of CAF's calls on to `Target`.
template <class Base, class Target>
class forwarding_inspector : public Base {
public:
  template <class T>
  explicit forwarding_inspector(T& x) : target_(x) {}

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

private:
  shape_hash shape_;
};

struct state_writer final
  : state_inspector<caf::save_inspector_base<state_writer>,
                    caf::binary_serializer> {
  explicit state_writer(saved_state& out)
    : state_inspector(out.bytes), target(&out) {}

  saved_state* target;
};

struct state_reader final
  : state_inspector<caf::load_inspector_base<state_reader>,
                    caf::binary_deserializer> {
  explicit state_reader(const saved_state& in)
    : state_inspector(in.bytes), tables(in) {}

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
  add_handle(*f.target, x);
  return true;
}

inline bool inspect(state_writer& f, caf::message& x) {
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
  state_writer f{out};
  if (!f.apply(x))
    return f.failure();
  out.shape = f.shape().value();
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
