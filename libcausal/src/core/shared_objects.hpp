#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <mutex>
#include <type_traits>
#include <vector>

namespace causal::detail {

/// Holds at most one object of each type. Thread-safe, and takes no lock once
/// the object is made.
class shared_objects {
public:
  /// In the whole process. Asking for one more throws `std::out_of_range`.
  static constexpr size_t max_types = 128;

  shared_objects() = default;

  shared_objects(const shared_objects&) = delete;
  shared_objects& operator=(const shared_objects&) = delete;

  /// An object may use those that were made before it.
  ~shared_objects() {
    while (!owned_.empty())
      owned_.pop_back();
  }

  /// Makes the object on first use, from `argument` if `T` takes one.
  template <class T, class Argument>
  T& get([[maybe_unused]] Argument& argument) {
    static const auto index = next_index();
    auto& slot = slots_.at(index);
    if (slot == nullptr) {
      std::lock_guard lock{mutex_};
      if (slot == nullptr) {
        if constexpr (std::is_default_constructible_v<T>)
          owned_.push_back(std::make_shared<T>());
        else
          owned_.push_back(std::make_shared<T>(argument));
        slot = owned_.back().get();
      }
    }
    return *static_cast<T*>(slot.load());
  }

private:
  static size_t next_index() noexcept {
    static std::atomic<size_t> count = 0;
    return count++;
  }

  std::array<std::atomic<void*>, max_types> slots_{};

  /// Recursive, since a constructor may ask for another object.
  std::recursive_mutex mutex_;
  std::vector<std::shared_ptr<void>> owned_;
};

} // namespace causal::detail
