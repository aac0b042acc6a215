#include "trace/event_explainer.hpp"

#include "trace/ancestry.hpp"
#include "trace/limits.hpp"
#include "trace/utf8.hpp"
#include "trace/words.hpp"

#include <algorithm>

namespace causal::cli::trace {

namespace {

constexpr size_t lead_width = 9;
constexpr size_t max_aligned_width = 40;
constexpr size_t max_label_width = 200;

std::string padded(std::string_view text, size_t width) {
  return std::string{text}.append(width - std::min(width, width_of(text)), ' ');
}

} // namespace

std::string event_explainer::why(event_id x) const {
  auto chain = chain_to(run_, x);
  return concat(
    {name(x), " has ", counted(ancestry{run_, x}.size(), "event"),
     " in its past. ",
     chain.empty()
       ? "No message led to it"
       : "A chain of " + counted(chain.size(), "message") + " led to it",
     ".\n\n", describe_chain(std::nullopt, chain, x)});
}

std::string event_explainer::relate(event_id x, event_id y) const {
  if (x == y)
    return concat({name(x), " and ", name(y), " are the same event.\n"});
  for (auto [first, last] : {std::pair{x, y}, std::pair{y, x}}) {
    ancestry past{run_, last};
    if (!past.includes(first))
      continue;
    auto chain = past.chain_from(first);
    return concat(
      {name(x), first == x ? " happened before " : " happened after ", name(y),
       ", ",
       chain.empty() ? "on the same host"
                     : "through " + counted(chain.size(), "message"),
       ".\n\n", describe_chain(first, chain, last)});
  }
  return concurrent(x, y);
}

std::string event_explainer::name(event_id x) const {
  return printable(run_.name(x));
}

std::string event_explainer::concurrent(event_id x, event_id y) const {
  ancestry one{run_, x};
  ancestry other{run_, y};
  auto shared
    = std::find_if(run_.order.rbegin(), run_.order.rend(), [&](event_id z) {
        return one.includes(z) && other.includes(z);
      });
  return concat(
    {name(x), " and ", name(y),
     " are concurrent: neither could have influenced the other.\n\n",
     table({{"", x}, {"", y}}),
     shared == run_.order.rend()
       ? "\nThey have no past in common.\n"
       : "\nTheir common past ends with:\n\n" + table({{"", *shared}})});
}

std::string event_explainer::describe_chain(std::optional<event_id> first,
                                            const std::vector<link_id>& chain,
                                            event_id last) const {
  auto left_out = chain.size() - std::min(chain.size(), max_links_);
  std::vector<row> rows;
  auto pass = [&rows](event_id x) {
    if (rows.empty() || rows.back().second != x)
      rows.emplace_back("", x);
  };
  if (first && left_out == 0)
    pass(*first);
  for (auto i = left_out; i < chain.size(); ++i) {
    const auto& step = run_.links[chain[i]];
    pass(step.cause);
    rows.emplace_back(name_of(step.kind), step.effect);
  }
  pass(last);
  if (left_out == 0)
    return table(rows);
  return concat({"(", counted(left_out, "earlier message"),
                 " left out; --messages shows more)\n", table(rows)});
}

std::string event_explainer::table(const std::vector<row>& rows) const {
  size_t width = 0;
  for (const auto& [lead, x] : rows)
    width = std::max(width, std::min(width_of(name(x)), max_aligned_width));
  std::string result;
  for (const auto& [lead, x] : rows) {
    result += concat({padded(lead, lead_width), lead.empty() ? "   " : "-> ",
                      padded(name(x), width), "  ",
                      printable(shortened(run_.describe(x), max_label_width)),
                      "  (", found_.name_of(run_.events[x].where), ")\n"});
    check_output_bytes(result.size());
  }
  return result;
}

} // namespace causal::cli::trace
