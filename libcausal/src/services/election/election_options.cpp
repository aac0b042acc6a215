#include "causal/election/election_options.hpp"

#include "causal/detail/base/enum_names.hpp"

namespace causal {

namespace {

constexpr std::array algorithms{"bully", "ring"};
constexpr std::array quorums{"majority", "none"};

} // namespace

std::string to_string(election_algorithm x) {
  return detail::enum_to_string(algorithms, x);
}

bool from_string(std::string_view text, election_algorithm& x) {
  return detail::enum_from_string(algorithms, text, x);
}

std::string to_string(election_quorum x) {
  return detail::enum_to_string(quorums, x);
}

bool from_string(std::string_view text, election_quorum& x) {
  return detail::enum_from_string(quorums, text, x);
}

namespace detail {

namespace {

std::string in_words(std::chrono::nanoseconds x) {
  constexpr int64_t per_ms = 1'000'000;
  return x.count() % per_ms == 0 ? std::to_string(x.count() / per_ms) + "ms"
                                 : std::to_string(x.count()) + "ns";
}

} // namespace

std::string flaw_in(const election_options& x) {
  if (x.election.size() > max_election_name_size
      || x.member.size() > max_election_name_size)
    return "the names of an election and a member may have at most "
           + std::to_string(max_election_name_size) + " bytes";
  if (x.algorithm > election_algorithm::ring)
    return "election_options::algorithm must be bully or ring";
  if (x.quorum > election_quorum::none)
    return "election_options::quorum must be majority or none";
  if (x.lease < min_lease || x.lease > max_lease)
    return "election_options::lease must be from " + in_words(min_lease)
           + " to one hour, not " + in_words(x.lease);
  return {};
}

std::string difference(const election_options& ours,
                       const election_options& theirs) {
  auto say = [](const char* option, const std::string& there,
                const std::string& here) {
    return std::string{option} + '=' + there + " against " + option + '=' + here
           + "; give all members the same";
  };
  auto word = [](bool x) { return x ? "true" : "false"; };
  if (ours.algorithm != theirs.algorithm)
    return say("algorithm", to_string(theirs.algorithm),
               to_string(ours.algorithm));
  if (ours.quorum != theirs.quorum)
    return say("quorum", to_string(theirs.quorum), to_string(ours.quorum));
  if (ours.sticky != theirs.sticky)
    return say("sticky", word(theirs.sticky), word(ours.sticky));
  if (ours.lease != theirs.lease)
    return say("lease", in_words(theirs.lease), in_words(ours.lease));
  return {};
}

} // namespace detail

} // namespace causal
