#include "base/json_string.hpp"

#include <catch2/catch.hpp>

namespace {

std::string in_json(std::string_view text,
                    causal::detail::json_string_options options = {}) {
  std::string result;
  causal::detail::append_json_string(result, text, options);
  return result;
}

} // namespace

TEST_CASE("a JSON string escapes what it must, and more only for HTML") {
  CHECK(in_json("a\"\\\n\xFF") == R"("a\"\\\u000a\ufffd")");
  CHECK(in_json("<\x7F\u2028ë") == "\"<\x7F\u2028ë\"");
  CHECK(in_json("<\x7F\u2028ë", {SIZE_MAX, true})
        == R"("\u003c\u007f\u2028ë")");
}

TEST_CASE("a long JSON string is cut between two characters") {
  CHECK(in_json("zoë", {4}) == R"("zoë")");
  CHECK(in_json("zoë", {3}) == R"("zo\u2026")");
}
