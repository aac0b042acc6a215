#include "cluster/trailer.hpp"

namespace causal::detail {

void finish_trailer(byte_buffer& body, uint8_t version) {
  auto size = body.size();
  for (unsigned shift = 0; shift < 32; shift += 8)
    body.push_back(static_cast<uint8_t>(size >> shift));
  body.push_back(version);
}

split_payload split_off_trailer(const uint8_t* payload, size_t size) {
  split_payload result;
  if (size < trailer_suffix_size) {
    result.problem = "it is too short";
    return result;
  }
  auto available = size - trailer_suffix_size;
  size_t body_size = 0;
  for (size_t i = 4; i-- > 0;)
    body_size = body_size << 8U | payload[available + i];
  result.version = payload[size - 1];
  if (body_size > available || body_size > max_trailer_size) {
    result.problem = "it claims a size of " + std::to_string(body_size)
                     + " bytes, which is too large";
    return result;
  }
  result.content_size = available - body_size;
  result.body = {payload + result.content_size, body_size};
  return result;
}

} // namespace causal::detail
