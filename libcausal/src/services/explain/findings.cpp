#include "services/explain/findings.hpp"

#include "base/record_codec.hpp"

#include <utility>

namespace causal::detail {

namespace {

template <class F, class T>
void list_fields(F& f, T& x) {
  if constexpr (std::is_same_v<T, actor_sample::handler>)
    f(x.time, x.work);
  else if constexpr (std::is_same_v<T, actor_sample::mail>)
    f(x.types, x.work, x.was_skipped, x.count);
  else if constexpr (std::is_same_v<T, actor_sample::wait>)
    f(x.request, x.work, x.is_await, x.blocks, x.timeout);
  else if constexpr (std::is_same_v<T, actor_sample::debt>)
    f(x.request, x.needs_message);
  else if constexpr (std::is_same_v<T, actor_sample>)
    f(x.name, x.running, x.is_stuck, x.starting, x.mailbox, x.waits, x.debts);
  else if constexpr (std::is_same_v<T, node_findings::timer>)
    f(x.actor, x.types, x.count, x.time_left, x.work);
  else if constexpr (std::is_same_v<T, node_findings::hold>)
    f(x.work, x.nested, x.count);
  else
    f(x.actors, x.timers, x.holds);
}

struct writer : record_writer<writer> {};

struct reader : record_reader<reader> {};

} // namespace

void work_filter::write(byte_buffer& out) const {
  write_fields(out, takes_all, only.size());
  for (auto key : only)
    write_fields(out, key);
}

work_filter work_filter::read(byte_reader& in) {
  work_filter x{in.flag()};
  for (auto n = in.length(); n > 0; --n)
    x.only.insert(work_key{in.varint()});
  return x;
}

void findings::merge(findings other) {
  nodes.merge(other.nodes);
  missing_nodes.merge(other.missing_nodes);
}

void findings::write(byte_buffer& out) const {
  write_fields(out, nodes.size());
  for (const auto& [origin, node] : nodes)
    writer{{out}}(origin, node);
  write_fields(out, missing_nodes.size());
  for (const auto& name : missing_nodes)
    write_text(out, name);
}

findings findings::read(byte_reader& in) {
  findings x;
  for (auto n = in.length(); n > 0 && in.ok(); --n)
    reader{{in, SIZE_MAX, node_findings::max_items}}(
      x.nodes[origin_id{in.varint()}]);
  for (auto n = in.length(); n > 0 && in.ok(); --n)
    x.missing_nodes.insert(in.text());
  return x;
}

} // namespace causal::detail
