#pragma once

#include <local_nodes/reserved_port.hpp>

#include <atomic>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace test {

/// Stands between two nodes on loopback, and shows a test the frames that go to
/// the one that listens. It carries one connection at a time.
class wiretap {
public:
  /// One of CAF's frames.
  struct frame {
    /// Tells whether it is between two actors, and not the plugin's own.
    bool is_for_actor() const;

    /// The size of what the plugin has added.
    size_t trailer_size() const;

    /// Tells whether it is the hello that is meant for nodes of wire version 1.
    bool is_legacy_hello() const;

    /// Applied to all frames, makes the sender look like a node of wire version
    /// 1: only its legacy hello is left with a trailer.
    void downgrade();

    /// Does what a node of wire version 1 does to a frame that it passes on
    /// from or to a connection without TLS.
    void remove_legacy_flag();

    std::vector<uint8_t> header;
    std::vector<uint8_t> payload;
  };

  explicit wiretap(uint16_t server_port);

  ~wiretap();

  uint16_t port() const noexcept { return port_.number(); }

  std::string address() const { return port_.address(); }

  /// From now on, `f` may read and change each frame, on another thread.
  void watch(std::function<void(frame&)> f);

  /// Closes the present connection.
  void cut() { must_cut_ = true; }

private:
  void run();

  void carry(int client, int server);

  /// Passes on the whole frames at the start of `bytes`.
  void forward(std::vector<uint8_t>& bytes, int server);

  local_nodes::reserved_port port_;
  uint16_t server_port_;
  std::mutex mutex_;
  std::function<void(frame&)> watcher_;
  std::atomic<bool> must_cut_ = false;
  std::atomic<bool> must_stop_ = false;
  std::thread thread_;
};

} // namespace test
