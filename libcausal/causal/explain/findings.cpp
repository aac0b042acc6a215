#include "causal/explain/findings.hpp"

#include <utility>

namespace causal::detail {

namespace {

using duration = actor_sample::duration;

/// Lists the fields of each record once, for `writer` and `reader` alike.
template <class F, class T>
void visit_fields(F& f, T& x) {
  using type = std::remove_const_t<T>;
  if constexpr (std::is_same_v<type, actor_sample::handler>)
    f(x.time, x.work);
  else if constexpr (std::is_same_v<type, actor_sample::mail>)
    f(x.types, x.work, x.was_skipped, x.count);
  else if constexpr (std::is_same_v<type, actor_sample::wait>)
    f(x.request, x.work, x.is_await, x.blocks, x.timeout);
  else if constexpr (std::is_same_v<type, actor_sample::debt>)
    f(x.request, x.needs_message);
  else if constexpr (std::is_same_v<type, actor_sample>)
    f(x.name, x.running, x.is_stuck, x.starting, x.mailbox, x.waits, x.debts);
  else if constexpr (std::is_same_v<type, node_findings::timer>)
    f(x.actor, x.types, x.count, x.time_left, x.work);
  else if constexpr (std::is_same_v<type, node_findings::hold>)
    f(x.work, x.nested, x.count);
  else
    f(x.actors, x.timers, x.holds);
}

struct writer {
  template <class... Ts>
  void operator()(const Ts&... xs) {
    (write(xs), ...);
  }

  template <class T>
  void write(const T& x) {
    if constexpr (std::is_scalar_v<T> || std::is_same_v<T, std::string>)
      write_fields(*out, x);
    else
      visit_fields(*this, x);
  }

  void write(duration x) { write(x.count()); }

  template <class T>
  void write(const std::optional<T>& x) {
    write(x.has_value());
    if (x)
      write(*x);
  }

  template <class T>
  void write(const std::vector<T>& xs) {
    write(xs.size());
    for (const auto& x : xs)
      write(x);
  }

  byte_buffer* out;
};

struct reader {
  template <class... Ts>
  void operator()(Ts&... xs) {
    (read(xs), ...);
  }

  template <class T>
  void read(T& x) {
    if constexpr (std::is_scalar_v<T>)
      x = static_cast<T>(in->varint());
    else
      visit_fields(*this, x);
  }

  void read(std::string& x) { x = in->text(); }

  void read(duration& x) { x = duration{in->varint(INT64_MAX)}; }

  template <class T>
  void read(std::optional<T>& x) {
    if (in->flag())
      read(*(x = T{}));
  }

  template <class T>
  void read(std::vector<T>& xs) {
    auto size = in->varint(items_left);
    for (items_left -= size; size > 0 && in->ok(); --size)
      read(xs.emplace_back());
  }

  byte_reader* in;
  uint64_t items_left = node_findings::max_items;
};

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
    writer{&out}(origin, node);
  write_fields(out, missing_nodes.size());
  for (const auto& name : missing_nodes)
    write_text(out, name);
}

findings findings::read(byte_reader& in) {
  findings x;
  for (auto n = in.length(); n > 0 && in.ok(); --n)
    reader{&in}(x.nodes[origin_id{in.varint()}]);
  for (auto n = in.length(); n > 0 && in.ok(); --n)
    x.missing_nodes.insert(in.text());
  return x;
}

} // namespace causal::detail
