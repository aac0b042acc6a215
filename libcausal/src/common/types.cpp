#include "causal/common/types.hpp"

#include "clock/stamp_codec.hpp"

namespace causal::detail {

byte_buffer encode_stamp(const stamp& x) {
  return stamp_codec::encode(x);
}

std::string decode_stamp(const byte_buffer& bytes, stamp& x) {
  return stamp_codec::decode(bytes, x);
}

} // namespace causal::detail
