// Nodes that trust only the certificates of one authority.

#include "support/candidate.hpp"
#include "support/probes.hpp"
#include "support/scratch.hpp"
#include "support/stall.hpp"

#include "compat/io.hpp"

#include <local_nodes/process.hpp>

#include <caf/openssl/all.hpp>

#include <filesystem>

using namespace test;

extern "C" [[gnu::weak]] void __lsan_disable();
extern "C" [[gnu::weak]] void __lsan_enable();

namespace {

/// Makes certificates with the `openssl` program, in a folder of its own.
class authority : public scratch {
public:
  authority() {
    make("authority", {});
    make("node",
         {"-CA", file("authority.pem"), "-CAkey", file("authority.key")});
  }

  /// For a node with a certificate of this authority that trusts `trusted`.
  configure certify(const lines& options, const authority& trusted) const {
    auto prefix = "--" + port::openssl_category;
    auto all = options + (prefix + ".certificate=" + file("node.pem"))
               + (prefix + ".key=" + file("node.key"))
               + (prefix + ".cafile=" + trusted.file("authority.pem"));
    return [all](caf::actor_system_config& cfg) {
      cfg.load<causal::middleman>();
      cfg.load<caf::openssl::manager>();
      parse_options(cfg, all);
    };
  }

private:
  void make(const std::string& name, const lines& signer) const {
    lines command{"openssl", "req",
                  "-x509",   "-newkey",
                  "ed25519", "-noenc",
                  "-subj",   "/CN=" + name,
                  "-keyout", file(name + ".key"),
                  "-out",    file(name + ".pem")};
    command.insert(command.end(), signer.begin(), signer.end());
    REQUIRE(local_nodes::process{command}.wait() == 0);
  }
};

/// LeakSanitizer, if it is there, passes over what this thread allocates
/// meanwhile.
struct leak_amnesty {
  leak_amnesty() {
    if (__lsan_disable != nullptr)
      __lsan_disable();
  }

  ~leak_amnesty() {
    if (__lsan_enable != nullptr)
      __lsan_enable();
  }
};

} // namespace

TEST_CASE("stamps and services work over TLS") {
  authority ours;
  std::array<reserved_port, 2> ports;
  node a{ours.certify(at(ports[0], {ports[1].address()}), ours)};
  node b{ours.certify(at(ports[1]), ours)};
  a.await_peer(ports[1].address());
  b.keep("secret", 7);
  auto port
    = b.value_of(caf::openssl::publish(b.spawn(mirror), 0, "127.0.0.1"));
  auto there = a.value_of(caf::openssl::remote_actor(a.sys, "127.0.0.1", port));
  CHECK(a.take().names() == lines{"secret"});
  check_stamped(reflect(a, there));
  CHECK(a.compute(there, caf::make_message(1)));
}

TEST_CASE("TLS works with CAF's middleman loaded before or after the others") {
  authority ours;
  reserved_port port;
  auto is_first = GENERATE(true, false);
  auto with_both = [&](const lines& options) -> configure {
    return [=, rest = ours.certify(options, ours)](auto& cfg) {
      if (!is_first)
        rest(cfg);
      cfg.template load<caf::io::middleman>();
      if (is_first)
        rest(cfg);
    };
  };
  node a{with_both(at(port))};
  node b{with_both({"--causal.peers=" + port.address()})};
  a.ask<causal::stamp>(a.keep("secret", 7), caf::get_atom_v);
  b.await_peer(port.address());
  CHECK(b.take().names() == lines{"secret"});
}

TEST_CASE("a system ends although a frozen node has unsent data over TLS") {
  authority ours;
  node b{ours.certify({}, ours)};
  std::optional<node> a{
    ours.certify({"--causal.shutdown-timeout=100ms"}, ours)};
  auto port
    = b.value_of(caf::openssl::publish(b.spawn(text_sink), 0, "127.0.0.1"));
  auto there
    = b.value_of(caf::openssl::remote_actor(a->sys, "127.0.0.1", port));
  std::optional<stall> frozen{b};
  flood(std::exchange(there, nullptr));
  CHECK(ends_during(a, frozen));
}

TEST_CASE("a node with the wrong certificate, or none, gets no snapshot") {
  authority ours;
  authority theirs;
  std::array<reserved_port, 2> ports;
  node a{ours.certify(at(ports[0]), ours)};
  a.keep("secret", 7);
  node ally{ours.certify({"--causal.peers=" + ports[0].address()}, ours)};
  auto port
    = a.value_of(caf::openssl::publish(a.spawn(mirror), 0, "127.0.0.1"));
  ally.await_peer(ports[0].address());
  auto there
    = a.value_of(caf::openssl::remote_actor(ally.sys, "127.0.0.1", port));
  auto options = at(ports[1], {ports[0].address()});
  auto is_certified = GENERATE(true, false);
  CAPTURE(is_certified);
  node outsider{is_certified
                  ? theirs.certify(options, ours)
                  : with_plugin(options + "--causal.node-timeout=200ms")};
  eventually([&] {
    auto reason = outsider.await_peer(ports[0].address(), false).reason;
    return reason.find("cannot be reached") != std::string::npos;
  });
  check_error(outsider.failure(), causal::errc::node_lost,
              {ports[0].address().c_str()});
  // The failed attempts do the ally's connection no harm.
  check_stamped(reflect(ally, there));
  CHECK(a.peer_list().peers.size() == 1);
}

TEST_CASE("a node with the wrong certificate gets no vote") {
  authority ours;
  authority theirs;
  std::array<reserved_port, 3> ports;
  lines all{ports[0].address(), ports[1].address(), ports[2].address()};
  node a{ours.certify(at(ports[0], all), ours)};
  node b{ours.certify(at(ports[1], all), ours)};
  node c{theirs.certify(at(ports[2], all), ours)};
  candidate outsider{c, "outsider", 3};
  candidate low{a, "low", 1};
  candidate high{b, "high", 2};
  // With a vote, the outsider would win the first time, and after a
  // resignation.
  auto first = low.news.take();
  CHECK(first.leader != "outsider");
  first = first.leader == "high" ? first : low.await("high");
  b.tell(high.elector, causal::resign_atom_v);
  low.await("low", first.term);
  CHECK(!causal::leading_term(outsider.elector));
  CHECK(c.ask<causal::leadership>(outsider.elector, caf::get_atom_v).term
        == causal::term{});
}

TEST_CASE(
  "a port without TLS carries only plain messages of a certified node") {
  authority ours;
  node a{ours.certify({}, ours)};
  a.keep("secret", 7);
  // With the OpenSSL module, only the broker still opens such a port.
  reserved_port port;
  auto broker = a.sys.middleman().named_broker<caf::io::basp_broker>(
    causal::detail::basp_broker_name);
  auto connector
    = caf::actor_cast<caf::actor>(caf::io::make_middleman_actor(a.sys, broker));
  auto published = caf::actor_cast<caf::strong_actor_ptr>(a.spawn(mirror));
  a.ask_later(a.own(connector),
              caf::make_message(caf::publish_atom_v, port.number(), published,
                                std::set<std::string>{},
                                std::string{"127.0.0.1"}, true))
    .take();
  node outsider;
  auto x = reflect(outsider, outsider.connect(port.number()));
  CHECK(x.problem == caf::error{});
  CHECK(x.arrived.empty());
  CHECK(outsider.take().names().empty());
}

TEST_CASE("a certificate that cannot be read is named") {
  authority ours;
  std::filesystem::remove(ours.file("node.pem"));
  // CAF throws without freeing the OpenSSL context that it has just made.
  leak_amnesty once;
  check_error(node{ours.certify({}, ours)}.failure(),
              causal::errc::network_failure, {"TLS", "certificate"});
}
