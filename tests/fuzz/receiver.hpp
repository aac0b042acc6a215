#pragma once

#include "clock/event_clock.hpp"
#include "cluster/piggyback_reader.hpp"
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
    protocol_.start();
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
      if (!parts.problem.empty())
        refusals.push_back(parts.problem);
      else if (parts.version != lib::wire_version)
        protocol_.receive_other_version(parts.version, parts.body);
      else
        protocol_.receive(parts.body, std::make_unique<payload>(*this));
      next += size + 1;
      left -= size + 1;
      catch_up();
    }
  }

  std::string name;
  std::set<lib::topic> topics;
  /// Why the node as a whole is refused, if it is.
  std::string node_refusal;
  size_t control_messages = 0;
  std::vector<causal::stamp> stamps;
  std::vector<std::string> refusals;

private:
  static constexpr lib::link_id link{1};

  using duration = std::chrono::nanoseconds;

  struct payload final : lib::frame_payload {
    explicit payload(receiver& owner) : self(&owner) {}

    void deliver(lib::envelope& env) override {
      self->clock_.receive(env.sent, {});
      if (!env.sent.empty())
        self->stamps.push_back(env.sent);
    }

    void refuse(const std::string& why) override {
      // A frame of an unknown kind is skipped, and the link goes on.
      if (why.find("kind of frame") == std::string::npos)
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

  void on_up(const lib::node_hello& x) override {
    name = x.identity.name;
    topics = x.topics;
  }

  void on_refused(const std::optional<lib::node_hello>& x,
                  const std::string& cause) override {
    name = x ? x->identity.name : "";
    node_refusal = cause;
  }

  bool on_control_message(lib::topic about, lib::byte_reader& in) override {
    if (!lib::is_required(about))
      return true;
    ++control_messages;
    if (about == snapshot_topic)
      return wave_.receive(link, in);
    return about == time_topic ? keeper_.receive(link, in)
                               : work_.receive(link, in);
  }

  bool on_bulk_message(lib::topic about, lib::bulk_message x) override {
    return about != snapshot_topic || wave_.receive_report(link, std::move(x));
  }

  bool on_stamped(lib::envelope& env, lib::byte_reader& piggybacks) override {
    lib::piggyback_reader reader{piggybacks};
    if (!reader.is_well_formed())
      return false;
    auto piggyback = reader.next(termination_topic);
    env.share = work_.arrive(link, piggyback);
    return true;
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

  void send_report(lib::link_id, lib::bulk_message) override {}

  void on_open() override {}

  void on_down(const std::string&) override {}

  void on_complete(std::vector<lib::bulk_message>) override {}

  void on_failed(lib::wave_failure) override {}

  void on_offset(lib::link_id, lib::clock_offset) override {}

  uint64_t streams_ = 0;
  bool must_drain_ = false;
  bool must_finish_ = false;
  lib::session_protocol protocol_{*this, {}, 1};
  lib::event_clock clock_{{causal::origin_id{1}, 1}, lib::clock_mode::hybrid};
  lib::wave wave_{*this, causal::origin_id{1}};
  lib::timekeeper keeper_{*this};
  std::shared_ptr<task_queue> queue_ = std::make_shared<task_queue>();
  lib::remote_work work_{queue_, causal::origin_id{1}};
};

} // namespace test
