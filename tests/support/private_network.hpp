#pragma once

#include <local_nodes/process.hpp>

#include <deque>
#include <stdexcept>

namespace test {

/// Hosts in network namespaces of their own, joined by a bridge in one more.
///
/// All belong to a new user namespace, so this needs no privileges and cannot
/// touch the machine's network. They end with the processes that are in them.
class private_network {
public:
  using command = std::vector<std::string>;

  explicit private_network(size_t hosts) {
    hold({"unshare", "--user", "--map-root-user", "--net"});
    run(0, "ip link add name hub type bridge && ip link set dev hub up");
    for (size_t host = 0; host < hosts; ++host) {
      auto holder = enter(0);
      holder.insert(holder.end(), {"unshare", "--net"});
      hold(holder);
      auto port = "port" + std::to_string(host);
      run(0, "ip link add name " + port + " type veth peer name eth0 netns "
               + ids_.back());
      run(0, "ip link set dev " + port + " master hub up");
      run(host + 1,
          "ip link set dev lo up && ip address add " + address_of(host)
            + "/24 dev eth0 && ip link set dev eth0 up"
              " && nft add table ip test && nft add chain ip test inbound"
              " '{ type filter hook input priority 0; }'");
    }
  }

  static std::string address_of(size_t host) {
    return "192.0.2." + std::to_string(host + 1);
  }

  /// What goes before a command to run it on `host`.
  command on(size_t host) const { return enter(host + 1); }

  /// Drops the packets in one direction, without a word to either host.
  void block(size_t from, size_t to) {
    run(to + 1,
        "nft add rule ip test inbound ip saddr " + address_of(from) + " drop");
  }

  void cut(size_t x, size_t y) {
    block(x, y);
    block(y, x);
  }

  void heal() {
    for (size_t space = 1; space < ids_.size(); ++space)
      run(space, "nft flush chain ip test inbound");
  }

private:
  static constexpr std::chrono::seconds patience{60};

  /// Keeps the namespaces that `maker` makes, for ten minutes at most.
  void hold(command maker) {
    maker.insert(maker.end(), {"sh", "-c", "echo $$ && exec sleep 600"});
    auto id = holders_.emplace_back(std::move(maker)).read_line(patience);
    if (!id)
      throw std::runtime_error{"cannot make a network namespace; this test "
                               "needs unshare, nsenter and user namespaces"};
    ids_.push_back(*id);
  }

  command enter(size_t space) const {
    return {"nsenter", "--target", ids_[space],
            "--user",  "--net",    "--preserve-credentials"};
  }

  void run(size_t space, const std::string& script) {
    auto words = enter(space);
    words.insert(words.end(),
                 {"sh", "-c", "PATH=$PATH:/usr/sbin:/sbin && " + script});
    if (local_nodes::process{words}.wait() != 0)
      throw std::runtime_error{"this has failed in a namespace: " + script};
  }

  /// The bridge's comes first.
  std::deque<local_nodes::process> holders_;
  std::vector<std::string> ids_;
};

} // namespace test
