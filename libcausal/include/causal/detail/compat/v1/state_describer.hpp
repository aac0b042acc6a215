#pragma once

#include "causal/detail/compat/v1/state_codec.hpp"

namespace causal::detail {

template <class T>
inline constexpr bool is_plain_value
  = std::is_arithmetic_v<
      T> || std::is_same_v<T, std::byte> || std::is_same_v<T, std::string>;

/// Passes a state to a `description_sink`, and adds what only the static types
/// tell: the names of types and enumerators, units of time, and fallbacks.
template <bool IsTextual>
class state_describer final
  : public forwarding_inspector<
      caf::save_inspector_base<state_describer<IsTextual>>, description_sink&> {
public:
  using super = forwarding_inspector<caf::save_inspector_base<state_describer>,
                                     description_sink&>;

  explicit state_describer(description_sink& sink) : super(sink) {}

  /// Serves the types whose `inspect` is not a template. They stay opaque.
  operator caf::binary_serializer&() noexcept {
    unused_.clear();
    binary_.seek(0);
    return binary_;
  }

  static constexpr bool has_human_readable_format() noexcept {
    return IsTextual;
  }

  template <class T>
  auto object(T& x) {
    this->target_.note_type(readable_name<std::remove_const_t<T>>());
    return super::object(x);
  }

  /// CAF leaves out a field that equals its fallback.
  template <class T, class U>
  struct field_with_fallback : super::template field_with_fallback_t<T, U> {
    bool operator()(state_describer& f) {
      if (!super::template field_with_fallback_t<T, U>::operator()(f))
        return false;
      if (!IsTextual && !(*this->val != this->fallback))
        f.label_fallback(*this->val);
      return true;
    }

    template <class Predicate>
    field_with_fallback&& invariant(Predicate&&) && {
      return std::move(*this);
    }
  };

  template <class T>
  struct plain_field : super::template field_t<T> {
    template <class U>
    auto fallback(U value) && {
      return field_with_fallback<T, U>{
        {this->field_name, this->val, std::move(value)}};
    }

    template <class Predicate>
    plain_field&& invariant(Predicate&&) && {
      return std::move(*this);
    }
  };

  using super::field;

  template <class T>
  static auto field(std::string_view name, T& x) {
    return plain_field<T>{{name, std::addressof(x)}};
  }

  /// For a list of numbers or strings, one element describes them all.
  template <class T>
  bool list(const T& xs) {
    using element = typename T::value_type;
    if constexpr (is_plain_value<element>)
      return this->begin_sequence(xs.size())
             && (xs.size() == 0 || this->value(element{}))
             && this->end_sequence();
    else
      return super::list(xs);
  }

  template <class T, class = std::enable_if_t<std::is_enum_v<T>>>
  bool builtin_inspect(T& x) {
    auto leaves = labels().leaves();
    if (!caf::detail::save(*this, x, default_access<T>{}))
      return false;
    if (!IsTextual && labels().leaves() == leaves + 1)
      labels().label_enumerator(enumerators_of<T>(), static_cast<int64_t>(x));
    return true;
  }

  template <class Rep, class Period>
  bool builtin_inspect(std::chrono::duration<Rep, Period>& x) {
    auto result = this->apply(x.count());
    labels().label_unit(x);
    return result;
  }

  template <class Duration>
  bool builtin_inspect(
    std::chrono::time_point<std::chrono::system_clock, Duration>& x) {
    auto since = x.time_since_epoch();
    return builtin_inspect(since);
  }

  bool begin_object(caf::type_id_t type, std::string_view) {
    return this->target_.begin_object(type, {});
  }

  bool opaque(type_kind kind) { return this->target_.opaque(kind); }

private:
  type_sink& labels() noexcept { return this->target_.labels(); }

  template <class T>
  void label_fallback([[maybe_unused]] const T& x) {
    if constexpr (is_plain_value<T>) {
      labels().label_fallback(caf::deep_to_string(x));
    } else if constexpr (std::is_enum_v<T>) {
      const auto& names = enumerators_of<T>();
      if (auto index = static_cast<size_t>(x); index < names.size())
        labels().label_fallback(names[index]);
    }
  }

  state_bytes unused_;
  caf::binary_serializer binary_{unused_};
};

template <bool IsTextual>
bool inspect(state_describer<IsTextual>& f, caf::strong_actor_ptr&) {
  return f.opaque(type_kind::handle);
}

/// A nested message has a description of its own.
template <bool IsTextual>
bool inspect(state_describer<IsTextual>& f, caf::message&) {
  return f.opaque(type_kind::message);
}

/// Inspects one value, tells the sink its parts, and returns false on failure.
using type_walk = std::function<bool(description_sink&)>;

/// Returns the encoded description that two walks over one value give.
std::string describe_walks(const type_walk& binary, const type_walk& textual);

/// Returns the encoded description of `x`.
template <class T>
std::string describe_state(const T& x) {
  return describe_walks(
    [&x](description_sink& to) { return state_describer<false>{to}.apply(x); },
    [&x](description_sink& to) { return state_describer<true>{to}.apply(x); });
}

/// Returns a walk that reads `in` into `x`.
template <class T>
type_walk reading_walk(const saved_state& in, T& x) {
  return [&in, &x](description_sink& to) {
    state_reader f{in};
    f.trace = &to;
    return f.apply(x);
  };
}

} // namespace causal::detail
