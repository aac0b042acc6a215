#pragma once

#include "causal/detail/compat/type_sink.hpp"
#include "causal/detail/compat/v0/state_codec.hpp"

namespace causal::detail {

/// Writes or reads a state, and tells a `type_sink` what it meets.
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
  state_describer(type_sink& sink, Bytes&& bytes, const saved_state& source)
    : super(nullptr, bytes), sink_(&sink), tables_(source) {
    sink_->open(type_kind::object);
  }

  template <class T>
  caf::error apply(T& x) {
    // Nobody needs the bytes.
    if constexpr (Binary::reads_state) {
      this->binary_.buf().clear();
      this->binary_.seek(0);
    }
    if (is_muted_)
      return super::apply(x);
    auto depth = sink_->depth();
    if (sink_->is_in_list())
      sink_->open(type_kind::object);
    auto result = describe(x);
    while (sink_->depth() > depth)
      sink_->close();
    return result;
  }

  /// Stands for a handle or a nested message, which are not in the bytes.
  template <class T>
  caf::error opaque(type_kind kind, [[maybe_unused]] T& x) {
    sink_->leaf(kind);
    if constexpr (Binary::writes_state)
      return tables_.next(x) ? caf::error{} : caf::sec::end_of_stream;
    else
      return {};
  }

  caf::error begin_sequence(size_t& size) override {
    if (!is_muted_)
      sink_->open(type_kind::list);
    return super::begin_sequence(size);
  }

  caf::error end_sequence() override {
    if (!is_muted_ && sink_->is_in_list())
      sink_->close();
    return super::end_sequence();
  }

  caf::error apply_raw(size_t size, void* data) override {
    if (!is_muted_)
      sink_->leaf(type_kind::bytes);
    return super::apply_raw(size, data);
  }

private:
  template <class T>
  caf::error describe(T& x) {
    if constexpr (
      std::is_arithmetic_v<
        T> || std::is_same_v<T, std::string> || std::is_same_v<T, std::u16string> || std::is_same_v<T, std::u32string>) {
      auto result = apply_muted(x);
      if (std::exchange(skips_leaf_, false))
        return result;
      if constexpr (Binary::reads_state && std::is_integral_v<T>)
        sink_->leaf(kind_of<T>(), static_cast<int64_t>(x));
      else if constexpr (Binary::reads_state && std::is_floating_point_v<T>)
        sink_->leaf(kind_of<T>(), bits_of(static_cast<double>(x)));
      else
        sink_->leaf(kind_of<T>());
      return result;
    } else if constexpr (std::is_enum_v<T>) {
      return describe_enum(x);
    } else {
      if constexpr (caf::detail::is_inspectable<state_describer, T>::value)
        sink_->note_type(readable_name<T>());
      return super::apply(x);
    }
  }

  template <class T>
  caf::error describe_enum(T& x) {
    auto leaves = sink_->leaves();
    auto result = super::apply(x);
    if constexpr (Binary::reads_state && !std::is_same_v<T, caf::atom_value>) {
      // A `to_string` need not expect a value that has no enumerator.
      [[maybe_unused]] auto may_print
        = sink_->leaves() == leaves + 1
          && sink_->label_enumerator(enumerators_of<T>(),
                                     static_cast<int64_t>(x));
      if constexpr (caf::detail::has_to_string<T>::value)
        if (may_print)
          sink_->label_name(to_string(x));
    }
    return result;
  }

  caf::error describe(caf::message& x) { return opaque(type_kind::message, x); }

  caf::error describe(std::vector<bool>& xs) {
    sink_->open(type_kind::list);
    sink_->leaf(type_kind::boolean);
    return apply_muted(xs);
  }

  template <class Rep, class Period>
  caf::error describe(std::chrono::duration<Rep, Period>& x) {
    auto result = super::apply(x);
    if constexpr (Binary::reads_state)
      sink_->label_unit(x);
    return result;
  }

  template <class Clock, class Duration>
  caf::error describe(std::chrono::time_point<Clock, Duration>& x) {
    auto result = super::apply(x);
    if constexpr (Binary::reads_state)
      sink_->label_unit(x.time_since_epoch());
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
    sink_->open(kind);
    skips_leaf_ = true;
    return super::apply(x);
  }

  template <class... Ts, class Helper>
  caf::error enclose_alternative(Helper& x) {
    // CAF would throw.
    if (x.type_tag >= sizeof...(Ts))
      return caf::sec::unknown_type;
    const std::string* names[] = {&readable_name<Ts>()...};
    sink_->open_alternative(x.type_tag, *names[x.type_tag]);
    return super::apply(x);
  }

  template <class T>
  caf::error apply_muted(T& x) {
    is_muted_ = true;
    auto result = super::apply(x);
    is_muted_ = false;
    return result;
  }

  type_sink* sink_;
  side_table_reader tables_;
  /// Set within a value that CAF writes as several, such as a string.
  bool is_muted_ = false;
  /// Set while the next value is the flag or index that `enclose` leaves out.
  bool skips_leaf_ = false;
};

template <class Binary>
caf::error inspect(state_describer<Binary>& f, caf::strong_actor_ptr& x) {
  return f.opaque(type_kind::handle, x);
}

/// Inspects one value, tells the sink its parts, and returns false on failure.
using type_walk = std::function<bool(type_sink&)>;

/// Returns the encoded description that `walk` gives.
std::string describe_walk(const type_walk& walk);

/// Returns the encoded description of `x`.
template <class T>
std::string describe_state([[maybe_unused]] const T& x) {
  return describe_walk([&](type_sink& to) {
    state_bytes bytes;
    saved_state unused;
    state_describer<caf::binary_serializer> f{to, bytes, unused};
    if constexpr (is_state<T>)
      return !f(const_cast<T&>(x));
    else
      return false;
  });
}

/// Returns a walk that reads `in` into `x`.
template <class T>
type_walk reading_walk(const saved_state& in, [[maybe_unused]] T& x) {
  return [&](type_sink& to) {
    auto bytes = caf::make_span(in.bytes.data(), in.bytes.size());
    state_describer<caf::binary_deserializer> f{to, caf::as_bytes(bytes), in};
    if constexpr (is_state<T>)
      return !f(x);
    else
      return false;
  };
}

} // namespace causal::detail
