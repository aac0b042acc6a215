#include "trace/excerpt.hpp"

#include "trace/ancestry.hpp"
#include "trace/limits.hpp"
#include "trace/trouble.hpp"
#include "trace/words.hpp"

#include <algorithm>

#include <fnmatch.h>

namespace causal::cli::trace {

namespace {

/// How many events are drawn around an event or a snapshot by default.
constexpr size_t focus_size = 100;

} // namespace

excerpt::excerpt(const execution& run, const excerpt_options& options)
  : run_(run),
    is_chosen_(run.hosts.size(), options.actors.empty()),
    ranks_(run.events.size()) {
  choose_hosts(options.actors);
  std::vector<event_id> all;
  for (size_t i = 0; i < run.order.size(); ++i) {
    ranks_[run.order[i]] = i;
    if (is_chosen_[run.events[run.order[i]].host])
      all.push_back(run.order[i]);
  }
  if (options.skip >= all.size())
    throw trouble{
      concat({"there is nothing to draw: ", counted(all.size(), "event"),
              " in all", all.empty() ? "" : "; lower --skip"})};
  auto focus = focus_of(options);
  auto skip = options.skip;
  auto size = std::min(options.events.value_or(focus ? focus_size : SIZE_MAX),
                       all.size() - skip);
  if (size > limits::drawn_events)
    throw trouble{concat({counted(size, "event"), " are over the limit of ",
                          grouped(limits::drawn_events),
                          " for a diagram; choose a part with --events, "
                          "--skip or --actors"})};
  if (focus) {
    auto middle = static_cast<size_t>(std::count_if(
      all.begin(), all.end(), [&](event_id x) { return ranks_[x] < *focus; }));
    skip = std::min(middle - std::min(middle, size / 2), all.size() - size);
  }
  events_.assign(all.data() + skip, all.data() + skip + size);
  first_ = skip == 0 ? 0 : ranks_[all[skip - 1]] + 1;
  last_ = skip + size == all.size() ? ranks_.size() : ranks_[all[skip + size]];
}

bool excerpt::meets(const snapshot& cut) const {
  auto extent = extent_of(cut);
  return extent && extent->first <= last_ && extent->second >= first_;
}

bool excerpt::spans(wall_time x) const {
  return (first_ == 0 || x > run_.events[run_.order[first_ - 1]].time)
         && (last_ == ranks_.size()
             || x <= run_.events[run_.order[last_]].time);
}

std::optional<std::pair<size_t, size_t>>
excerpt::extent_of(const snapshot& cut) const {
  std::optional<size_t> after_all_inside;
  auto first_outside = ranks_.size();
  for (auto [host, number] : cut.marks) {
    if (!is_chosen_[host])
      continue;
    const auto& all = run_.hosts[host].events;
    auto inside = run_.count_up_to(host, number);
    after_all_inside = std::max(after_all_inside.value_or(0),
                                inside == 0 ? 0 : ranks_[all[inside - 1]] + 1);
    if (inside < all.size())
      first_outside = std::min(first_outside, ranks_[all[inside]]);
  }
  if (!after_all_inside)
    return std::nullopt;
  return std::pair{std::min(first_outside, *after_all_inside),
                   *after_all_inside};
}

void excerpt::choose_hosts(const std::vector<std::string>& patterns) {
  for (const auto& glob : patterns) {
    auto is_used = false;
    for (auto x : run_.hosts.ids()) {
      const auto& name = run_.hosts[x].name;
      if (name == glob || fnmatch(glob.c_str(), name.c_str(), 0) == 0)
        is_chosen_[x] = is_used = true;
    }
    if (!is_used)
      throw trouble{concat({"no actor matches ", in_quotes(glob),
                            "; write a whole name, or * for a part of it"})};
  }
}

std::optional<size_t> excerpt::focus_of(const excerpt_options& options) const {
  if (options.around)
    return ranks_[event_named(run_, *options.around)];
  if (!options.snapshot)
    return std::nullopt;
  std::vector<std::string> numbers;
  for (const auto& cut : run_.snapshots) {
    auto extent = extent_of(cut);
    if (extent && cut.number == *options.snapshot)
      return (extent->first + extent->second) / 2;
    if (extent)
      numbers.push_back(std::to_string(index_of(cut.number)));
  }
  throw trouble{concat({"these actors are in no snapshot ",
                        std::to_string(index_of(*options.snapshot)),
                        numbers.empty()
                          ? ", nor in any other; leave out --snapshot"
                          : concat({"; their first is ", numbers.front(),
                                    " and their last is ", numbers.back()})})};
}

} // namespace causal::cli::trace
