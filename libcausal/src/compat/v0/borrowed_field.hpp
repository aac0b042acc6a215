#pragma once

#include <caf/mailbox_element.hpp>

#include <array>
#include <cstdint>
#include <cstring>

namespace causal::detail {

/// The field of a waiting message that holds its mark: the address of its
/// `envelope_node`, as a number above zero.
///
/// On this line it is `stages`, a vector that only composed actors fill. While
/// that has no memory, nothing reads the third of its pointers, which says
/// where the memory ends.
struct borrowed_field {
  using content = caf::mailbox_element::forwarding_stack;

  /// Zero if the field is vacant, and below zero if CAF uses it.
  static int64_t mark_of(const caf::mailbox_element& x) noexcept {
    return word_of(x, 0) == 0 ? word_of(x, 2) : -1;
  }

  /// @pre CAF does not use the field.
  static void set_mark(caf::mailbox_element& x, int64_t mark) noexcept {
    pointers words{0, 0, mark};
    std::memcpy(static_cast<void*>(&x.stages), words.data(), sizeof words);
  }

  static content& of(caf::mailbox_element& x) noexcept { return x.stages; }

private:
  using pointers = std::array<int64_t, 3>;

  /// Copying all three would send them through the stack.
  static int64_t word_of(const caf::mailbox_element& x, size_t index) noexcept {
    int64_t word = 0;
    std::memcpy(&word,
                reinterpret_cast<const char*>(&x.stages) + index * sizeof word,
                sizeof word);
    return word;
  }

  static_assert(sizeof(content) == sizeof(pointers),
                "libcausal needs a 64-bit system, and no debug containers");
};

} // namespace causal::detail
