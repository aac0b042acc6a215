#pragma once

#include "causal/detail/compat/v1/description_sink.hpp"
#include "compat/type_recorder.hpp"

namespace causal::detail {

/// Translates the calls that CAF makes to a serializer into those of a
/// `type_recorder`.
class recording_serializer final : public description_sink {
public:
  using types = caf::span<const caf::type_id_t>;

  explicit recording_serializer(bool has_second_pass);

  /// Runs `pass`, which inspects the value again, in a human-readable format.
  /// An application need not support that, so it may fail or throw.
  void try_second_pass(const std::function<bool()>& pass);

  type_sink& labels() noexcept override { return recorder; }

  void note_type(std::string_view name) override;

  bool opaque(type_kind kind) override;

  bool begin_object(caf::type_id_t type, std::string_view name) override;
  bool begin_field(std::string_view name) override;
  bool begin_field(std::string_view name, bool is_present) override;
  bool begin_field(std::string_view name, types all, size_t index) override;
  bool begin_field(std::string_view name, bool is_present, types all,
                   size_t index) override;
  bool begin_tuple(size_t size) override;
  bool begin_sequence(size_t size) override;
  bool end_object() override;
  bool end_field() override { return end(); }
  bool end_tuple() override { return end(); }
  bool end_sequence() override { return end(); }

  using description_sink::value;

  bool value(uint8_t x) override;
  bool value(uint16_t x) override;
  bool value(std::byte x) override { return take(static_cast<uint8_t>(x)); }
  bool value(bool x) override { return take(x); }
  bool value(int8_t x) override { return take(x); }
  bool value(int16_t x) override { return take(x); }
  bool value(int32_t x) override { return take(x); }
  bool value(uint32_t x) override { return take(x); }
  bool value(int64_t x) override { return take(x); }
  bool value(uint64_t x) override { return take(x); }
  bool value(float x) override { return take(x); }
  bool value(double x) override { return take(x); }
  bool value(long double x) override { return take(x); }
  bool value(std::string_view x) override { return take(x); }
  bool value(const std::u16string& x) override { return take(x); }
  bool value(const std::u32string& x) override { return take(x); }
  bool value(caf::span<const std::byte>) override {
    return opaque(type_kind::bytes);
  }

  type_recorder recorder;

private:
  /// What one `begin_` call has opened.
  struct scope {
    enum class role : uint8_t {
      plain,
      /// The part of a message that lists the type IDs of its elements.
      message_frame,
      message_elements,
    };

    role is = role::plain;
    /// The recorder's depth before the call.
    size_t depth = 0;
  };

  template <class T>
  bool take(const T& x) {
    lacks_type_ = false;
    if (handle_depth_ == 0)
      recorder.value(x);
    return true;
  }

  bool is_in(scope::role x) const noexcept {
    return !scopes_.empty() && scopes_.back().is == x;
  }

  /// Returns false where there is nothing to record.
  bool begin(type_kind kind, std::string_view name = {});

  bool end();

  void begin_variant(types all, size_t index);

  std::vector<scope> scopes_;
  /// How many objects deep the inspection is within an actor handle.
  size_t handle_depth_ = 0;
  /// From the start of an error to its category.
  bool is_in_error_ = false;
  uint8_t error_code_ = 0;
  /// From the start of an alternative whose type has no name to its value.
  bool lacks_type_ = false;
};

} // namespace causal::detail
