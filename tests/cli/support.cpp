#include "support.hpp"

#include "trace/files.hpp"
#include "trace/trouble.hpp"

#include <cstdlib>
#include <filesystem>

#include <unistd.h>

namespace test {

namespace {

std::string without(const std::string& text, const std::string& part) {
  return occurrences(text, part) == 0 ? text : replaced(text, part, "");
}

} // namespace

scratch::scratch()
  : root_(std::filesystem::temp_directory_path() / "causal-trace-XXXXXX") {
  if (mkdtemp(root_.data()) == nullptr)
    throw std::runtime_error{"cannot make " + root_};
}

scratch::~scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(root_, ignored);
}

std::string scratch::write(const std::string& name,
                           const std::string& bytes) const {
  trace::save(path(name), bytes);
  return path(name);
}

std::string source_path(const std::string& relative) {
  return CAUSAL_SOURCE_DIR "/" + relative;
}

std::string fixture() {
  return trace::load(source_path("tests/fixtures/trace-v1.jsonl"));
}

trace::answer run(trace::request args, const texts& contents) {
  scratch folder;
  for (auto i = contents.size(); i > 0; --i)
    args.operands.insert(args.operands.begin(),
                         folder.write(std::to_string(i), contents[i - 1]));
  if (!args.output_file.empty())
    args.output_file = folder.path(args.output_file);
  try {
    trace::progress silent;
    auto result = trace::carry_out(args, silent);
    if (!args.output_file.empty())
      result.text = trace::load(args.output_file);
    result.text = without(result.text, folder.path(""));
    for (auto& note : result.notes)
      note = without(note, folder.path(""));
    return result;
  } catch (const trace::trouble& x) {
    throw trace::trouble{without(x.what(), folder.path(""))};
  }
}

trace::answer check(const texts& contents, const trace::log_syntax& syntax) {
  return run({trace::action::check, {}, syntax}, contents);
}

std::string check_json(const texts& contents, const trace::log_syntax& syntax) {
  trace::request args{trace::action::check, {}, syntax};
  args.json = true;
  return run(args, contents).text;
}

std::string why(const texts& contents, const texts& events) {
  return run({trace::action::why, events}, contents).text;
}

std::string exported(const texts& contents, trace::export_format format) {
  trace::request args{trace::action::export_to};
  args.format = format;
  return run(args, contents).text;
}

std::string drawn(const texts& contents, const std::string& file,
                  const trace::excerpt_options& part) {
  trace::request args{trace::action::view};
  args.output_file = file;
  args.part = part;
  return run(args, contents).text;
}

std::string summary(size_t hosts, size_t events, uint64_t concurrent_pairs) {
  return R"({"executions":[{"hosts":)" + std::to_string(hosts) + R"(,"events":)"
         + std::to_string(events) + R"(,"concurrent_pairs":)"
         + std::to_string(concurrent_pairs) + "}]}\n";
}

std::string replaced(std::string text, const std::string& from,
                     const std::string& to) {
  std::string result;
  size_t done = 0;
  for (size_t at = 0; (at = text.find(from, done)) != std::string::npos;
       done = at + from.size())
    result.append(text, done, at - done).append(to);
  if (done == 0)
    throw std::logic_error{"the text has no " + from};
  return result.append(text, done);
}

size_t occurrences(const std::string& text, const std::string& part) {
  size_t result = 0;
  for (auto at = text.find(part); at != std::string::npos;
       at = text.find(part, at + 1))
    ++result;
  return result;
}

bool has_browser() {
  return trace::is_file(CAUSAL_CHROMIUM);
}

std::string browse(const std::string& page, const std::string& script,
                   const std::string& given) {
  auto load = [](const std::string& name) {
    return trace::load(source_path("tests/cli/browser/" + name));
  };
  scratch folder;
  auto path = folder.write(
    "page.html", page + "<script type=module>const given = " + given + ";\n"
                   + load("harness.js") + load(script) + "</script>");
  auto command = std::string{"'" CAUSAL_CHROMIUM "'"}
                 + (geteuid() == 0 ? " --no-sandbox" : "")
                 + " --headless --disable-gpu --disable-quic --no-first-run"
                   " --disable-background-networking --disable-component-update"
                   " --disable-sync --window-size=1280,800 --user-data-dir='"
                 + folder.path("profile") + "' --dump-dom 'file://" + path
                 + "' >'" + folder.path("dom") + "' 2>'" + folder.path("log")
                 + "'";
  if (std::system(command.c_str()) != 0)
    return "Chromium failed: " + trace::load(folder.path("log"));
  auto dom = trace::load(folder.path("dom"));
  std::string opening = "<samp>";
  auto at = dom.rfind(opening);
  if (at == std::string::npos)
    return "the script did not run";
  at += opening.size();
  return dom.substr(at, dom.find("</samp>", at) - at);
}

} // namespace test
