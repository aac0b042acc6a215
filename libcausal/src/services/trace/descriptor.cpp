#include "cluster/network.hpp"
#include "core/runtime.hpp"
#include "core/service_descriptor.hpp"
#include "services/trace/recorder.hpp"

namespace causal::detail {

namespace {

constexpr option<std::string> trace_file_option{
  "causal.trace", "file", "where to record all events; [PID] is the process ID",
  "the name of a file", [](const std::string&) { return true; }};

constexpr option<int64_t> trace_size_option{
  "causal.trace", "max-size", "the most bytes of a trace (default: 1 GiB)",
  "a number of bytes, at least 1024",
  [](const int64_t& x) { return x >= 1024; }};

constexpr option<bool> trace_contents_option{
  "causal.trace", "contents", "also record what is in each message",
  "true or false", [](const bool&) { return true; }};

class descriptor final : public service_descriptor {
  std::vector<option_entry> options() const override {
    return entries_for<trace_file_option, trace_size_option,
                       trace_contents_option>();
  }

  void start(runtime& home) const override {
    const auto& cfg = home.system().config();
    trace_settings config;
    config.file = value_of(cfg, trace_file_option).value_or("");
    if (auto x = value_of(cfg, trace_size_option))
      config.max_size = static_cast<uint64_t>(*x);
    config.with_contents = value_of(cfg, trace_contents_option) == true;
    if (!config.file.empty())
      recorder::install(home, config);
  }

  void go_online(runtime& home) const override {
    if (auto* trace = recorder::of(home))
      trace->node(home.net()->self().name);
  }

  void stop(runtime& home) const override {
    if (auto* trace = recorder::of(home))
      trace->close();
  }
};

} // namespace

const service_descriptor* trace_descriptor() {
  return new descriptor;
}

} // namespace causal::detail
