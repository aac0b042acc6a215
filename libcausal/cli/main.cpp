// The `causal` program.

#include "snapshot_commands.hpp"
#include "trace/command_line.hpp"

#include "causal/store/open_store.hpp"

#include <CLI/CLI.hpp>

#include <iostream>

namespace {

/// As for `diff` and `grep`: 1 means that something was found, and 2 that the
/// command has failed.
constexpr int status_finding = 1;
constexpr int status_trouble = 2;

struct invocation {
  std::string file;
  std::vector<std::string> snapshots;
  bool json = false;
  causal::cli::command run = nullptr;
};

void add_command(CLI::App& parent, invocation& call, const char* name,
                 const char* help, causal::cli::command run,
                 int max_snapshots = 0, const char* snapshots_help = "") {
  auto* command = parent.add_subcommand(name, help);
  command->add_option("FILE", call.file, "the store")->required();
  if (max_snapshots > 0)
    command->add_option("SNAPSHOT", call.snapshots, snapshots_help)
      ->expected(0, max_snapshots);
  command->add_flag("--json", call.json, "print JSON");
  command->callback([&call, run] { call.run = run; });
}

int refuse(const std::string& reason) {
  std::cerr << "causal: " << reason << '\n';
  return status_trouble;
}

int run(int argc, char** argv) {
  namespace cli = causal::cli;
  invocation call;
  CLI::App app{"Looks into the files of libcausal.", "causal"};
  app.set_version_flag("--version", CAUSAL_VERSION);
  auto& snapshots = *app.require_subcommand(1)
                       ->add_subcommand("snapshots", "read a snapshot store")
                       ->require_subcommand(1);
  add_command(snapshots, call, "list", "list the snapshots", cli::list);
  add_command(snapshots, call, "show", "show the states and messages of one",
              cli::show, 1, "a key or a name (default: the newest)");
  add_command(snapshots, call, "verify",
              "check the file, and the checksums and the cut of each snapshot; "
              "exit with 1 if any fails",
              cli::verify);
  add_command(snapshots, call, "diff", "show what has changed between two",
              cli::diff, 2, "keys or names (default: the two newest)");
  cli::trace::request args;
  const auto& trace = cli::trace::add_commands(app, args);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& x) {
    return app.exit(x) == 0 ? EXIT_SUCCESS : status_trouble;
  }
  if (trace.parsed())
    return cli::trace::run_on_console(args) ? status_finding : EXIT_SUCCESS;
  auto store = causal::open_store(call.file, causal::store_access::read_only);
  if (!store
      && (call.run != cli::verify || store.error() != causal::errc::damaged))
    return refuse(causal::describe(store.error()));
  auto result = store ? call.run(**store, call.snapshots)
                      : cli::report_damage(store.error());
  if (!result)
    return refuse(causal::describe(result.error()));
  std::cout << (call.json ? result->json : result->text) << std::flush;
  if (!std::cout)
    return refuse("cannot write to the standard output");
  return result->has_finding ? status_finding : EXIT_SUCCESS;
}

} // namespace

int main(int argc, char** argv) try {
  return run(argc, argv);
} catch (const std::exception& x) {
  return refuse(x.what());
}
