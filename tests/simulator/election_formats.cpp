// What the members of an election write to the disk, and to each other.

#include "services/election/election_notice.hpp"
#include "services/election/state_file.hpp"

#include "support/fixture_file.hpp"
#include "support/scratch.hpp"

#include <catch2/catch.hpp>

using namespace causal::detail;
using Catch::Contains;
using causal::term;

namespace {

constexpr term fixture_term{1'700'000'000'000'000};

struct disk {
  void put(const byte_buffer& bytes) const {
    std::ofstream{path, std::ios::binary}
      << std::string{bytes.begin(), bytes.end()};
  }

  byte_buffer get() const {
    std::ifstream in{path, std::ios::binary};
    return {std::istreambuf_iterator<char>{in}, {}};
  }

  std::string refusal(const std::string& election = "auditor") const {
    return state_file{path, election}.open();
  }

  test::scratch folder;
  std::string path = folder.file("state");
  byte_buffer fixture = test::read_hex("fixtures/election-state-v1.hex");
};

std::optional<election_notice> decode(const byte_buffer& bytes) {
  byte_reader in{bytes};
  return in.varint() == election_notice::version ? election_notice::decode(in)
                                                 : std::nullopt;
}

} // namespace

TEST_CASE_METHOD(disk, "a state file of version 1 is read and written") {
  put(fixture);
  state_file old{path, "auditor"};
  CHECK(old.open().empty());
  CHECK(old.saved() == fixture_term);
  old.close();

  std::filesystem::remove(path);
  state_file fresh{path, "auditor"};
  CHECK(fresh.open().empty());
  CHECK(fresh.saved() == term{});
  CHECK(fresh.save(fixture_term).empty());
  CHECK(fresh.save(term{1}).empty());
  CHECK(get() == fixture);
}

TEST_CASE_METHOD(disk, "a damaged state file is refused and left as it is") {
  for (size_t at = 0; at < fixture.size(); ++at) {
    auto flipped = fixture;
    flipped[at] ^= 1U;
    byte_buffer cut(fixture.data(), fixture.data() + at);
    for (const auto& bytes : {flipped, cut}) {
      put(bytes);
      REQUIRE_THAT(refusal(), Contains(path));
      REQUIRE(get() == bytes);
    }
  }
}

TEST_CASE_METHOD(disk, "a state file that is not this member's is refused") {
  put(fixture);
  CHECK_THAT(refusal("other"), Contains("belongs to the election \"auditor\""));
  state_file owner{path, "auditor"};
  REQUIRE(owner.open().empty());
  CHECK_THAT(refusal(), Contains("in use"));
  owner.close();
  CHECK(refusal().empty());

  fixture[1 + fixture[0]] = 2;
  put(fixture);
  CHECK_THAT(refusal(), Contains("has version 2"));
  path = folder.file("missing/state");
  CHECK_THAT(refusal(), Contains("cannot be made"));
  path = folder.file("");
  CHECK_THAT(refusal(), Contains("not a regular file"));
}

TEST_CASE(
  "an election's control messages have the documented bytes, and no others") {
  using kind = election_message::kind;
  election_message claim{kind::claim,
                         {term{300}, election_incarnation{9}},
                         instant{lease_clock::duration{2}},
                         term{5},
                         -1,
                         true};
  causal::election_options rules{"", "m", 2, causal::election_algorithm::ring};
  rules.lease = lease_clock::duration{99};
  std::vector<std::pair<election_notice, byte_buffer>> samples{
    {{"e", claim}, {1, 1, 'e', 0, 7, 0xAC, 2, 9, 4, 5, 1, 1}},
    {{"e", election_config{rules, {"a"}, "a", true}},
     {1, 1, 'e', 1, 1, 'm', 4, 1, 0, 0, 99, 1, 1, 'a', 1, 'a', 1}},
    {{"e", goodbye{}}, {1, 1, 'e', 2}},
    {{"e", instance_notice{term{5}, {8}}}, {1, 1, 'e', 3, 5, 1, 8}},
  };
  for (auto [notice, bytes] : samples) {
    CHECK(notice.encode() == bytes);
    CHECK(decode(bytes).value().encode() == bytes);
    for (size_t size = 0; size < bytes.size(); ++size)
      CHECK_FALSE(decode({bytes.data(), bytes.data() + size}));
    bytes.push_back(0);
    CHECK_FALSE(decode(bytes));
  }
  claim.about.number = max_term + 1;
  CHECK_FALSE(decode(election_notice{"e", claim}.encode()));
  election_config too_many{rules,
                           std::vector<std::string>(max_election_members + 1)};
  CHECK_FALSE(decode(election_notice{"e", too_many}.encode()));
}

TEST_CASE("an election's control message is refused just above each limit") {
  auto excess = GENERATE(size_t{0}, size_t{1});
  auto check = [excess](const election_notice& x) {
    CHECK(decode(x.encode()).has_value() == (excess == 0));
  };
  std::string name(max_election_name_size + excess, 'x');
  std::string address(election_notice::max_address_size + excess, 'x');
  check({name, goodbye{}});
  check({"e", election_config{{"", name}}});
  check({"e", election_config{{"", std::string(1 - excess, 'm')}}});
  check({"e", election_config{{"", "m"}, {address}}});
  check({"e", election_config{{"", "m"}, {}, address}});
  check({"e", instance_notice{max_term + excess, byte_buffer(1000)}});
  lease_clock::duration latest{INT64_MAX / 2 + static_cast<int64_t>(excess)};
  check({"e", election_message{{}, {}, instant{latest}}});
  check({"e", election_message{{}, {}, {}, max_term + excess}});
}
