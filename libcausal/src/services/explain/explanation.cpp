#include "causal/explain/explanation.hpp"

#include "base/words.hpp"
#include "compat/caf_line.hpp"

#include <map>
#include <set>

namespace causal {

namespace {

using detail::counted;
using detail::in_quotes;
using detail::in_words;

const bool registered = detail::register_types<explanation>();

constexpr size_t max_lines_of_a_kind = 20;

// Each `predicate` is the part of a line that follows the actor's name.

std::string predicate(const explanation::handler& x) {
  return "has been in one handler for " + in_words(x.time)
         + (x.is_other_work ? ", for other work" : "");
}

std::string predicate(const explanation::mail& x) {
  return "has "
         + counted(x.count,
                   x.was_skipped ? "skipped message" : "queued message")
         + " (" + x.types + ')';
}

std::string predicate(const explanation::timer& x) {
  return "has " + counted(x.count, "timer") + " (" + x.types
         + (x.count == 1 ? "), due in " : "), the first due in ")
         + in_words(x.time_left);
}

std::string predicate(const explanation::wait& x) {
  return (x.is_await ? "awaits" : "expects")
         + (x.responder.empty() ? " a response that no causal actor holds up"
                                : " a response from " + in_quotes(x.responder))
         + (x.timeout == explanation::never
              ? ""
              : ", for " + in_words(x.timeout) + " more");
}

constexpr const char* is_starting = "waits for a thread to initialize on";

template <class T>
std::string sentence(const T& x) {
  return in_quotes(x.actor) + ' ' + predicate(x);
}

std::string sentence(const explanation::deadlock& x) {
  std::string text = "deadlock: ";
  for (const auto& actor : x.cycle)
    text += in_quotes(actor) + " -> ";
  return text + (x.cycle.empty() ? "" : in_quotes(x.cycle.front()))
         + (x.timeout == explanation::never
              ? "; no timeout will break it"
              : "; a timeout will break it in " + in_words(x.timeout));
}

/// The lines for the findings that are about no actor.
std::vector<std::string> remarks(const explanation& x) {
  std::vector<std::string> lines;
  if (x.work_tokens > 0)
    lines.push_back("held by " + counted(x.work_tokens, "work token"));
  if (x.nested_computations > 0)
    lines.push_back("held by "
                    + counted(x.nested_computations, "nested computation"));
  for (const auto& node : x.missing_nodes)
    lines.push_back("not all is known of node " + in_quotes(node));
  return lines;
}

/// Graphviz reads backslashes and HTML entities in a label.
std::string dot_label(const std::vector<std::string>& lines) {
  std::string text;
  for (const auto& line : lines) {
    text += text.empty() ? "" : "\\n";
    for (auto c : line) {
      if (c == '"' || c == '\\')
        text += {'\\', c};
      else if (c == '&')
        text += "&amp;";
      else
        text += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    }
  }
  return "label=\"" + text + '"';
}

} // namespace

bool explanation::empty() const noexcept {
  return deadlocks.empty() && handlers.empty() && starting.empty()
         && mailboxes.empty() && timers.empty() && waits.empty()
         && work_tokens == 0 && nested_computations == 0
         && missing_nodes.empty();
}

std::string to_string(const explanation& x) {
  if (x.empty())
    return "nothing stands still: the work is over, or on its way";
  std::string text;
  auto add = [&text](const auto& findings, auto render) {
    auto shown = std::min(findings.size(), max_lines_of_a_kind);
    for (size_t i = 0; i < shown; ++i)
      text += render(findings[i]) + '\n';
    if (shown < findings.size())
      text += "and " + std::to_string(findings.size() - shown) + " more\n";
  };
  auto in_full = [](const auto& y) { return sentence(y); };
  add(x.deadlocks, in_full);
  add(x.handlers, in_full);
  add(x.starting, [](auto& y) { return in_quotes(y) + ' ' + is_starting; });
  add(x.waits, in_full);
  add(x.mailboxes, in_full);
  add(x.timers, in_full);
  add(remarks(x), [](const auto& line) { return line; });
  text.pop_back();
  return text;
}

std::string to_dot(const explanation& x) {
  struct box {
    std::string id;
    std::vector<std::string> lines;
  };
  std::map<std::string, box> boxes;
  auto box_of = [&boxes](const std::string& actor) -> box& {
    box fresh{'a' + std::to_string(boxes.size()), {actor}};
    return boxes.try_emplace(actor, std::move(fresh)).first->second;
  };
  auto describe_all = [&](const auto& findings) {
    for (const auto& y : findings)
      box_of(y.actor).lines.push_back(predicate(y));
  };
  describe_all(x.handlers);
  describe_all(x.mailboxes);
  describe_all(x.timers);
  for (const auto& actor : x.starting)
    box_of(actor).lines.emplace_back(is_starting);
  std::set<std::pair<std::string, std::string>> locked;
  for (const auto& y : x.deadlocks)
    for (size_t i = 0; i < y.cycle.size(); ++i)
      locked.emplace(y.cycle[i], y.cycle[(i + 1) % y.cycle.size()]);
  std::string edges;
  for (const auto& y : x.waits) {
    auto& from = box_of(y.actor);
    if (y.responder.empty()) {
      from.lines.push_back(predicate(y));
      continue;
    }
    std::vector<std::string> label{y.is_await ? "awaits" : "expects"};
    if (y.timeout != explanation::never)
      label.push_back("for " + in_words(y.timeout));
    auto is_locked = y.is_await && locked.count({y.actor, y.responder}) != 0;
    edges += "  " + from.id + " -> " + box_of(y.responder).id + " ["
             + dot_label(label) + (is_locked ? ", color=red" : "")
             + (y.is_await ? "" : ", style=dashed") + "];\n";
  }
  auto text = "digraph explanation {\n  " + dot_label(remarks(x))
              + ";\n  node [shape=box];\n";
  for (const auto& context : boxes)
    text += "  " + context.second.id + " [" + dot_label(context.second.lines)
            + "];\n";
  return text + edges + "}\n";
}

std::optional<explanation> explanation_of(const caf::error& x) {
  if (!x || !x.context().match_elements<std::string, explanation>())
    return std::nullopt;
  return x.context().get_as<explanation>(1);
}

} // namespace causal
