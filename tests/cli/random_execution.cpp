#include "random_execution.hpp"

#include "support/seeded_random.hpp"

#include "trace/words.hpp"

#include <algorithm>
#include <numeric>

namespace test {

namespace {

using std::to_string;
using trace::concat;

/// A cause is one of so many latest events.
constexpr size_t max_delay = 12;

std::string origin_of(size_t actor, size_t nodes) {
  return "\"f" + to_string(actor % nodes) + '"';
}

} // namespace

random_execution::random_execution(uint64_t seed, size_t actors, size_t size,
                                   size_t max_causes)
  : seed_(seed), actors_(actors) {
  seeded_random chance{seed};
  std::vector<std::optional<size_t>> latest(actors);
  for (size_t i = 0; i < size; ++i) {
    event x{i < actors ? i : chance.below(actors), 1};
    x.previous = std::exchange(latest[x.actor], i);
    if (x.previous) {
      x.number = events[*x.previous].number + 1;
      x.lamport = events[*x.previous].lamport;
    }
    for (auto n = i == 0 ? 0 : chance.below(max_causes + 1); n > 0; --n) {
      x.causes.push_back(i - 1 - chance.below(std::min(i, max_delay)));
      x.lamport = std::max(x.lamport, events[x.causes.back()].lamport);
    }
    ++x.lamport;
    events.push_back(x);
  }
}

std::vector<std::optional<size_t>>
random_execution::distances_to(size_t x) const {
  std::vector<std::optional<size_t>> result(events.size());
  auto offer = [&result](size_t y, size_t distance) {
    result[y] = std::min(result[y].value_or(distance), distance);
  };
  offer(x, 0);
  for (auto i = x; i > 0; --i) {
    if (!result[i])
      continue;
    if (events[i].previous)
      offer(*events[i].previous, *result[i]);
    for (auto cause : events[i].causes)
      offer(cause, *result[i] + 1);
  }
  return result;
}

std::vector<size_t> random_execution::clock_of(size_t x) const {
  std::vector<size_t> result(actors_);
  auto distances = distances_to(x);
  for (size_t i = 0; i <= x; ++i)
    result[events[i].actor] += distances[i] ? 1U : 0U;
  return result;
}

size_t random_execution::in_flight() const {
  auto inside = distances_to(events.size() / 2);
  size_t result = 0;
  for (size_t i = 0; i < events.size(); ++i)
    for (auto cause : events[i].causes)
      result += inside[cause] && !inside[i] ? 1U : 0U;
  return result;
}

std::string random_execution::summary() const {
  uint64_t pairs = 0;
  for (size_t x = 0; x < events.size(); ++x) {
    auto distances = distances_to(x);
    for (size_t earlier = 0; earlier < x; ++earlier)
      pairs += distances[earlier] ? 0U : 1U;
  }
  return test::summary(actors_, events.size(), pairs);
}

std::string random_execution::name(size_t x) const {
  return actor_name(events[x].actor) + ':' + to_string(events[x].number);
}

std::string random_execution::actor_name(size_t actor) {
  return "p" + to_string(actor);
}

std::string random_execution::trace_line(size_t x, size_t nodes) const {
  const auto& it = events[x];
  auto result
    = concat({R"({"kind":")", it.causes.empty() ? "send" : "receive",
              R"(","actor":)", to_string(it.actor), R"(,"n":)",
              to_string(it.number), R"(,"lamport":)", to_string(it.lamport),
              R"(,"time":)", to_string(1000 * x + 3500 * (it.actor % nodes)),
              R"(,"logical":0,"types":"ping")"});
  for (auto cause : it.causes)
    result += concat({R"(,"cause":{"origin":)",
                      origin_of(events[cause].actor, nodes), R"(,"actor":)",
                      to_string(events[cause].actor), R"(,"n":)",
                      to_string(events[cause].number), "}"});
  return result + "}\n";
}

texts random_execution::traces(size_t nodes) const {
  texts files;
  for (size_t i = 0; i < nodes; ++i)
    files.push_back(
      R"({"format":"causal-trace","version":1,"origin":)" + origin_of(i, nodes)
      + "}\n"
        R"({"kind":"snapshot","epoch":1,"number":1,"starter":"f0"})"
        "\n");
  auto cut = clock_of(events.size() / 2);
  seeded_random chance{seed_};
  texts buffers(actors_);
  for (size_t x = 0; x < events.size(); ++x) {
    auto actor = events[x].actor;
    buffers[actor] += trace_line(x, nodes);
    if (chance.below(3) == 0)
      files[actor % nodes] += std::exchange(buffers[actor], {});
  }
  for (size_t actor = 0; actor < actors_; ++actor)
    files[actor % nodes]
      += concat({buffers[actor], R"({"kind":"name","enrolled":true,"actor":)",
                 to_string(actor), R"(,"name":")", actor_name(actor), "\"}\n",
                 R"({"kind":"cut","epoch":1,"actor":)", to_string(actor),
                 R"(,"n":)", to_string(cut[actor]), "}\n"});
  for (auto& file : files)
    file += "{\"kind\":\"end\",\"dropped\":0}\n";
  return files;
}

texts random_execution::logs(size_t files) const {
  seeded_random chance{seed_};
  std::vector<size_t> order(events.size());
  std::iota(order.begin(), order.end(), 0);
  for (size_t i = 1; i < order.size(); ++i)
    std::swap(order[i], order[chance.below(i + 1)]);
  texts result(files);
  for (auto x : order) {
    auto clock = clock_of(x);
    std::string entries;
    for (size_t actor = 0; actor < actors_; ++actor)
      if (clock[actor] > 0 || chance.below(8) == 0)
        entries += concat({entries.empty() ? "\"" : ", \"", actor_name(actor),
                           "\":", to_string(clock[actor])});
    result[events[x].actor % files]
      += concat({actor_name(events[x].actor), " {", entries, "}\nstep ",
                 to_string(x), "\n"});
  }
  return result;
}

} // namespace test
