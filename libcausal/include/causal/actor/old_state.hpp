#pragma once

#include "causal/common/error.hpp"
#include "causal/detail/compat/state_codec.hpp"

namespace causal {

/// The application's own number for the layout of an enrolled state.
enum class state_version : uint32_t {};

/// A state that was saved at an earlier version than the one enrolled now.
class old_state {
public:
  /// @private
  explicit old_state(const detail::saved_state& saved) : saved_(&saved) {}

  state_version version() const noexcept {
    return state_version{saved_->version};
  }

  /// Reads it as a `T`, which has the fields of that version under any name.
  template <class T>
  caf::expected<T> as() const {
    T result{};
    auto read = [&] { return detail::read_state(*saved_, result, false); };
    if (auto reason = detail::failure_of(read); !reason.empty())
      return detail::fail(errc::type_mismatch, "it cannot be read as "
                                                 + detail::readable_name<T>()
                                                 + ": " + reason);
    return caf::expected<T>{std::move(result)};
  }

private:
  const detail::saved_state* saved_;
};

} // namespace causal
