// Frames that are too large, or that come from no node at all.

#include "support/log_capture.hpp"
#include "support/probes.hpp"
#include "support/wiretap.hpp"

#include "compat/io.hpp"

#include <netinet/in.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include <random>

using namespace test;
using causal::errc;

namespace {

enum frame_kind : char { server_handshake, client_handshake, direct_message };

std::string header(frame_kind kind, uint32_t size) {
  std::string result(32, '\0');
  result[0] = kind;
  for (size_t i = 0; i < 4; ++i)
    result[7 - i] = static_cast<char>(size >> (8 * i));
  // The protocol's version, and a receiver.
  result[15] = static_cast<char>(kind == server_handshake);
  result[31] = static_cast<char>(kind == direct_message);
  return result;
}

std::string noise(unsigned seed) {
  std::minstd_rand source{seed};
  std::string result(4096, '\0');
  for (auto& x : result)
    x = static_cast<char>(source());
  return result;
}

/// A bare socket, connected to a node of the test's.
class raw_client {
public:
  explicit raw_client(const reserved_port& port) {
    sockaddr_in where{};
    where.sin_family = AF_INET;
    where.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    where.sin_port = htons(port.number());
    timeval limit{patience.count() / 4, 0};
    setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit);
    REQUIRE(connect(socket_, reinterpret_cast<sockaddr*>(&where), sizeof where)
            == 0);
  }

  raw_client(const raw_client&) = delete;

  raw_client& operator=(const raw_client&) = delete;

  ~raw_client() { close(socket_); }

  bool send_bytes(const std::string& bytes) const {
    return send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL)
           == static_cast<ssize_t>(bytes.size());
  }

  /// Waits until the node closes the connection.
  bool is_cut_off() const {
    std::array<char, 256> piece{};
    ssize_t size = 1;
    while (size > 0)
      size = read(socket_, piece.data(), piece.size());
    return size == 0 || errno == ECONNRESET;
  }

private:
  int socket_ = socket(AF_INET, SOCK_STREAM, 0);
};

/// Answers a text with its size, and a number with a text of that size.
template <class Self>
caf::behavior scale(Self*) {
  return {
    [](const std::string& x) { return static_cast<int32_t>(x.size()); },
    [](int32_t size) { return std::string(static_cast<size_t>(size), 'x'); },
  };
}

/// Returns the error for a request with `x`, or none.
template <class Self, class T>
caf::error request_from(node& home, const caf::actor& to, T x) {
  channel<caf::error> result;
  home.spawn([=](Self* self) {
    mail(self, x)
      .request(to, caf::infinite)
      .then(
        [result](std::conditional_t<std::is_integral_v<T>, const std::string&,
                                    int32_t>) { result.put({}); },
        [result](const caf::error& problem) { result.put(problem); });
  });
  return result.take();
}

const lines small_limit{"--causal.max-message-size=4096"};

void check_too_large(const caf::error& x) {
  check_error(x, errc::limit_reached, {"causal.max-message-size (4,096)"});
}

long peak_kilobytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss;
}

} // namespace

TEST_CASE("a client that does not begin with a small handshake is cut off") {
  auto [bytes, why] = GENERATE(table<std::string, std::string>({
    {header(direct_message, 1'400'000'000), "before its handshake"},
    {header(direct_message, 1) + 'x', "before its handshake"},
    {header(client_handshake, 1025), "handshake of 1,025 bytes"},
    {header(client_handshake, 0), "handshake of 0 bytes"},
    {header(server_handshake, 100), "wrong side's handshake"},
    {header(client_handshake, 8) + std::string(8, '\0'), "its node ID"},
    {header(client_handshake, 8) + std::string(8, '\xFF'), "its node ID"},
    {noise(1), "not a frame"},
  }));
  CAPTURE(why);
  reserved_port port;
  node a{at(port)};
  node b{lines{"--causal.peers=" + port.address()}};
  b.await_peer(port.address());
  a.ask<causal::stamp>(a.keep("a", 1), caf::get_atom_v);
  log_capture log;
  raw_client outsider{port};
  outsider.send_bytes(bytes);
  REQUIRE(outsider.is_cut_off());
  CHECK_THAT(log.line_with(""), Catch::Contains(why));
  CHECK(b.take().names() == lines{"a"});
}

TEST_CASE("a client that never finishes its handshake is cut off") {
  reserved_port port;
  node a{at(port) + "--causal.node-timeout=100ms"};
  raw_client outsider{port};
  outsider.send_bytes(GENERATE(std::string{}, header(client_handshake, 30)));
  CHECK(outsider.is_cut_off());
}

TEST_CASE("memory follows the bytes that come, not the size that is claimed") {
  reserved_port port;
  node a{at(port) + "--causal.max-message-size=2000000000"};
  node other{without_plugin()};
  causal::detail::io_buffer id;
  REQUIRE_FALSE(causal::detail::write_values(a.sys, id, other.sys.node()));
  auto before = peak_kilobytes();
  raw_client peer{port};
  peer.send_bytes(header(client_handshake, static_cast<uint32_t>(id.size()))
                  + std::string(reinterpret_cast<char*>(id.data()), id.size())
                  + header(direct_message, 2'000'000'000));
  // The kernel holds less than this, so the node has begun to read.
  CHECK(peer.send_bytes(std::string(size_t{48} << 20U, 'x')));
  CHECK(peak_kilobytes() - before < 1'000'000);
}

TEST_CASE("a node that sends more than this one allows is cut off by name") {
  log_capture log;
  node a{small_limit};
  node b{GENERATE(with_plugin(), without_plugin())};
  auto there = b.import(a, a.spawn(scale<caf::event_based_actor>));
  CHECK(b.ask<int32_t>(there, std::string(4000, 'x')) == 4000);
  b.tell(there, std::string(5000, 'x'));
  CHECK_THAT(log.line_with("is closed"),
             Catch::Contains("causal.max-message-size (4,096)"));
  b.await_exit(there);
}

TEST_CASE("a length within a message is not believed either") {
  node a;
  node b;
  wiretap tap{a.publish(a.spawn(mirror))};
  auto there = b.connect(tap.port());
  tap.watch([](wiretap::frame& x) {
    const std::array<uint8_t, 5> four_bytes{4, 'e', 'v', 'e', 'n'};
    const std::array<uint8_t, 5> two_gibibytes{0x80, 0x80, 0x80, 0x80, 8};
    auto at = std::search(x.payload.begin(), x.payload.end(),
                          four_bytes.begin(), four_bytes.end());
    if (at != x.payload.end())
      std::copy(two_gibibytes.begin(), two_gibibytes.end(), at);
  });
  log_capture log;
  auto before = peak_kilobytes();
  // This is a vector of `char` on the one CAF line, and of `byte` on the other.
  using byte = causal::detail::io_buffer::value_type;
  b.tell(there,
         causal::detail::io_buffer{byte{'e'}, byte{'v'}, byte{'e'}, byte{'n'}});
  CHECK_THAT(log.line_with("is closed"), Catch::Contains("cannot be decoded"));
  CHECK(peak_kilobytes() - before < 1'000'000);
}

TEMPLATE_TEST_CASE("a message above the limit gets an error, and is not sent",
                   "", causal::event_based_actor, caf::event_based_actor) {
  node a{small_limit};
  node b{small_limit};
  auto there = a.import(b, b.spawn(scale<TestType>));
  std::string large(5000, 'x');
  check_too_large(request_from<TestType>(a, there, large));
  check_too_large(request_from<TestType>(a, there, int32_t{5000}));

  channel<caf::error> errors;
  a.spawn([=](TestType* self) -> caf::behavior {
    self->set_error_handler([errors](caf::error& x) { errors.put(x); });
    mail(self, large).send(there);
    return {[there](int32_t) {}};
  });
  check_too_large(errors.take());

  auto quitter = a.import(b, b.spawn([large](TestType* self) -> caf::behavior {
    return {[=](int32_t) {
      self->quit(caf::make_error(caf::sec::runtime_error, large));
    }};
  }));
  a.tell(quitter, int32_t{1});
  check_too_large(a.exit_reason_of(quitter));

  CHECK(request_from<TestType>(a, there, int32_t{4000}) == caf::error{});
  check_stamped(reflect(a, a.import(b, b.spawn(mirror))));
  // The messages that were not sent leave no snapshot waiting for them.
  a.ask<causal::stamp>(a.keep("a", 1), caf::get_atom_v);
  CHECK(a.take().names() == lines{"a"});
}

TEST_CASE(
  "a remote spawn or a computation fails on a message above the limit") {
  node a{small_limit};
  node b{small_limit};
  auto there = a.import(b, b.spawn(mirror));
  std::string large(5000, 'x');
  auto spawned = a.sys.middleman().remote_spawn<caf::actor>(
    b.sys.node(), "any", caf::make_message(large), caf::timespan{patience});
  REQUIRE_FALSE(spawned);
  check_too_large(spawned.error());
  auto first = a.spawn([=](self_ptr self) -> caf::behavior {
    return {[=](int32_t) { self->mail(large).send(there); }};
  });
  auto report = a.compute(first, caf::make_message(int32_t{1}));
  REQUIRE_FALSE(report);
  CHECK_THAT(causal::describe(report.error()),
             Catch::Contains("causal.max-message-size"));
}

TEST_CASE("long messages arrive whole, and snapshots ignore the limit") {
  std::string text;
  for (unsigned seed = 1; seed <= 800; ++seed)
    text += noise(seed);
  auto is_limited = GENERATE(false, true);
  node a{is_limited ? small_limit : lines{}};
  node b{is_limited ? small_limit : lines{}};
  b.ask<causal::stamp>(b.keep("text", text), caf::get_atom_v);
  auto echo = a.import(b, b.spawn([](self_ptr) -> caf::behavior {
    return {[](const std::string& x) { return x; }};
  }));
  auto sent = is_limited ? text.substr(0, 4000) : text;
  CHECK((a.ask<std::string>(echo, sent) == sent));
  CHECK((a.value_of(a.take().state<std::string>("text")) == text));
}
