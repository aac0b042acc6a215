#include "base/executor.hpp"

#include <catch2/catch.hpp>

#include <future>
#include <vector>

using namespace std::chrono_literals;

namespace {

std::thread plain_thread(std::function<void()> body) {
  return std::thread{std::move(body)};
}

} // namespace

TEST_CASE("an executor runs what is due by time, and then by arrival") {
  causal::detail::executor<> thread{plain_thread};
  std::vector<int> ran;
  std::promise<void> all_added;
  auto now = std::chrono::steady_clock::now();
  thread.post([&] { all_added.get_future().wait(); });
  thread.run_at(now + 1h, [&] { ran.push_back(0); });
  thread.run_at(now, [&] { thread.post([&] { ran.push_back(4); }); });
  thread.run_at(now - 1ms, [&] { ran.push_back(2); });
  thread.run_at(now - 1ms, [&] { ran.push_back(3); });
  thread.post([&] { ran.push_back(1); });
  all_added.set_value();
  thread.drain();
  CHECK(ran == std::vector{1, 2, 3, 4});
  CHECK_FALSE(thread.post([] {}));
}

TEST_CASE("an executor wakes for a task that is due before the others") {
  causal::detail::executor<> thread{plain_thread};
  std::promise<std::chrono::steady_clock::time_point> ran;
  auto due = std::chrono::steady_clock::now() + 5ms;
  thread.run_at(due + 1h, [] {});
  thread.run_at(due, [&] { ran.set_value(std::chrono::steady_clock::now()); });
  CHECK(ran.get_future().get() >= due);
}
