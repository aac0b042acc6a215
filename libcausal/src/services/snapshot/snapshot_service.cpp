#include "services/snapshot/snapshot_service.hpp"

#include "base/record_codec.hpp"
#include "envelope/writing_order.hpp"
#include "services/snapshot/assembler.hpp"
#include "services/snapshot/cut_worker.hpp"
#include "services/snapshot/retention_pins.hpp"
#include "services/snapshot/store_guard.hpp"

namespace causal::detail {

namespace {

/// A node whose own cut times out can name the actor at fault. The others wait
/// this much longer, so that its better error comes first.
constexpr caf::timespan grace = std::chrono::seconds{1};

/// How often the other nodes hear that a report is advancing.
constexpr caf::timespan progress_interval = grace / 2;

/// A baseline of any other cut would lack states.
bool takes_all_states(const cut_scope& x) noexcept {
  return !x.names_only && x.only.empty();
}

void put_in_writing_order(state_list& xs) {
  std::vector<record_ptr> sorted;
  sorted.reserve(xs.size());
  for (auto i : writing_order(
         xs.size(), [&](size_t j) -> auto& { return xs[j].at; }))
    sorted.push_back(std::move(xs.records[i]));
  xs.records = std::move(sorted);
}

} // namespace

class snapshot_service::source final : public snapshot_source {
public:
  source(snapshot_service& service, caf::actor_addr self, client& owner)
    : service_(&service), self_(std::move(self)), client_(&owner) {}

  void take(caf::timespan timeout, timeout_source given_by,
            std::shared_ptr<const cut_scope> scope) override {
    client_->on_cut();
    auto is_strict = given_by == timeout_source::application;
    auto bases = takes_all_states(*scope)
                   ? service_->baselines_.get(scope->is_stored)
                   : baseline_map{};
    service_->net_->post([service = service_, x = request{self_,
                                                          client_,
                                                          timeout,
                                                          is_strict,
                                                          std::move(scope),
                                                          {},
                                                          std::move(bases)}] {
      service->requests_.push_back(x);
      service->serve();
    });
  }

private:
  snapshot_service* service_;
  caf::actor_addr self_;
  client* client_;
};

void snapshot_service::attach(runtime& home) {
  home_ = &home;
  net_ = home.net();
  wave_.emplace(static_cast<wave::host&>(*this), home.origin());
}

void snapshot_service::on_stop() {
  if (cut_)
    home_->cuts().close(*std::exchange(cut_, nullptr));
  own_part_ = nullptr;
  requests_.clear();
  worker_ = nullptr;
}

std::unique_ptr<snapshot_source>
snapshot_service::source_for(caf::actor_addr self,
                             snapshot_source::client& owner) {
  return std::make_unique<source>(*this, std::move(self), owner);
}

// -- requests -----------------------------------------------------------------

void snapshot_service::serve() {
  while (!requests_.empty() && !wave_->is_running()) {
    auto& next = requests_.front();
    auto now = clock::now();
    next.start = next.start.value_or(now);
    if (auto age = now - *next.start; age < next.timeout) {
      wave_->start(
        next.timeout - age,
        write_request({next.scope, baseline_offer::of(next.bases, now)}));
      continue;
    }
    answer([problem = timed_out(wave_->id().number, next.timeout,
                                "nodes keep joining, or starting snapshots of "
                                "their own")] { return problem; });
  }
}

void snapshot_service::answer(std::function<caf::expected<snapshot>()> make) {
  auto first = std::move(requests_.front());
  requests_.pop_front();
  // The baselines may be large, and are not to be freed on this thread.
  run_in(first.actor,
         [client = first.client, make = std::move(make),
          bases = std::move(first.bases)] { client->on_result(make()); });
}

void snapshot_service::on_complete(std::vector<bulk_message> other_parts) {
  const auto& first = requests_.front();
  answer([this, home = home_, number = wave_->id().number, scope = first.scope,
          bases = first.bases, start = *first.start, own = std::move(own_part_),
          others = std::make_shared<std::vector<bulk_message>>(
            std::move(other_parts))]() -> caf::expected<snapshot> {
    std::vector<snapshot_part> parts;
    parts.push_back(std::move(*own));
    for (auto& blocks : *others) {
      auto part
        = read_part(*home->net(), home->system(), std::move(blocks), bases);
      if (!part)
        return std::move(part.error());
      if (takes_all_states(*scope)) {
        part->baseline = std::make_shared<part_baseline>(
          part_baseline{number, start, part->states.records});
        baselines_.add({part->identity.origin, scope->is_stored},
                       part->baseline);
      }
      parts.push_back(std::move(*part));
    }
    return assemble(home->system(), number, *scope, std::move(parts));
  });
}

void snapshot_service::on_failed(wave_failure reason) {
  own_part_ = nullptr;
  auto code = reason.code == errc{} ? errc::network_failure : reason.code;
  answer([problem = fail(code, std::move(reason.text))] { return problem; });
}

// -- the network --------------------------------------------------------------

void snapshot_service::on_up(link_id link, const node_identity& identity) {
  participants_[link]
    = {identity.origin, !net_->supports(link, snapshot_topic)};
  home_->shared<store_guard>().note_reconnect(identity.origin);
  home_->shared<retention_pins>().note_reconnect(identity.origin);
}

bool snapshot_service::on_control_message(link_id from, byte_reader& message) {
  auto well_formed = wave_->receive(from, message);
  if (well_formed)
    serve();
  return well_formed;
}

bool snapshot_service::on_bulk_message(link_id from, bulk_message&& message) {
  auto well_formed = wave_->receive_report(from, std::move(message));
  if (well_formed)
    serve();
  return well_formed;
}

void snapshot_service::on_bulk_progress(link_id) {
  if (auto now = clock::now();
      wave_->is_running() && now - progressed_ >= progress_interval) {
    progressed_ = now;
    wave_->announce_progress();
  }
}

void snapshot_service::on_down(link_id link, const std::string& loss) {
  auto node = participants_.extract(link);
  auto is_unused = node.empty();
  if (node && !node.mapped().is_refused && !net_->has_shut_down(link)) {
    auto origin = node.mapped().origin;
    home_->shared<store_guard>().note_crash(origin, node.mapped().is_member);
    // A running wave may already lack messages that were lost with the link.
    home_->shared<retention_pins>().note_break(
      origin, wave_->id().number - (wave_->is_running() ? 1 : 0));
  }
  if (wave_->remove_link(link, is_unused) && !is_unused)
    fail_wave(lost(loss));
  net_->post([this] { serve(); });
}

void snapshot_service::on_tick() {
  if (wave_->is_running())
    check_deadline();
  else if (worker_)
    run_in_worker([](cut_worker& x) { x.baselines().drop_expired(); });
  serve();
}

void snapshot_service::check_deadline() {
  // Only the starter knows whether the timeout is strict.
  auto is_strict = wave_->is_starter() && requests_.front().is_strict;
  auto now = clock::now();
  auto overdue = now - (is_strict ? opened_ : progressed_) - timeout_;
  if (overdue <= grace)
    return;
  std::string late;
  for (auto link : wave_->awaited_links())
    late += (late.empty() ? "" : ", ") + net_->name_of(link);
  // A node that awaits no neighbour cannot tell who is late, so it gives the
  // others more time to say so.
  if (late.empty() && overdue <= 2 * grace)
    return;
  fail_wave(timed_out(wave_->id().number, timeout_,
                      "the part of node "
                        + (late.empty() ? net_->self().name : late)
                        + (now - progressed_ < grace ? " is still on its way"
                                                     : " has not come")));
}

void snapshot_service::on_outgoing(link_id to, envelope& env,
                                   const caf::strong_actor_ptr& receiver,
                                   const caf::message& content,
                                   byte_buffer& piggyback) {
  if (!cut_ || !env.counted || env.colour >= *cut_->cut())
    return;
  auto departure = wave_->white_departure(to);
  if (departure == wave::departure::as_white) {
    encode_to(piggyback, true);
  } else if (departure == wave::departure::as_red) {
    net_->post([this] { serve(); });
  } else if (receiver) {
    // After the flush, only an actor pool still sends white messages: it
    // forwards one that has come from a third node.
    env.colour = *cut_->cut();
    home_->cuts().caught(env.colour, env.channel,
                         message_record{env, home_->uid_of(*receiver->get()),
                                        content, to_string(receiver->node())});
  }
}

void snapshot_service::on_incoming(link_id from, byte_reader& piggyback,
                                   envelope& env) {
  auto flagged_white = piggyback.remaining() > 0 && piggyback.flag();
  env.colour = home_->cuts().current();
  if (cut_ && wave_->is_white_arrival(from, flagged_white))
    env.colour = epoch{static_cast<uint64_t>(env.colour) - 1};
}

void snapshot_service::send(link_id to, const byte_buffer& message) {
  net_->send(to, snapshot_topic, message);
}

void snapshot_service::send_report(link_id to, bulk_message report) {
  if (bulk_size(report) <= max_bulk_size) {
    net_->send_bulk(to, snapshot_topic, std::move(report),
                    [this, id = wave_->id()] {
                      return wave_->is_running() && wave_->id() == id;
                    });
    return;
  }
  net_->dispose(std::move(report));
  during_this_cut()([this] {
    fail_wave(fail(errc::limit_reached,
                   "snapshot " + std::to_string(wave_->id().number)
                     + " failed: node " + net_->self().name + " has more than "
                     + max_bulk_size_in_words + " to send"));
  });
}

caf::error snapshot_service::lost(const std::string& loss) const {
  return fail(errc::node_lost,
              "snapshot " + std::to_string(wave_->id().number)
                + " failed: " + loss
                + "; ask again when it is back, or remove it from the "
                  "peers");
}

void snapshot_service::fail_wave(const caf::error& reason) {
  wave_->fail({errc{reason.code()}, describe(reason)});
}

// -- this node's cut ----------------------------------------------------------

void snapshot_service::open_cut(wave::duration timeout) {
  // Not `spawn_service`, which during a shutdown would give the worker a new,
  // empty runtime.
  if (!worker_)
    worker_ = home_->system().spawn<cut_worker, caf::hidden>(
      home_->shared_from_this(), caf::unit);
  auto asked = read_request(wave_->scope());
  cut_ = std::make_shared<collector>(*home_, worker_.address(), asked.scope);
  home_->cuts().enqueue(cut_);
  cut_->try_open();
  progressed_ = opened_ = clock::now();
  timeout_ = timeout;

  for (const auto& member : net_->members())
    if (auto at = participants_.find(member.link); at != participants_.end())
      at->second.is_member = true;
  auto later = during_this_cut();
  auto problem = home_->readiness();
  if (auto missing_node = net_->missing_node())
    problem = lost(*missing_node);
  if (problem)
    later([this, problem] { fail_wave(problem); });

  cut_worker::job job{cut_, timeout, {}, {}, {}};
  job.on_drained = [this, later] { later([this] { report_drained(); }); };
  job.on_finished
    = [this, later, asked, id = wave_->id(),
       keep = wave_->is_starter()](auto part, sent_baselines& sent) {
        if (keep) {
          later([this, own = std::make_shared<snapshot_part>(std::move(part))] {
            own_part_ = own;
            wave_->finished({});
          });
          return;
        }
        part_baseline::key starter{id.starter, part.is_stored};
        auto base = takes_all_states(*asked.scope)
                      ? sent.take(starter, home_->origin(), asked.offer)
                      : part_baseline{};
        put_in_writing_order(part.states);
        auto blocks = write_part(*net_, home_->system(), part, base);
        sent.keep(starter, id.number, std::move(part.states), asked.offer);
        later([this, own = std::make_shared<bulk_message>(std::move(blocks))] {
          wave_->finished(std::move(*own));
        });
      };
  job.on_timeout = [this, later](const std::string& cause) {
    later([this, cause] {
      fail_wave(timed_out(wave_->id().number, timeout_, cause));
    });
  };
  run_in_worker([job = std::move(job)](cut_worker& x) { x.begin(job); });
}

void snapshot_service::report_drained() {
  std::map<link_id, wave::serials> timers;
  for (const auto& [node, actor] : cut_->remote_receivers())
    timers[net_->link_named(node)].push_back(actor);
  wave_->drained(timers);
}

void snapshot_service::seal_cut(wave::serials awaited) {
  cut_->trace_as(wave_->id().number, wave_->id().starter);
  // Add the local actors that had ended when a white message came for them.
  auto here = to_string(home_->system().node());
  for (const auto& [node, actor] : cut_->remote_receivers())
    if (node == here)
      awaited.push_back(actor);
  run_in_worker(
    [awaited = std::move(awaited)](cut_worker& x) { x.seal(awaited); });
}

void snapshot_service::close_cut() {
  home_->cuts().close(*std::exchange(cut_, nullptr));
  run_in_worker([](cut_worker& x) { x.abandon(); });
}

std::function<void(std::function<void()>)> snapshot_service::during_this_cut() {
  return [this, id = wave_->id()](std::function<void()> f) {
    net_->post([this, id, f = std::move(f)] {
      if (wave_->is_running() && wave_->id() == id)
        f();
      serve();
    });
  };
}

void snapshot_service::run_in_worker(std::function<void(cut_worker&)> f) {
  auto* worker
    = static_cast<cut_worker*>(caf::actor_cast<caf::abstract_actor*>(worker_));
  run_in(worker_.address(), [worker, f = std::move(f)] { f(*worker); });
}

} // namespace causal::detail
