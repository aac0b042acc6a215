#pragma once

#include <causal/all.hpp>

#include <cstdio>
#include <cstdlib>
#include <optional>
#include <string>

namespace shared {

/// The command line of a program that is one member among several processes.
class member_config : public caf::actor_system_config {
public:
  explicit member_config(const char* program) : program_(program) {
    load<causal::middleman>();
    opt_group{custom_options_, "global"}
      .add(port, "port", "the port at which this member listens")
      .add(host, "host", "the address for that port (default: 127.0.0.1)")
      .add(peers, "peers", "the other members: HOST:PORT,HOST:PORT")
      .add(json, "json", "print lines of JSON");
  }

  /// Returns an exit status if the program is not to go on.
  std::optional<int> read(int argc, char** argv) {
    if (auto problem = parse(argc, argv))
      return refuse("bad option: " + to_string(problem));
    for (const std::string printed : {"help", "long-help", "dump-config"})
      if (get_or(*this, printed, false))
        return EXIT_SUCCESS;
    if (!is_member())
      return std::nullopt;
    if (port < 1 || port > UINT16_MAX)
      return refuse("a member needs a --port from 1 to 65535");
    set("causal.listen", address());
    if (!peers.empty())
      set("causal.peers", peers);
    return std::nullopt;
  }

  /// If not, the program gives a demonstration by itself.
  bool is_member() const { return port != 0 || !peers.empty() || json; }

  std::string address() const { return host + ':' + std::to_string(port); }

  /// Prints `reason`, and returns the exit status.
  int refuse(const std::string& reason) const {
    std::fprintf(stderr, "%s: %s\n", program_, reason.c_str());
    return EXIT_FAILURE;
  }

  int32_t port = 0;
  std::string host = "127.0.0.1";
  std::string peers;
  bool json = false;

private:
  const char* program_;
};

} // namespace shared
