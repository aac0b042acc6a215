#include "causal/election/election_actor.hpp"

#include "causal/actor/service_actor.hpp"
#include "causal/common/log.hpp"
#include "causal/election/electorate.hpp"

#include <algorithm>

namespace causal {

namespace detail {

struct election_letter {
  bully_message contents;
};

namespace {

const bool registered = register_types<leadership, election_letter>();

constexpr size_t max_subscribers = 4096;

class election_actor final : public service_actor {
public:
  /// Joins here, so that members spawned one after the other join in order.
  election_actor(caf::actor_config& cfg, std::shared_ptr<runtime> home,
                 election_options options)
    : service_actor(cfg, std::move(home), lane::control),
      electorate_(&this->home().shared<electorate>()),
      election_(std::move(options.election)) {
    if (options.member.empty())
      options.member = std::to_string(options.priority);
    refusal_ = this->home().readiness();
    if (!refusal_)
      join(options);
    if (refusal_)
      log(log_level::error, [this] { return describe(refusal_); });
  }

  const char* name() const override { return "causal.election"; }

  caf::behavior make_behavior() override {
    step();
    return {
      [this](caf::get_atom) -> caf::result<leadership> {
        if (refusal_)
          return refusal_;
        step();
        return view();
      },
      [this](caf::subscribe_atom) { return subscribe(sender_address()); },
      [this](caf::subscribe_atom, const caf::actor& who) {
        return subscribe(who.address());
      },
      [this](caf::unsubscribe_atom) { unsubscribe(sender_address()); },
      [this](caf::unsubscribe_atom, const caf::actor& who) {
        unsubscribe(who.address());
      },
      [this](caf::update_atom) { step(); },
      [this](const election_letter& x) { step(&x.contents); },
    };
  }

  void on_end() override {
    if (!machine_)
      return;
    // The subscribers hear of the end before anyone else can be elected.
    publish(std::nullopt);
    electorate_->leave(election_, id_);
  }

private:
  void join(const election_options& options) {
    auto id = electorate_->join(election_, options.priority,
                                {options.member, address()});
    if (!id) {
      refusal_ = std::move(id.error());
      return;
    }
    id_ = *id;
    machine_.emplace(id_, [this] { return electorate_->next_term(); });
  }

  /// Brings the member list up to date, and then handles `x`, if any.
  void step(const bully_message* x = nullptr) {
    if (!machine_)
      return;
    bully::outbox out;
    if (auto latest = electorate_->members(election_); latest != members_) {
      members_ = std::move(latest);
      std::set<member_id> ids;
      for (const auto& member : *members_)
        ids.insert(ids.end(), member.first);
      machine_->update(std::move(ids), out);
    }
    if (x != nullptr)
      machine_->receive(*x, out);
    // A deposed leader's subscribers hear of it before its `ok` is sent.
    publish(machine_->current());
    for (const auto& message : out)
      notify(members_->at(message.to).actor, election_letter{message});
  }

  void publish(const std::optional<bully::reign>& reign) {
    if (reign == published_)
      return;
    published_ = reign;
    auto news = view();
    if (news.mine)
      log(log_level::info, [&] {
        return in_quotes(news.leader) + " leads the election "
               + in_quotes(election_) + " in term " + to_string(news.term);
      });
    for (const auto& subscriber : subscribers_)
      notify(subscriber, news);
  }

  leadership view() const {
    if (!published_)
      return {election_, {}, {}, false};
    return {election_, members_->at(published_->leader).name,
            published_->number, published_->leader == id_};
  }

  caf::actor_addr sender_address() {
    return caf::actor_cast<caf::actor_addr>(current_sender());
  }

  caf::result<void> subscribe(const caf::actor_addr& who) {
    if (refusal_)
      return refusal_;
    if (!who)
      return fail(errc::invalid_argument,
                  "an anonymous subscription must name the subscriber");
    unsubscribe(who);
    if (subscribers_.size() == max_subscribers)
      return fail(errc::limit_reached, "this member has "
                                         + std::to_string(max_subscribers)
                                         + " subscribers");
    subscribers_.push_back(who);
    if (published_)
      notify(who, view());
    return caf::unit;
  }

  /// Also forgets the subscribers that have ended.
  void unsubscribe(const caf::actor_addr& who) {
    auto stale = [&who](const caf::actor_addr& x) {
      auto actor = caf::actor_cast<caf::strong_actor_ptr>(x);
      return x == who || !actor || has_ended(*actor->get());
    };
    subscribers_.erase(
      std::remove_if(subscribers_.begin(), subscribers_.end(), stale),
      subscribers_.end());
  }

  electorate* electorate_;
  std::string election_;
  /// Why this actor is no member. It answers each request with this.
  caf::error refusal_;
  member_id id_;
  std::optional<bully> machine_;
  electorate::member_list members_;
  std::optional<bully::reign> published_;
  std::vector<caf::actor_addr> subscribers_;
};

} // namespace

} // namespace detail

caf::actor spawn_election_actor(caf::actor_system& sys,
                                election_options options) {
  return detail::spawn_service<detail::election_actor>(sys, std::move(options));
}

} // namespace causal
