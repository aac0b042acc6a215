// A periodic snapshot of another node, most of whose states have not changed.

#include "cluster_run.hpp"

#include "core/service_actor.hpp"

namespace bench {

namespace {

using causal::detail::mail;

/// Changes its 1 KB for each `put_atom`.
class kilobyte_holder final : public causal::event_based_actor {
public:
  kilobyte_holder(caf::actor_config& cfg, size_t index)
    : event_based_actor(cfg) {
    enroll("holder-" + std::to_string(index), text_);
  }

  caf::behavior make_behavior() override {
    return {[this](caf::put_atom) {
      ++text_.front();
      return true;
    }};
  }

private:
  std::string text_ = std::string(1000, 'x');
};

/// For a request with a `step`, has each holder run whose index is a multiple
/// of that.
caf::behavior stirrer(caf::event_based_actor* self,
                      const std::vector<caf::actor>& holders) {
  auto left = std::make_shared<size_t>();
  auto done = std::make_shared<caf::response_promise>();
  return {
    [=](uint32_t step) {
      *done = self->make_response_promise();
      for (size_t i = 0; i < holders.size(); i += step, ++*left)
        mail(self, caf::put_atom_v).send(holders[i]);
      return *done;
    },
    [=](bool) {
      if (--*left == 0)
        done->deliver(true);
    },
  };
}

struct transfer_cost {
  seconds time;
  int64_t bytes;
};

std::vector<comparison> remote_unchanged(const scaling_round& round) {
  auto [few, all] = isolated([&] {
    server_process server{
      round.common, variant::hybrid, [&](caf::actor_system& sys) {
        std::vector<caf::actor> holders(round.size(100'000, 100));
        for (size_t i = 0; i < holders.size(); ++i)
          holders[i] = sys.spawn<kilobyte_holder>(i);
        return sys.spawn(stirrer, std::move(holders));
      }};
    auto& sys = start_system(round.common, variant::hybrid, true);
    auto remote = server.connect(sys);
    causal::snapshot latest;
    auto take_after_running = [&](uint32_t step) {
      if (auto problem = causal::detail::ask(
            sys, remote, [](bool) {}, step))
        throw std::runtime_error{causal::describe(problem)};
      auto before = tcp_bytes_received();
      auto time
        = time_of([&] { latest = require(causal::take_snapshot(sys)); });
      return transfer_cost{time,
                           static_cast<int64_t>(tcp_bytes_received() - before)};
    };
    take_after_running(1);
    take_after_running(1);
    auto full = take_after_running(1);
    return std::array{take_after_running(100), full};
  });
  return {{"time after 1% have run, over all", few.time.count(),
           all.time.count(), "s"},
          {"bytes sent", megabytes(few.bytes), megabytes(all.bytes), "MB"}};
}

} // namespace

std::vector<scaling_workload> remote_capture_workloads() {
  return {{"remote-unchanged", remote_unchanged}};
}

} // namespace bench
