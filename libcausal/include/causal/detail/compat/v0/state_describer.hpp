#pragma once

#include "causal/detail/compat/type_recorder.hpp"
#include "causal/detail/compat/v0/state_codec.hpp"

namespace causal::detail {

/// Writes or reads a state, and tells a `type_recorder` what it meets.
///
/// Fields have no names on this line, and one may be moved into a struct of its
/// own without harm. So structs and tuples are no parts of the description:
/// their values are numbered within the list's element, the optional or the
/// alternative that they are in.
template <class Binary>
class state_describer final
  : public state_inspector<state_describer<Binary>, Binary> {
public:
  using super = state_inspector<state_describer, Binary>;

  template <class Bytes>
  state_describer(Bytes& bytes, const saved_state& source)
    : super(nullptr, bytes), tables_(source) {
    recorder.open(type_kind::object);
  }

  template <class T>
  caf::error apply(T& x) {
    if (is_muted_)
      return super::apply(x);
    auto depth = recorder.depth();
    if (recorder.is_in_list())
      recorder.open(type_kind::object);
    auto result = describe(x);
    while (recorder.depth() > depth)
      recorder.close();
    return result;
  }

  /// Stands for a handle or a nested message, which are not in the bytes.
  template <class T>
  caf::error opaque(type_kind kind, [[maybe_unused]] T& x) {
    recorder.leaf(kind);
    if constexpr (Binary::writes_state)
      return tables_.next(x) ? caf::error{} : caf::sec::end_of_stream;
    else
      return {};
  }

  caf::error begin_sequence(size_t& size) override {
    if (!is_muted_)
      recorder.open(type_kind::list);
    return super::begin_sequence(size);
  }

  caf::error end_sequence() override {
    if (!is_muted_ && recorder.is_in_list())
      recorder.close();
    return super::end_sequence();
  }

  caf::error apply_raw(size_t size, void* data) override {
    if (!is_muted_)
      recorder.leaf(type_kind::bytes);
    return super::apply_raw(size, data);
  }

  type_recorder recorder;

private:
  template <class T>
  caf::error describe(T& x) {
    if constexpr (
      std::is_arithmetic_v<
        T> || std::is_same_v<T, std::string> || std::is_same_v<T, std::u16string> || std::is_same_v<T, std::u32string>) {
      auto result = apply_muted(x);
      if (std::exchange(skips_leaf_, false))
        return result;
      if constexpr (Binary::reads_state)
        recorder.value(x);
      else
        recorder.leaf(kind_of<T>());
      return result;
    } else if constexpr (std::is_enum_v<T>) {
      return describe_enum(x);
    } else {
      if constexpr (caf::detail::is_inspectable<state_describer, T>::value)
        recorder.note_type(readable_name<T>());
      return super::apply(x);
    }
  }

  template <class T>
  caf::error describe_enum(T& x) {
    auto leaves = recorder.leaves();
    auto result = super::apply(x);
    if constexpr (Binary::reads_state && !std::is_same_v<T, caf::atom_value>) {
      // A `to_string` need not expect a value that has no enumerator.
      [[maybe_unused]] auto may_print
        = recorder.leaves() == leaves + 1
          && recorder.label_enumerator(enumerators_of<T>(),
                                       static_cast<int64_t>(x));
      if constexpr (caf::detail::has_to_string<T>::value)
        if (may_print)
          recorder.label_name(to_string(x));
    }
    return result;
  }

  caf::error describe(caf::message& x) { return opaque(type_kind::message, x); }

  caf::error describe(std::vector<bool>& xs) {
    recorder.open(type_kind::list);
    recorder.leaf(type_kind::boolean);
    return apply_muted(xs);
  }

  template <class Rep, class Period>
  caf::error describe(std::chrono::duration<Rep, Period>& x) {
    auto result = super::apply(x);
    if constexpr (Binary::reads_state)
      recorder.label_unit(x);
    return result;
  }

  template <class Clock, class Duration>
  caf::error describe(std::chrono::time_point<Clock, Duration>& x) {
    auto result = super::apply(x);
    if constexpr (Binary::reads_state)
      recorder.label_unit(x.time_since_epoch());
    return result;
  }

  template <class T>
  caf::error describe(caf::optional<T>& x) {
    return enclose(type_kind::optional, x);
  }

  template <class... Ts>
  caf::error describe(caf::variant<Ts...>& x) {
    return enclose(type_kind::variant, x);
  }

  template <class... Ts>
  caf::error describe(caf::variant_reader<caf::variant<Ts...>>& x) {
    return enclose_alternative<Ts...>(x);
  }

  template <class... Ts>
  caf::error describe(caf::variant_writer<caf::variant<Ts...>>& x) {
    return enclose_alternative<Ts...>(x);
  }

  /// Leaves out the flag or the index with which CAF begins.
  template <class T>
  caf::error enclose(type_kind kind, T& x) {
    recorder.open(kind);
    skips_leaf_ = true;
    return super::apply(x);
  }

  template <class... Ts, class Helper>
  caf::error enclose_alternative(Helper& x) {
    // CAF would throw.
    if (x.type_tag >= sizeof...(Ts))
      return caf::sec::unknown_type;
    const std::string* names[] = {&readable_name<Ts>()...};
    recorder.open_alternative(x.type_tag, *names[x.type_tag]);
    return super::apply(x);
  }

  template <class T>
  caf::error apply_muted(T& x) {
    is_muted_ = true;
    auto result = super::apply(x);
    is_muted_ = false;
    return result;
  }

  side_table_reader tables_;
  /// Within a value that CAF writes by way of others.
  bool is_muted_ = false;
  bool skips_leaf_ = false;
};

template <class Binary>
caf::error inspect(state_describer<Binary>& f, caf::strong_actor_ptr& x) {
  return f.opaque(type_kind::handle, x);
}

/// Returns the encoded description of `x`.
template <class T>
std::string describe_state([[maybe_unused]] const T& x) {
  saved_state unused;
  state_describer<caf::binary_serializer> f{unused.bytes, unused};
  if constexpr (is_state<T>)
    std::ignore = f(const_cast<T&>(x));
  return encode(f.recorder.finish());
}

/// Reads `in` into `x`, and tells what the reader has met.
template <class T>
reading trace_state(const saved_state& in, [[maybe_unused]] T& x) {
  state_describer<caf::binary_deserializer> f{in.bytes, in};
  auto has_failed = true;
  if constexpr (is_state<T>)
    has_failed = static_cast<bool>(f(x));
  return f.recorder.finish_reading(has_failed);
}

} // namespace causal::detail
