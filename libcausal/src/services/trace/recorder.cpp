#include "services/trace/recorder.hpp"

#include "causal/common/error.hpp"
#include "core/actor_context.hpp"

#include <unistd.h>

namespace causal::detail {

namespace {

std::string in_hex(origin_id x) {
  auto text = to_string(actor_uid{x, 0});
  return text.substr(text.find('@') + 1);
}

json_line line_of(std::string_view kind) {
  json_line line;
  line.text("kind", kind);
  return line;
}

json_line event(std::string_view kind, const stamp& at) {
  auto line = line_of(kind);
  line.number("actor", at.actor().serial())
    .number("n", stamp_access::position(at))
    .number("lamport", at.lamport())
    .number("time", at.time().physical.time_since_epoch().count())
    .number("logical", at.time().logical);
  return line;
}

/// Where the other services find the recorder.
struct recorder_slot {
  std::shared_ptr<recorder> value;
};

} // namespace

void recorder::install(runtime& home, const trace_settings& config) {
  constexpr std::string_view placeholder = "[PID]";
  auto path = config.file;
  if (auto at = path.find(placeholder); at != std::string::npos)
    path.replace(at, placeholder.size(), std::to_string(getpid()));
  auto file = trace_file::open(path, config.max_size);
  if (!file)
    return;
  auto& slot = home.shared<recorder_slot>().value;
  slot = std::make_shared<recorder>(home.system(), home.origin(),
                                    config.with_contents, std::move(file));
  std::ignore = home.observers().add(slot, observer_list::owner::library);
}

recorder* recorder::of(runtime& home) {
  return home.shared<recorder_slot>().value.get();
}

recorder::recorder(caf::actor_system& sys, origin_id origin, bool with_contents,
                   std::unique_ptr<trace_file> file)
  : sys_(&sys),
    origin_(origin),
    with_contents_(with_contents),
    file_(std::move(file)) {
  write(json_line{}
          .text("format", "causal-trace")
          .number("version", version)
          .text("origin", in_hex(origin)));
}

void recorder::add_message(json_line& line, const observed_message& x) const {
  line.text("types", x.types);
  if (with_contents_ && x.content)
    line.text("content", *x.content);
}

void recorder::add_cause(json_line& line, const stamp& cause) const {
  if (cause.empty())
    return;
  line.open("cause");
  if (cause.actor().origin() != origin_)
    line.text("origin", in_hex(cause.actor().origin()));
  line.number("actor", cause.actor().serial())
    .number("n", stamp_access::position(cause))
    .close();
}

void recorder::on_start(const stamp& at, const stamp& spawn) {
  // This runs in the new actor's scope.
  auto colour = send_scope::running()->colour();
  auto line = event("start", at);
  add_cause(line, spawn);
  write(line.number("epoch", static_cast<uint64_t>(colour)));
}

void recorder::on_spawn(const stamp& at, caf::actor_id child) {
  write(event("spawn", at).number("child", child));
}

void recorder::on_send(const stamp& at, const observed_message& x) {
  auto line = event("send", at);
  if (const auto* receiver = x.receiver.get()) {
    line.number("to", receiver->id());
    if (receiver->home_system != sys_ || receiver->node() != sys_->node())
      line.flag("remote", true);
  } else if (!x.group.empty()) {
    line.text("group", x.group);
  }
  add_message(line, x);
  write(line);
}

void recorder::on_receive(const stamp& at, const stamp& send,
                          const observed_message& x) {
  auto line = event("receive", at);
  add_cause(line, send);
  add_message(line, x);
  write(line);
}

void recorder::on_local(const stamp& at, std::string_view label) {
  write(event("local", at).text("label", label));
}

void recorder::on_restore(const stamp& at, const stamp& saved) {
  auto line = event("restore", at);
  add_cause(line, saved);
  write(line);
}

void recorder::on_exit(const stamp& at, const caf::error& reason) {
  auto line = event("exit", at);
  if (reason && reason != caf::exit_reason::normal)
    line.text("reason", causal::describe(reason));
  write(line);
}

void recorder::node(const std::string& name) {
  write(line_of("node").text("name", name));
}

void recorder::on_name(actor_uid actor, std::string_view text,
                       bool is_enrolled) {
  write(line_of("name")
          .number("actor", actor.serial())
          .text("name", text)
          .flag("enrolled", is_enrolled));
}

void recorder::on_cut(epoch which, const stamp& latest) {
  write(line_of("cut")
          .number("epoch", static_cast<uint64_t>(which))
          .number("actor", latest.actor().serial())
          .number("n", stamp_access::position(latest)));
}

void recorder::snapshot(epoch which, uint64_t number, origin_id starter) {
  write(line_of("snapshot")
          .number("epoch", static_cast<uint64_t>(which))
          .number("number", number)
          .text("starter", in_hex(starter)));
}

void recorder::leader(const std::string& election, const std::string& member,
                      uint64_t term, bool is_mine, wall_time now) {
  write(line_of("leader")
          .text("election", election)
          .text("leader", member)
          .number("term", term)
          .flag("mine", is_mine)
          .number("time", now.time_since_epoch().count()));
}

} // namespace causal::detail
