#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <type_traits>

namespace bench {

/// A copy of this process, which runs one function and ends with its parent.
/// The two can write to each other.
/// @pre This process has no other thread.
class twin {
public:
  explicit twin(const std::function<void(twin& parent)>& work);

  twin(const twin&) = delete;

  twin& operator=(const twin&) = delete;

  /// Hangs up, and waits for the copy to end.
  ~twin();

  template <class T>
  void send(const T& x) {
    static_assert(std::is_trivially_copyable_v<T>);
    write(&x, sizeof x);
  }

  /// @throws std::runtime_error if the other side has ended.
  template <class T>
  T receive() {
    T x;
    read(&x, sizeof x);
    return x;
  }

private:
  void write(const void* data, size_t size) const;

  void read(void* data, size_t size) const;

  int socket_ = -1;
  int child_ = 0;
};

/// Returns what `f` returns in a process of its own, where no earlier run has
/// left its mark on the heap.
template <class F>
auto isolated(F f) {
  twin child{[&f](twin& parent) { parent.send(f()); }};
  return child.receive<decltype(f())>();
}

/// The memory that this process has now, and the most that it has had.
int64_t resident_bytes();

int64_t peak_bytes();

/// The processor time that all threads of this process have used.
std::chrono::duration<double> cpu_time();

/// What the kernel has counted on the open TCP connections of this process.
uint64_t tcp_bytes_received();

} // namespace bench
