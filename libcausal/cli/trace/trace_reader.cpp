#include "trace/trace_reader.hpp"

#include "trace/decoding.hpp"
#include "trace/limits.hpp"
#include "trace/trace_line.hpp"
#include "trace/trouble.hpp"
#include "trace/words.hpp"

namespace causal::cli::trace {

namespace {

constexpr uint64_t known_version = 1;
/// In the year 2116. It leaves room to add to a time.
constexpr uint64_t max_nanoseconds = uint64_t{1} << 62U;

bool is_header(trace_line& line) {
  return !line.has("kind") && line.optional_text("format") == "causal-trace";
}

std::optional<event_kind> event_kind_named(std::string_view name) {
  for (auto x : id_range<event_kind>{0, index_of(event_kind::logged)})
    if (name_of(x) == name)
      return x;
  return std::nullopt;
}

class trace_reader {
public:
  trace_reader(file_id file, trace_draft& draft, findings& found)
    : here_{file}, draft_(draft), found_(found) {}

  void read(std::string_view text, line_number number) {
    here_.line = number;
    auto is_object = line_.read(text);
    if (is_object && is_header(line_)) {
      begin_node();
    } else if (!node_ || (!is_object && !starts_with(text, "{"))) {
      foreign_.add(number);
    } else {
      if (auto torn = std::exchange(torn_, std::nullopt))
        found_.add_problem(*torn, "bad line: it is not JSON");
      if (is_object)
        read_fields();
      else
        torn_ = here_;
    }
  }

  void finish() {
    end_node();
    if (foreign_.count > 0)
      found_.add_note(here_.file, "passed over " + foreign_.in_words("line")
                                    + " of other text");
  }

private:
  void begin_node() {
    end_node();
    auto refuse = [this](const std::string& reason) {
      throw trouble{concat({found_.name_of(here_), ": ", reason})};
    };
    if (auto version = line_.count("version", 1); version > known_version)
      refuse("the trace has version " + std::to_string(version)
             + ", and this program reads version 1; use a newer `causal`");
    auto origin = line_.origin("origin");
    if (!line_.flaw().empty())
      refuse("the header is damaged: " + line_.flaw());
    node_ = draft_.nodes.add({origin, here_});
    draft_.run.nodes.add(name_of(origin));
    check_host_count(draft_.nodes.size());
    if (auto [at, is_new] = draft_.node_of.emplace(origin, *node_); !is_new)
      refuse("this run's trace is also at "
             + found_.name_of(draft_.nodes[at->second].header)
             + "; give each trace once");
    has_end_ = false;
    leaders_.clear();
  }

  void end_node() {
    if (torn_ && has_end_)
      found_.add_problem(*torn_, "bad line: it is not JSON");
    else if (node_ && !has_end_)
      found_.add_note(here_.file, torn_
                                    ? "the trace was cut short within line "
                                        + std::to_string(torn_->line)
                                    : "the trace was cut short: it has no end");
    torn_.reset();
  }

  void read_fields() {
    auto kind = line_.text("kind");
    if (auto x = event_kind_named(kind))
      read_event(*x);
    else if (kind == "node")
      read_node();
    else if (kind == "name")
      read_name();
    else if (kind == "cut")
      read_cut();
    else if (kind == "snapshot")
      read_snapshot();
    else if (kind == "leader")
      read_leader();
    else if (kind == "end")
      read_end();
    if (!line_.flaw().empty())
      found_.add_problem(here_, "bad line: " + line_.flaw());
  }

  actor_uid actor_at(std::string_view path) {
    return {draft_.nodes[*node_].origin, line_.count(path)};
  }

  wall_time time() {
    return wall_time{
      std::chrono::nanoseconds{line_.count("time", 0, max_nanoseconds)}};
  }

  std::pair<node_id, epoch> cut() {
    return {*node_, epoch{line_.count("epoch")}};
  }

  host_id host_for(actor_uid actor) {
    auto [at, is_new] = draft_.host_of.try_emplace(actor);
    if (is_new) {
      check_host_count(draft_.host_of.size());
      at->second = draft_.run.hosts.add({{}, *node_});
      draft_.actors.add(actor);
    }
    return at->second;
  }

  std::string label_of(event_kind kind) {
    if (kind != event_kind::send && kind != event_kind::receive)
      return std::string{
        line_.optional_text(kind == event_kind::exit ? "reason" : "label")};
    std::string result{line_.optional_text("types")};
    auto add = [&result](std::string_view lead, std::string_view text) {
      if (!text.empty())
        result += concat({result.empty() ? "" : " ", lead, text});
    };
    add("= ", line_.optional_text("content"));
    add("to group ", line_.optional_text("group"));

    if (kind == event_kind::receive && !line_.has("cause"))
      add("from ", "outside");
    return result;
  }

  void read_event(event_kind kind) {
    auto actor = actor_at("actor");
    event it{{},
             static_cast<event_count>(line_.count("n", 1, UINT32_MAX)),
             kind,
             here_,
             label_of(kind),
             {},
             line_.count("lamport"),
             time(),
             line_.count("logical")};
    if (!line_.flaw().empty())
      return;
    it.host = host_for(actor);
    auto& owner = draft_.run.hosts[it.host];
    auto id = draft_.run.events.add(std::move(it));
    check_event_count(draft_.run.events.size());
    owner.events.push_back(id);
    if (kind == event_kind::start && line_.has("epoch"))
      owner.born_after = cut().second;
    if (kind == event_kind::spawn && line_.has("child"))
      draft_.addressees.push_back({id, actor_at("child")});
    if (kind == event_kind::send && line_.has("to"))
      draft_.addressees.push_back(
        {id, actor_at("to"), line_.is_true("remote")});
    if (line_.has("cause"))
      read_cause(id, actor.origin());
  }

  void read_cause(event_id effect, origin_id own) {
    actor_uid actor{line_.has("cause.origin") ? line_.origin("cause.origin")
                                              : own,
                    line_.count("cause.actor")};
    auto number = line_.count("cause.n", 1);
    if (line_.flaw().empty())
      draft_.causes.push_back({effect, actor, number});
  }

  void read_node() {
    if (auto name = line_.text("name"); !name.empty())
      draft_.run.nodes[*node_] = name;
  }

  void read_name() {
    auto& name = draft_.names[actor_at("actor")];
    if (!name.is_enrolled)
      name = {std::string{line_.text("name")}, line_.is_true("enrolled")};
  }

  void read_cut() {
    draft_.cuts[cut()].push_back({here_, actor_at("actor"), line_.count("n")});
  }

  void read_snapshot() {
    draft_.snapshot_of[cut()]
      = {snapshot_number{line_.count("number")}, line_.origin("starter")};
  }

  /// Several members on one node learn of the same change.
  void read_leader() {
    std::string election{line_.text("election")};
    auto leader = line_.text("leader");
    auto term = std::to_string(line_.count("term"));
    auto text
      = (election.empty() ? "" : election + ": ")
        + (leader.empty() ? "no leader"
                          : concat({leader, " leads (term ", term, ")"}));
    if (std::exchange(leaders_[election], text) != text)
      draft_.run.leader_changes.push_back({*node_, time(), text});
  }

  void read_end() {
    has_end_ = true;
    auto dropped = line_.count("dropped");
    draft_.nodes[*node_].is_complete = dropped == 0;
    if (dropped > 0)
      found_.add_note(here_.file,
                      concat({"the recorder dropped ", counted(dropped, "line"),
                              ": ", printable(line_.optional_text("reason"))}));
  }

  place here_;
  trace_draft& draft_;
  findings& found_;
  trace_line line_;
  std::optional<node_id> node_;
  bool has_end_ = false;
  /// A broken line is no problem if it turns out to be the last.
  std::optional<place> torn_;
  line_tally foreign_;
  std::map<std::string, std::string> leaders_;
};

} // namespace

bool is_trace(std::string_view text) {
  trace_line line;
  line_cursor at{text};
  for (size_t i = 0; i <= limits::title_lines && at.next_filled(); ++i)
    if (line.read(at.trimmed()) && is_header(line))
      return true;
  return false;
}

void read_trace(std::string_view text, file_id file, trace_draft& draft,
                findings& found, progress& meter) {
  trace_reader reader{file, draft, found};
  meter.begin("Reading", text.size());
  for (line_cursor at{text}; at.next_filled();) {
    reader.read(at.trimmed(), at.number());
    meter.reach(text.size() - at.rest().size());
  }
  reader.finish();
}

} // namespace causal::cli::trace
