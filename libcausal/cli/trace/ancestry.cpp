#include "trace/ancestry.hpp"

#include "trace/trouble.hpp"
#include "trace/words.hpp"

#include <algorithm>
#include <charconv>
#include <numeric>

namespace causal::cli::trace {

namespace {

constexpr size_t max_suggestions = 5;

const host* host_named(const execution& run, std::string_view name) {
  for (const auto& x : run.hosts)
    if (x.name == name)
      return &x;
  return nullptr;
}

/// Names that contain `name` come first.
std::string suggestions(const execution& run, std::string_view name) {
  std::string result;
  size_t count = 0;
  for (auto is_alike : {true, false})
    for (const auto& x : run.hosts)
      if (contains(x.name, name) == is_alike && count++ < max_suggestions)
        result += (count == 1 ? "; hosts include " : ", ") + in_quotes(x.name);
  return result;
}

} // namespace

ancestry::ancestry(const execution& run, event_id x)
  : run_(run), counts_(run.hosts.size()), routes_{{x}} {
  for (size_t i = 0; i < routes_.size(); ++i) {
    const auto& from = run.events[routes_[i].from];
    auto end = run.count_up_to(from.host, from.number);
    for (auto& seen = counts_[from.host]; seen < end; ++seen)
      for (auto id : run.events[run.hosts[from.host].events[seen]].causes)
        routes_.push_back({run.links[id].cause, id, i});
  }
}

bool ancestry::includes(event_id x) const {
  const auto& it = run_.events[x];
  return run_.count_up_to(it.host, it.number) <= counts_[it.host];
}

uint64_t ancestry::size() const {
  return std::accumulate(counts_.begin(), counts_.end(), uint64_t{0}) - 1;
}

std::vector<link_id> ancestry::chain_from(event_id x) const {
  const auto& start = run_.events[x];
  const auto* at
    = &*std::find_if(routes_.begin(), routes_.end(), [&](const route& way) {
        const auto& from = run_.events[way.from];
        return from.host == start.host && from.number >= start.number;
      });
  std::vector<link_id> result;
  for (; at != routes_.data(); at = &routes_[at->rest])
    result.push_back(at->by);
  return result;
}

std::vector<link_id> chain_to(const execution& run, event_id x) {
  std::vector<link_id> result;
  for (;;) {
    const auto& it = run.events[x];
    if (!it.causes.empty()) {
      result.push_back(*it.causes.begin());
      x = run.links[result.back()].cause;
    } else if (auto before = run.previous(x)) {
      x = *before;
    } else {
      return {result.rbegin(), result.rend()};
    }
  }
}

event_id event_named(const execution& run, std::string_view name) {
  auto colon = std::min(name.rfind(':'), name.size());
  auto digits = name.substr(std::min(colon + 1, name.size()));
  const auto* end = digits.data() + digits.size();
  uint64_t number = 0;
  auto is_number
    = !digits.empty() && std::from_chars(digits.data(), end, number).ptr == end;
  const auto* owner = host_named(run, name.substr(0, colon));
  if (owner != nullptr && is_number) {
    const auto& last = run.events[owner->events.back()];
    if (auto found = run.find(last.host, number))
      return *found;
    throw trouble{concat({"there is no event ", in_quotes(name),
                          number == 0 || number > last.number
                            ? "; that host has the events 1 to "
                            : "; it is in a gap among that host's events 1 to ",
                          std::to_string(last.number)})};
  }
  if (const auto* whole = host_named(run, name))
    return whole->events.back();
  throw trouble{concat({"there is no event ", in_quotes(name),
                        "; write HOST:NUMBER, or HOST for its last event",
                        suggestions(run, name.substr(0, colon))})};
}

} // namespace causal::cli::trace
