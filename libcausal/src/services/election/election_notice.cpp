#include "services/election/election_notice.hpp"

namespace causal::detail {

namespace {

void write(byte_buffer& out, const election_message& x) {
  write_fields(out, x.type, x.about.number, x.about.life,
               zigzag(x.sent.time_since_epoch().count()), x.known,
               zigzag(x.candidate), x.yes);
}

void write(byte_buffer& out, const charter& x) {
  const auto& options = x.options;
  write_fields(out, options.member, zigzag(options.priority), options.algorithm,
               options.quorum, options.sticky, options.lease.count(),
               x.peers.size());
  for (const auto& address : x.peers)
    write_text(out, address);
  write_fields(out, x.you, x.wants_reply);
}

void write(byte_buffer&, goodbye) {}

void write(byte_buffer& out, const instance_notice& x) {
  write_fields(out, x.of);
  write_bytes(out, x.handle);
}

election_message read_message(byte_reader& in) {
  election_message x;
  x.type = in.up_to(election_message::kind::release);
  x.about.number = in.up_to(max_term);
  x.about.life = life_id{in.varint()};
  // The limit leaves room to add timeouts.
  x.sent = instant{lease_clock::duration{unzigzag(in.varint(INT64_MAX))}};
  x.known = in.up_to(max_term);
  x.candidate = unzigzag(in.varint());
  x.yes = in.flag();
  return x;
}

charter read_charter(byte_reader& in) {
  charter x;
  x.options.member = in.text(max_election_name_size);
  x.options.priority = unzigzag(in.varint());
  x.options.algorithm = in.up_to(election_algorithm::ring);
  x.options.quorum = in.up_to(election_quorum::none);
  x.options.sticky = in.flag();
  x.options.lease
    = lease_clock::duration{static_cast<int64_t>(in.varint(INT64_MAX))};
  x.peers.resize(in.varint(max_election_members));
  for (auto& address : x.peers)
    address = in.text(election_notice::max_address_size);
  x.you = in.text(election_notice::max_address_size);
  x.wants_reply = in.flag();
  // An empty name would read as a vacancy.
  if (x.options.member.empty())
    in.fail();
  return x;
}

} // namespace

std::optional<election_notice> election_notice::decode(byte_reader& in) {
  election_notice x;
  x.election = in.text(max_election_name_size);
  switch (in.varint(std::variant_size_v<decltype(body)> - 1)) {
    case 0:
      x.body = read_message(in);
      break;
    case 1:
      x.body = read_charter(in);
      break;
    case 2:
      x.body = goodbye{};
      break;
    default:
      x.body = instance_notice{in.up_to(max_term), in.bytes()};
  }
  if (!in.done())
    return std::nullopt;
  return x;
}

byte_buffer election_notice::encode() const {
  auto out = to_bytes(version, election, body.index());
  std::visit([&out](const auto& x) { write(out, x); }, body);
  return out;
}

} // namespace causal::detail
