#pragma once

// This has no source file, so that only main.cpp pays for compiling CLI11.

#include "trace/commands.hpp"

#include <CLI/CLI.hpp>

namespace causal::cli::trace {

/// Refuses a sign, which CLI11 would wrap around.
inline CLI::Validator at_least(int64_t least) {
  return CLI::Range(least, INT64_MAX).description("");
}

inline CLI::App& add_command(CLI::App& parent, request& args, action what,
                             const char* name, const char* help) {
  auto& command = *parent.add_subcommand(name, help);
  command
    .add_option("FILE", args.operands,
                what == action::why
                  ? "traces or logs, and then one or two events as HOST:NUMBER"
                  : "traces of one or more nodes, or ShiViz or GoVector logs")
    ->required();
  command.add_option("--regex", args.syntax.event,
                     "matches a log's event, with the groups host, clock and "
                     "event");
  command.add_option("--delimiter", args.syntax.delimiter,
                     "matches what is between a log's executions");
  if (what != action::check)
    command
      .add_option("--execution", args.execution,
                  "which execution of a log, from 1")
      ->check(at_least(1));
  command.callback([&args, what] { args.what = what; });
  return command;
}

inline void add_excerpt_options(CLI::App& view, excerpt_options& part) {
  view
    .add_option("--actors", part.actors,
                "draw only these: names or shell patterns, between commas")
    ->delimiter(',')
    ->allow_extra_args(false);
  view.add_option("--events", part.events, "draw at most so many")
    ->check(at_least(1));
  auto* skip
    = view.add_option("--skip", part.skip, "leave out the first events")
        ->check(at_least(0));
  auto* around
    = view
        .add_option("--around", part.around, "draw the events around this one")
        ->excludes(skip);
  view
    .add_option_function<uint64_t>(
      "--snapshot", [&part](uint64_t x) { part.snapshot = snapshot_number{x}; },
      "draw the events around the cut of the snapshot with this number")
    ->check(at_least(0))
    ->excludes(skip, around);
}

/// Adds `trace` to the program. Parsing fills in `args`.
inline const CLI::App& add_commands(CLI::App& app, request& args) {
  auto& trace
    = *app.add_subcommand("trace", "read traces and vector-clock logs")
         ->require_subcommand(1);
  add_command(trace, args, action::check, "check",
              "verify the clocks; exit with 1 if there is a problem")
    .add_flag("--json", args.json, "print JSON");
  add_command(trace, args, action::why, "why",
              "show what led to an event, or how two are ordered")
    .add_option("--messages", args.messages,
                "show at most so many of a chain (default: 20)")
    ->check(at_least(0));
  auto& exporter = add_command(trace, args, action::export_to, "export",
                               "convert for ShiViz or Perfetto");
  exporter
    .add_option_function<std::string>(
      "--format",
      [&args](const std::string& x) {
        args.format
          = x == "shiviz" ? export_format::shiviz : export_format::perfetto;
      },
      "the program to write for")
    ->check(CLI::IsMember({"shiviz", "perfetto"}))
    ->required();
  exporter.add_option("-o,--output", args.output_file,
                      "the file to write (default: the standard output)");
  auto& view = add_command(trace, args, action::view, "view",
                           "draw the space-time diagram");
  view.add_option("-o,--output", args.output_file, "OUT.html or OUT.svg")
    ->required();
  add_excerpt_options(view, args.part);
  return trace;
}

} // namespace causal::cli::trace
