#include "base/record_codec.hpp"

#include <catch2/catch.hpp>

using namespace causal::detail;
using namespace std::chrono_literals;

namespace {

enum class shade : uint8_t { light, dark };

struct sample {
  shade kind{};
  std::string name;
  byte_buffer blob;
  std::map<uint16_t, std::optional<bool>> flags;
  std::chrono::nanoseconds offset{};
};

template <class F>
void list_fields(F& f, sample& x) {
  f(at_most(x.kind, shade::dark), at_most(x.name, 3), x.blob,
    at_most(x.flags, 2), as_signed(x.offset));
}

bool reads(const byte_buffer& bytes, sample x = {}) {
  byte_reader in{bytes};
  return decode(in, x);
}

const sample usual{shade::dark, "ab", {200}, {{300, true}}, -2ns};

} // namespace

TEST_CASE("a record has the documented bytes, and is read back from them") {
  auto bytes = encode(usual);
  CHECK(bytes == byte_buffer{1, 2, 'a', 'b', 1, 200, 1, 0xAC, 2, 1, 1, 3});
  byte_reader in{bytes};
  sample x;
  REQUIRE(decode(in, x));
  CHECK(encode(x) == bytes);
}

TEST_CASE("a record that is cut, too long or beyond a limit is refused") {
  auto bytes = encode(usual);
  for (auto end = bytes.begin(); end != bytes.end(); ++end)
    CHECK_FALSE(reads({bytes.begin(), end}));
  CHECK_FALSE(reads(encode(usual, false)));
  CHECK_FALSE(reads(encode(sample{shade{2}})));
  CHECK_FALSE(reads(encode(sample{{}, "abcd"})));
  CHECK_FALSE(reads(encode(sample{{}, {}, {}, {{1, {}}, {2, {}}, {3, {}}}})));
  CHECK(reads(encode(0, "", "", 1, 65'535, false, 0)));
  CHECK_FALSE(reads(encode(0, "", "", 1, 65'536, false, 0)));
}
