#include "services/explain/survey_service.hpp"

#include "causal/cluster/peer.hpp"
#include "core/service_actor.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

/// With this many open, a node answers further questions without findings.
constexpr size_t max_surveys = 1024;

} // namespace

void survey_service::start(runtime& home, work_filter filter,
                           findings_handler on_done) {
  if (home_ == nullptr)
    return sample_system(home, std::move(filter), std::move(on_done));
  on_network_thread([=] {
    join({home_->origin(), ++started_}, {},
         {survey_question::max_timeout, filter}, on_done);
  })();
}

void survey_service::on_down(link_id link, const std::string&) {
  auto lost = links_.extract(link);
  std::vector<survey_id> ids;
  ids.reserve(surveys_.size());
  for (const auto& x : surveys_)
    ids.push_back(x.first);
  for (auto id : ids)
    update(id, [&](survey& x) {
      if (x.others.remove_link(link))
        x.own.missing_nodes.insert(lost.mapped().name);
    });
}

bool survey_service::on_control_message(link_id from, byte_reader& message) {
  kind type{};
  survey_id id;
  decode_next(message, at_most(type, kind::answer), id);
  if (type == kind::question) {
    if (survey_question question; decode(message, question))
      on_question(from, id, question);
  } else {
    findings theirs;
    findings_reader{{message}}(theirs);
    if (message.done())
      update(id,
             [&](survey& x) { x.others.add_answer(from, std::move(theirs)); });
  }
  return message.done();
}

std::function<void()>
survey_service::on_network_thread(std::function<void()> f) const {
  return [weak = net_, f = std::move(f)] {
    if (auto net = weak.lock())
      net->post(f);
  };
}

void survey_service::on_question(link_id from, survey_id id,
                                 const survey_question& question) {
  if (surveys_.count(id) != 0)
    answer(from, id, {});
  else if (surveys_.size() >= max_surveys || question.timeout.count() == 0)
    answer(from, id, missing_self());
  else
    join(id, from, question,
         [this, from, id](const findings& all) { answer(from, id, all); });
}

void survey_service::join(survey_id id, link_id parent,
                          const survey_question& question,
                          findings_handler on_done) {
  auto& fresh = surveys_[id] = {std::move(on_done)};
  auto message
    = encode(kind::question, id,
             survey_question{question.timeout * 3 / 4, question.filter});
  auto send
    = [&](link_id to) { home_->net()->send(to, survey_topic, message); };
  fresh.others.ask(links_, send, parent);
  // Not only the members: a guest that is refused or silent has no link either.
  for (const auto& x : home_->net()->peers().peers)
    if (!x.up)
      fresh.own.missing_nodes.insert(x.name);
  sample_system(*home_, question.filter, [this, id](findings own) {
    on_network_thread(
      [this, id, own = std::make_shared<findings>(std::move(own))] {
        update(id, [&own](survey& x) {
          x.has_own = true;
          x.own.merge(std::move(*own));
        });
      })();
  });
  auto expire
    = [this, id] { update(id, [this](survey& x) { on_timeout(x); }); };
  run_after(home_->system(), question.timeout, on_network_thread(expire));
}

void survey_service::on_timeout(survey& x) {
  const auto& answers = x.others.answers();
  for (auto link : x.others.give_up()) {
    // Its findings may have come by way of another neighbour.
    const auto& silent = links_[link];
    auto covers_it = [&silent](const findings& y) {
      return y.nodes.count(silent.origin) != 0;
    };
    if (std::none_of(answers.begin(), answers.end(), covers_it))
      x.own.missing_nodes.insert(silent.name);
  }
}

void survey_service::answer(link_id to, survey_id id, const findings& all) {
  auto message = encode(kind::answer, id, all);
  if (message.size() > max_control_message_size)
    answer(to, id, missing_self());
  else
    home_->net()->send(to, survey_topic, message);
}

void survey_service::update(survey_id id,
                            const std::function<void(survey&)>& change) {
  auto at = surveys_.find(id);
  if (at == surveys_.end())
    return;
  change(at->second);
  if (!at->second.has_own || !at->second.others.is_complete())
    return;
  auto done = std::move(surveys_.extract(at).mapped());
  for (auto& theirs : done.others.answers())
    done.own.merge(std::move(theirs));
  done.on_done(std::move(done.own));
}

} // namespace causal::detail
