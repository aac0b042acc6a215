#pragma once

#include "clock/event_clock.hpp"
#include "cluster/session_protocol.hpp"
#include "cluster/trailer.hpp"
#include "services/snapshot/protocol/wave.hpp"
#include "services/termination/protocol/remote_work.hpp"
#include "services/timesync/protocol/timekeeper.hpp"

#include <algorithm>
#include <deque>

namespace test {

namespace lib = causal::detail;

// As in docs/formats.md. The services themselves need CAF.
constexpr lib::topic snapshot_topic{0};
constexpr lib::topic termination_topic{1};
constexpr lib::topic time_topic{3};

/// The decoders of one node, with no actors behind them.
class receiver final : private lib::session_protocol::listener,
                       private lib::wave::host,
                       private lib::timekeeper::host {
public:
  receiver() {
    talk_.start();
    wave_.add_link(link);
    keeper_.set_policy(
      lib::timekeeper::policy{causal::timesync_algorithm::berkeley, true, 2});
    keeper_.start_round({link});
  }

  ~receiver() { work_.lose(link, "is gone"); }

  /// Reads trailers, each after a byte with its size.
  void read(const uint8_t* next, size_t left) {
    while (left > 0) {
      auto size = std::min<size_t>(*next, left - 1);
      auto parts = lib::split_off_trailer(next + 1, size);
      if (parts.problem.empty() && parts.version == lib::wire_version)
        talk_.receive(parts.body, std::make_unique<load>(*this));
      else
        refusals.push_back(parts.problem);
      next += size + 1;
      left -= size + 1;
      catch_up();
    }
  }

  std::string name;
  size_t letters = 0;
  std::vector<causal::stamp> stamps;
  std::vector<std::string> refusals;

private:
  static constexpr lib::link_id link{1};

  using duration = std::chrono::nanoseconds;

  struct load final : lib::cargo {
    explicit load(receiver& owner) : self(&owner) {}

    void deliver(lib::envelope& env) override {
      self->clock_.receive(env.sent, {});
      if (!env.sent.empty())
        self->stamps.push_back(env.sent);
    }

    void refuse(const std::string& why) override {
      self->refusals.push_back(why);
    }

    size_t size() const noexcept override { return 0; }

    receiver* self;
  };

  struct task_queue final : lib::remote_work::host {
    void send(lib::link_id, const lib::byte_buffer&) override {}

    void post(std::function<void(lib::remote_work&)> task) override {
      tasks.push_back(std::move(task));
    }

    std::deque<std::function<void(lib::remote_work&)>> tasks;
  };

  /// Does what a node does between frames.
  void catch_up() {
    for (auto& tasks = queue_->tasks; !tasks.empty(); tasks.pop_front())
      tasks.front()(work_);
    if (std::exchange(must_drain_, false))
      wave_.drained({});
    if (std::exchange(must_finish_, false))
      wave_.finished({});
  }

  void on_up(const lib::greeting& x) override { name = x.card.name; }

  bool on_control_message(lib::topic about, lib::byte_reader& in) override {
    ++letters;
    if (about == snapshot_topic)
      return wave_.receive(link, in);
    return about == time_topic ? keeper_.receive(link, in)
                               : work_.receive(link, in);
  }

  bool on_stamped(lib::envelope& env, lib::byte_reader& notes) override {
    while (notes.remaining() > 0) {
      auto about = notes.up_to(lib::topic{lib::topic_count - 1});
      auto bytes = notes.bytes();
      if (lib::byte_reader note{bytes}; about == termination_topic)
        env.share = work_.arrive(link, note);
    }
    return notes.ok();
  }

  void open_cut(duration) override { must_drain_ = true; }

  void seal_cut(lib::wave::serials) override { must_finish_ = true; }

  void close_cut() override { must_drain_ = must_finish_ = false; }

  lib::stream_id new_stream() override { return lib::stream_id{++streams_}; }

  causal::wall_time raw_now() override { return {}; }

  duration uptime() override { return {}; }

  duration target() override { return {}; }

  void transmit(const lib::byte_buffer&, bool) override {}

  void send(lib::link_id, const lib::byte_buffer&) override {}

  void on_open() override {}

  void on_down(const std::string&) override {}

  void on_complete(std::vector<lib::byte_buffer>) override {}

  void on_failed(lib::wave_failure) override {}

  void on_spoiled() override {}

  void on_offset(lib::link_id, lib::clock_offset) override {}

  uint64_t streams_ = 0;
  bool must_drain_ = false;
  bool must_finish_ = false;
  lib::session_protocol talk_{*this, {}, 1};
  lib::event_clock clock_{{causal::origin_id{1}, 1}, lib::clock_mode::hybrid};
  lib::wave wave_{*this, causal::origin_id{1}};
  lib::timekeeper keeper_{*this};
  std::shared_ptr<task_queue> queue_ = std::make_shared<task_queue>();
  lib::remote_work work_{queue_, causal::origin_id{1}};
};

} // namespace test
