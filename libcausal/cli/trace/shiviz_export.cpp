#include "trace/shiviz_export.hpp"

#include "trace/clock_walk.hpp"
#include "trace/json.hpp"
#include "trace/limits.hpp"
#include "trace/utf8.hpp"
#include "trace/words.hpp"

#include <unordered_map>

namespace causal::cli::trace {

namespace {

constexpr std::string_view event_pattern
  = R"((?<host>\S*) (?<clock>{.*})\n(?<event>.*))";
constexpr std::string_view delimiter = "=== (?<trace>.*) ===";

/// What `\s` takes, in JavaScript or in PCRE2, of all that is printable.
bool is_space(char32_t x) noexcept {
  return x == ' ' || x == 0xA0 || x == 0x1680 || x == 0x180E
         || (x >= 0x2000 && x <= 0x200A) || x == 0x202F || x == 0x205F
         || x == 0x3000 || x == 0xFEFF;
}

std::string one_word(std::string_view name) {
  auto text = printable(name);
  std::string result;
  for (std::string_view rest = text; !rest.empty();) {
    auto [value, size] = first_of(rest);
    append(result, is_space(value) ? U'_' : value);
    rest.remove_prefix(size);
  }
  return result.empty() ? "_" : result;
}

/// Numbers each name from its second use on.
class unique_names {
public:
  std::string take(const std::string& name) {
    auto result = name;
    while (!uses_.try_emplace(result, 1).second)
      result = name + '~' + std::to_string(++uses_[name]);
    return result;
  }

private:
  std::unordered_map<std::string, size_t> uses_;
};

/// Is neither blank nor a delimiter.
std::string event_line(const execution& run, event_id x) {
  auto text = printable(run.describe(x));
  text.erase(text.find_last_not_of(' ') + 1);
  if (text.empty())
    return "event";
  return starts_with(text, "===") ? "event " + text : text;
}

void write(const execution& run, std::string& out, progress& meter) {
  unique_names taken;
  id_vector<host_id, std::string> names;
  id_vector<host_id, std::string> keys;
  for (const auto& x : run.hosts)
    keys.add(as_json(names[names.add(taken.take(one_word(x.name)))]) + ':');
  clock_walk walk{run};
  meter.begin("Writing", run.order.size());
  for (size_t i = 0; i < run.order.size(); ++i) {
    auto x = run.order[i];
    walk.step_to(x);
    out += names[run.events[x].host];
    const auto* separator = " {";
    walk.for_each_entry([&](host_id host, event_count count) {
      out.append(std::exchange(separator, ", "))
        .append(keys[host])
        .append(std::to_string(count));
    });
    out += concat({"}\n", event_line(run, x), "\n"});
    check_output_bytes(out.size());
    meter.reach(i);
  }
}

} // namespace

std::string to_shiviz(const std::vector<execution>& runs, progress& meter) {
  auto is_several = runs.size() > 1;
  auto out = concat({event_pattern, "\n", is_several ? delimiter : "", "\n"});
  unique_names labels;
  for (const auto& run : runs) {
    if (is_several)
      out += concat(
        {"=== ",
         labels.take(run.label.empty() ? "Execution" : printable(run.label)),
         " ===\n"});
    write(run, out, meter);
  }
  return out;
}

} // namespace causal::cli::trace
