#include "services/election/election_notice.hpp"

#include "base/record_codec.hpp"

namespace causal::detail {

template <class F>
void list_fields(F& f, election_message& x) {
  f(at_most(x.type, election_message::kind::release),
    at_most(x.about.number, max_term), x.about.incarnation, x.sent,
    at_most(x.known, max_term), as_signed(x.candidate), x.yes);
}

template <class F>
void list_fields(F& f, election_config& x) {
  auto& options = x.options;
  f(at_most(options.member, max_election_name_size),
    as_signed(options.priority),
    at_most(options.algorithm, election_algorithm::ring),
    at_most(options.quorum, election_quorum::none), options.sticky,
    options.lease, at_most(x.peers, max_election_members), x.you,
    x.wants_reply);
}

template <class F>
void list_fields(F&, goodbye&) {}

template <class F>
void list_fields(F& f, instance_notice& x) {
  f(at_most(x.of, max_term), x.handle);
}

namespace {

struct notice_writer : record_writer<notice_writer> {
  using record_writer::put;

  void put(instant x) { put(zigzag(x.time_since_epoch().count())); }
};

struct notice_reader : record_reader<notice_reader> {
  using record_reader::get;

  /// Takes only half of the range, so that adding a timeout cannot overflow.
  void get(instant& x) {
    uint64_t coded = 0;
    get(coded, INT64_MAX);
    x = instant{lease_clock::duration{unzigzag(coded)}};
  }
};

} // namespace

std::optional<election_notice> election_notice::decode(byte_reader& in) {
  notice_reader read{{in, max_address_size}};
  election_notice x;
  size_t index = 0;
  read(at_most(x.election, max_election_name_size),
       at_most(index, std::variant_size_v<decltype(body)> - 1));
  if (index == 1)
    x.body = election_config{};
  else if (index == 2)
    x.body = goodbye{};
  else if (index == 3)
    x.body = instance_notice{};
  std::visit(read, x.body);
  // A leader with an empty name would look like a vacancy.
  const auto* config = std::get_if<election_config>(&x.body);
  if (!in.done() || (config != nullptr && config->options.member.empty()))
    return std::nullopt;
  return x;
}

byte_buffer election_notice::encode() const {
  byte_buffer out;
  notice_writer write{{out}};
  write(version, election, body.index());
  std::visit(write, body);
  return out;
}

} // namespace causal::detail
