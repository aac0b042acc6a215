#include "trace/logged_clocks.hpp"

#include "trace/limits.hpp"
#include "trace/words.hpp"

#include <algorithm>

namespace causal::cli::trace {

namespace {

class linker {
public:
  linker(execution& run, const logged_clocks& clocks, findings& found)
    : run_(run),
      clocks_(clocks),
      found_(found),
      claimed_(run.hosts.size()),
      explained_(run.hosts.size()),
      is_reported_(run.hosts.size()) {}

  /// Of the events that a clock names for the first time, the one with the
  /// largest past usually accounts for all others. Its own clock is verified
  /// separately, so one comparison is enough, in place of one for each entry.
  void link(event_id x, std::optional<event_id> previous) {
    for (auto [host, count] : clocks_[x])
      claimed_[host] = count;
    if (previous)
      inherit(x, *previous);
    for (auto cause : newly_known(x)) {
      const auto& it = run_.events[cause];
      if (explained_[it.host] < it.number && !is_circular(x, cause)) {
        inherit(x, cause);
        check_clock_steps(steps_ += in_gaps_.size());
        run_.add(
          {cause, x,
           covers_gaps(cause) ? link_kind::message : link_kind::indirect});
      }
    }
    for (auto entry : clocks_[x])
      claimed_[entry.host] = explained_[entry.host] = 0;
  }

private:
  void report(event_id x, std::initializer_list<std::string_view> parts) {
    found_.add_problem(run_.events[x].where, concat(parts));
  }

  std::string cited(event_id x) const {
    return concat({in_quotes(run_.name(x)), " (",
                   found_.name_of(run_.events[x].where), ")"});
  }

  void inherit(event_id x, event_id source) {
    check_clock_steps(steps_ += clocks_[source].size);
    auto is_whole = true;
    for (auto [host, count] : clocks_[source]) {
      if (claimed_[host] < count && std::exchange(is_whole, false))
        report(x, {"shrinking entry: ", in_quotes(run_.name(x)), " has ",
                   std::to_string(claimed_[host]), " for ",
                   in_quotes(run_.hosts[host].name), ", but follows ",
                   cited(source), ", which has ", std::to_string(count)});
      explained_[host]
        = std::max(explained_[host], std::min(count, claimed_[host]));
    }
  }

  event_count entry_of(event_id x, host_id host) const {
    auto clock = clocks_[x];
    const auto* entry = std::partition_point(
      clock.begin(), clock.end(),
      [host](clock_entry other) { return other.host < host; });
    return entry != clock.end() && entry->host == host ? entry->count : 0;
  }

  bool is_circular(event_id x, event_id cause) {
    if (entry_of(cause, run_.events[x].host) < run_.events[x].number)
      return false;
    report(x, {"cycle: ", in_quotes(run_.name(x)), " and ", cited(cause),
               " each come after the other"});
    return true;
  }

  /// Whether a message from `cause` would account for all that the event newly
  /// knows of events in gaps. If not, one of those may be the true sender.
  bool covers_gaps(event_id cause) const {
    return std::all_of(in_gaps_.begin(), in_gaps_.end(), [&](clock_entry x) {
      return entry_of(cause, x.host) >= x.count;
    });
  }

  /// The events that `x` names and its predecessor does not, largest past
  /// first. One that is in a gap is replaced by the last before it.
  const std::vector<event_id>& newly_known(event_id x) {
    news_.clear();
    in_gaps_.clear();
    for (auto entry : clocks_[x]) {
      if (entry.host == run_.events[x].host
          || entry.count <= explained_[entry.host])
        continue;
      if (auto cause = run_.find(entry.host, entry.count)) {
        news_.push_back(*cause);
        continue;
      }
      report_missing(x, entry);
      in_gaps_.push_back(entry);
      if (run_.count_up_to(entry.host, entry.count)
          < run_.hosts[entry.host].events.size())
        if (auto last = run_.last_up_to(entry.host, entry.count))
          news_.push_back(*last);
    }
    std::sort(news_.begin(), news_.end(), [this](event_id a, event_id b) {
      return std::pair{clocks_[a].sum, b} > std::pair{clocks_[b].sum, a};
    });
    return news_;
  }

  /// An event that is missing between others has been reported as a gap.
  void report_missing(event_id x, clock_entry entry) {
    const auto& other = run_.hosts[entry.host];
    if (other.events.empty()) {
      if (!is_reported_[entry.host])
        report(x, {"unknown host: ", in_quotes(run_.name(x)), " counts ",
                   in_quotes(other.name), ", which has logged nothing"});
      is_reported_[entry.host] = true;
    } else if (run_.events[other.events.back()].number < entry.count) {
      report(x, {"unknown event: ", in_quotes(run_.name(x)), " has ",
                 std::to_string(entry.count), " for ", in_quotes(other.name),
                 ", whose last is ", cited(other.events.back())});
    }
  }

  execution& run_;
  const logged_clocks& clocks_;
  findings& found_;
  /// The clock of the present event; all zero between events.
  id_vector<host_id, event_count> claimed_;
  /// As much of it as its predecessor and its causes so far account for.
  id_vector<host_id, event_count> explained_;
  id_vector<host_id, bool> is_reported_;
  std::vector<event_id> news_;
  std::vector<clock_entry> in_gaps_;
  uint64_t steps_ = 0;
};

} // namespace

void logged_clocks::add(const std::vector<clock_entry>& entries) {
  uint64_t sum = 0;
  for (auto x : entries)
    sum += x.count;
  extents_.add({entries_.size(), entries.size(), sum});
  entries_.insert(entries_.end(), entries.begin(), entries.end());
}

void link_by_clocks(execution& run, const logged_clocks& clocks,
                    findings& found, progress& meter) {
  id_vector<event_id, std::optional<event_id>> previous(run.events.size());
  for (const auto& x : run.hosts)
    for (size_t i = 1; i < x.events.size(); ++i)
      previous[x.events[i]] = x.events[i - 1];
  linker links{run, clocks, found};
  meter.begin("Checking clocks", run.events.size());
  for (auto x : run.events.ids()) {
    links.link(x, previous[x]);
    meter.reach(index_of(x));
  }
}

} // namespace causal::cli::trace
