#include "trace/perfetto_export.hpp"

#include "trace/json.hpp"
#include "trace/limits.hpp"
#include "trace/words.hpp"

#include <algorithm>

namespace causal::cli::trace {

namespace {

using std::chrono::nanoseconds;

/// A flow binds to the slice around it, and cannot run backwards. So each event
/// is put at least this far after its causes and its predecessor.
constexpr nanoseconds min_spacing{10};
/// An event has no duration, but a slice needs one to be seen. A log has no
/// times, and its events are this far apart.
constexpr nanoseconds max_slot{10'000};

std::string in_microseconds(nanoseconds x) {
  auto fraction = std::to_string(1000 + x.count() % 1000).substr(1);
  return std::to_string(x.count() / 1000) + '.' + fraction;
}

class writer {
public:
  void write(const execution& run, progress& meter) {
    run_ = &run;
    schedule();
    write_names();
    meter.begin("Writing", run.order.size());
    for (size_t i = 0; i < run.order.size(); ++i) {
      write_event(run.order[i]);
      meter.reach(i);
    }
    write_marks();
    ids_taken_ += run.nodes.size() + run.hosts.size();
  }

  std::string finish() && { return std::move(out_ += "\n]}\n"); }

private:
  void schedule() {
    const auto& run = *run_;
    start_ = wall_time::max();
    for (const auto& x : run.events)
      start_ = std::min(start_, x.time);
    for (const auto& x : run.leader_changes)
      start_ = std::min(start_, x.time);
    auto spacing = run.is_trace ? min_spacing : max_slot;
    times_ = id_vector<event_id, nanoseconds>(run.events.size());
    for (auto x : run.order) {
      const auto& it = run.events[x];
      auto time = it.time - start_;
      if (auto before = run.previous(x))
        time = std::max(time, times_[*before] + spacing);
      for (auto id : it.causes)
        time = std::max(time, times_[run.links[id].cause] + spacing);
      times_[x] = time;
    }
  }

  // Processes and threads draw their numbers from one range, as in Linux.

  std::string process(node_id x) const {
    return R"("pid":)" + std::to_string(ids_taken_ + index_of(x) + 1);
  }

  std::string thread(host_id x) const {
    return process(run_->hosts[x].node) + R"(,"tid":)"
           + std::to_string(ids_taken_ + run_->nodes.size() + index_of(x) + 1);
  }

  std::string moment(event_id x) const {
    return thread(run_->events[x].host) + R"(,"ts":)"
           + in_microseconds(times_[x]);
  }

  nanoseconds duration(event_id x) const {
    auto next = run_->next(x);
    return (next ? std::min(times_[*next] - times_[x], max_slot) : max_slot)
           / 2;
  }

  void add(std::string_view phase, std::string_view name,
           std::initializer_list<std::string_view> rest) {
    out_ += concat({std::exchange(separator_, ",\n"), R"({"ph":")", phase,
                    R"(","name":)", as_json(name), ",", concat(rest), "}"});
    check_output_bytes(out_.size());
  }

  void write_names() {
    for (auto x : run_->nodes.ids()) {
      const auto& name = run_->is_trace ? run_->nodes[x] : run_->label;
      add("M", "process_name",
          {process(x), R"(,"args":{"name":)",
           as_json(name.empty() ? "execution" : name), "}"});
    }
    for (auto x : run_->hosts.ids())
      add(
        "M", "thread_name",
        {thread(x), R"(,"args":{"name":)", as_json(run_->hosts[x].name), "}"});
  }

  void write_event(event_id x) {
    const auto& it = run_->events[x];
    add("X", run_->describe(x),
        {R"("cat":")", name_of(it.kind), R"(",)", moment(x), R"(,"dur":)",
         in_microseconds(duration(x)), R"(,"args":{"event":)",
         as_json(run_->name(x)),
         run_->is_trace ? R"(,"lamport":)" + std::to_string(it.lamport) : "",
         "}"});
    for (auto id : it.causes) {
      const auto& flow = run_->links[id];
      auto key = R"("cat":"flow","id":)" + std::to_string(++flows_) + ',';
      add("s", name_of(flow.kind), {key, moment(flow.cause)});
      add("f", name_of(flow.kind), {key, R"("bp":"e",)", moment(x)});
    }
  }

  void write_marks() {
    for (const auto& whole : run_->snapshots) {
      auto name = "snapshot " + std::to_string(index_of(whole.number));
      for (auto [host, inside] : whole.marks) {
        auto last = run_->last_up_to(host, inside);
        if (!last)
          continue;
        add(
          "i", name,
          {R"("cat":"cut","s":"t",)", thread(host), R"(,"ts":)",
           in_microseconds(times_[*last] + duration(*last) + nanoseconds{1})});
      }
    }
    for (const auto& x : run_->leader_changes)
      add("i", x.text,
          {R"("cat":"leader","s":"p",)", process(x.node), R"(,"ts":)",
           in_microseconds(x.time - start_)});
  }

  std::string out_ = R"({"displayTimeUnit":"ns","traceEvents":[)";
  const char* separator_ = "\n";
  size_t ids_taken_ = 0;
  size_t flows_ = 0;
  const execution* run_ = nullptr;
  wall_time start_;
  id_vector<event_id, nanoseconds> times_;
};

} // namespace

std::string to_perfetto(const std::vector<execution>& runs, progress& meter) {
  writer out;
  for (const auto& run : runs)
    out.write(run, meter);
  return std::move(out).finish();
}

} // namespace causal::cli::trace
