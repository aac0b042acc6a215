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
  : public caf::save_inspector_base<state_describer<IsTextual>> {
public:
  using super = caf::save_inspector_base<state_describer>;

  explicit state_describer(description_sink& sink) : sink_(&sink) {}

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
    sink_->note_type(readable_name<std::remove_const_t<T>>());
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

  /// One number or string tells as much as all.
  template <class T>
  bool list(const T& xs) {
    using element = typename T::value_type;
    if constexpr (is_plain_value<element>)
      return begin_sequence(xs.size()) && (xs.size() == 0 || value(element{}))
             && end_sequence();
    else
      return super::list(xs);
  }

  template <class T, class = std::enable_if_t<std::is_enum_v<T>>>
  bool builtin_inspect(T& x) {
    auto leaves = sink_->recorder.leaves();
    if (!caf::detail::save(*this, x,
                           caf::inspect_access_type<state_writer, T>()))
      return false;
    if (!IsTextual && sink_->recorder.leaves() == leaves + 1)
      sink_->recorder.label_enumerator(enumerators_of<T>(),
                                       static_cast<int64_t>(x));
    return true;
  }

  template <class Rep, class Period>
  bool builtin_inspect(std::chrono::duration<Rep, Period>& x) {
    auto result = this->apply(x.count());
    sink_->recorder.label_unit(x);
    return result;
  }

  template <class Duration>
  bool builtin_inspect(
    std::chrono::time_point<std::chrono::system_clock, Duration>& x) {
    auto since = x.time_since_epoch();
    return builtin_inspect(since);
  }

  bool begin_object(caf::type_id_t type, std::string_view) {
    return sink_->begin_object(type, {});
  }

  bool opaque(type_kind kind) { return sink_->opaque(kind); }

#define CAUSAL_FORWARD(name)                                                   \
  template <class... Ts>                                                       \
  bool name(Ts&&... xs) {                                                      \
    return sink_->name(std::forward<Ts>(xs)...);                               \
  }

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

private:
  template <class T>
  void label_fallback([[maybe_unused]] const T& x) {
    constexpr auto what = type_label::aspect::fallback;
    if constexpr (is_plain_value<T>) {
      sink_->recorder.label(what, 0, caf::deep_to_string(x));
    } else if constexpr (std::is_enum_v<T>) {
      const auto& names = enumerators_of<T>();
      if (auto index = static_cast<size_t>(x); index < names.size())
        sink_->recorder.label(what, 0, names[index]);
    }
  }

  description_sink* sink_;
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

/// Returns the encoded description of `x`.
template <class T>
std::string describe_state(const T& x) {
  description_sink sink{true};
  if (state_describer<false>{sink}.apply(x))
    sink.try_second_pass([&] { return state_describer<true>{sink}.apply(x); });
  return encode(sink.recorder.finish());
}

/// Reads `in` into `x`, and tells what the reader has met.
template <class T>
reading trace_state(const saved_state& in, T& x) {
  description_sink sink{false};
  state_reader f{in};
  f.trace = &sink;
  auto has_failed = !f.apply(x);
  return sink.recorder.finish_reading(has_failed);
}

} // namespace causal::detail
