#include "causal/trace/recorder.hpp"

#include "causal/common/error.hpp"
#include "causal/compat/elements.hpp"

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

json_line of_types(std::string_view types) {
  json_line fields;
  fields.text("types", types);
  return fields;
}

/// `render` runs the user's code.
template <class F>
void add_content(json_line& fields, F render) {
  std::string text;
  auto failure = failure_of([&] {
    text = render();
    return std::string{};
  });
  fields.text("content", failure.empty() ? text : '(' + failure + ')');
}

} // namespace

std::unique_ptr<recorder> recorder::open(caf::actor_system& sys,
                                         origin_id origin,
                                         const trace_settings& config) {
  constexpr std::string_view placeholder = "[PID]";
  auto path = config.file;
  if (auto at = path.find(placeholder); at != std::string::npos)
    path.replace(at, placeholder.size(), std::to_string(getpid()));
  auto file = trace_file::open(path, config.max_size);
  if (!file)
    return nullptr;
  return std::make_unique<recorder>(sys, origin, config.with_contents,
                                    std::move(file));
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

json_line recorder::describe(const caf::mailbox_element& x) const {
  if (is_callback(x))
    return callback();
  auto fields = of_types(types_in(*sys_, x));
  if (with_contents_)
    add_content(fields, [&x] { return to_string(x.content()); });
  return fields;
}

json_line recorder::describe(const caf::message& x) const {
  auto fields = of_types(types_in(*sys_, x));
  if (with_contents_)
    add_content(fields, [&x] { return to_string(x); });
  return fields;
}

json_line recorder::state_transfer() {
  return of_types("(state)");
}

json_line recorder::callback() {
  return of_types("(callback)");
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

void recorder::start(const stamp& at, const stamp& spawn, epoch colour) {
  auto line = event("start", at);
  add_cause(line, spawn);
  write(line.number("epoch", static_cast<uint64_t>(colour)));
}

void recorder::spawn(const stamp& at, caf::actor_id child) {
  write(event("spawn", at).number("child", child));
}

void recorder::send(const stamp& at, const json_line& message,
                    const caf::actor_control_block* receiver) {
  auto line = event("send", at);
  if (receiver != nullptr) {
    line.number("to", receiver->id());
    if (receiver->home_system != sys_ || receiver->node() != sys_->node())
      line.flag("remote", true);
  }
  write(line.append(message));
}

void recorder::multicast(const stamp& at, const caf::message* content,
                         const std::string& group) {
  write(event("send", at)
          .text("group", group)
          .append(content != nullptr ? describe(*content) : state_transfer()));
}

void recorder::receive(const stamp& at, const stamp& send,
                       const json_line& message) {
  auto line = event("receive", at);
  add_cause(line, send);
  write(line.append(message));
}

void recorder::local(const stamp& at, std::string_view label) {
  write(event("local", at).text("label", label));
}

void recorder::restore(const stamp& at, const stamp& saved) {
  auto line = event("restore", at);
  add_cause(line, saved);
  write(line);
}

void recorder::exit(const stamp& at, const caf::error& reason) {
  auto line = event("exit", at);
  if (reason && reason != caf::exit_reason::normal)
    line.text("reason", causal::describe(reason));
  write(line);
}

void recorder::node(const std::string& name) {
  write(line_of("node").text("name", name));
}

void recorder::name(caf::actor_id actor, std::string_view text,
                    bool is_enrolled) {
  write(line_of("name")
          .number("actor", actor)
          .text("name", text)
          .flag("enrolled", is_enrolled));
}

void recorder::cut(epoch which, const stamp& latest) {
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
