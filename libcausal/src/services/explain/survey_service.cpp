#include "services/explain/survey_service.hpp"

#include "core/service_actor.hpp"

namespace causal::detail {

namespace {

constexpr caf::timespan max_patience = std::chrono::seconds{3};

/// A node that follows as many has no findings for another node's next.
constexpr size_t max_surveys = 1024;

} // namespace

void survey_service::start(runtime& home, work_filter filter,
                           findings_handler on_done) {
  if (home_ == nullptr)
    return sample_system(home, std::move(filter), std::move(on_done));
  poster([=] {
    join({home_->origin(), ++started_}, {}, max_patience, filter, on_done);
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
      if (x.awaited.erase(link) != 0)
        x.all.missing_nodes.insert(lost.mapped().name);
    });
}

bool survey_service::on_control_message(link_id from, byte_reader& letter) {
  auto type = letter.up_to(kind::answer);
  survey_id id{origin_id{letter.varint()}, letter.varint()};
  if (type == kind::question) {
    caf::timespan patience{
      letter.varint(static_cast<uint64_t>(max_patience.count()))};
    if (auto filter = work_filter::read(letter); letter.done())
      on_question(from, id, patience, filter);
  } else if (auto theirs = findings::read(letter); letter.done()) {
    update(id, [&](survey& x) {
      if (x.awaited.erase(from) != 0)
        x.all.merge(std::move(theirs));
    });
  }
  return letter.done();
}

std::function<void()> survey_service::poster(std::function<void()> f) const {
  return [weak = net_, f = std::move(f)] {
    if (auto net = weak.lock())
      net->post(f);
  };
}

void survey_service::on_question(link_id from, survey_id id,
                                 caf::timespan patience,
                                 const work_filter& filter) {
  if (surveys_.count(id) != 0)
    answer(from, id, {});
  else if (surveys_.size() >= max_surveys || patience.count() == 0)
    answer(from, id, {{}, {home_->net()->self().name}});
  else
    join(id, from, patience, filter,
         [this, from, id](const findings& all) { answer(from, id, all); });
}

void survey_service::join(survey_id id, link_id parent, caf::timespan patience,
                          const work_filter& filter, findings_handler on_done) {
  auto& fresh = surveys_[id] = {std::move(on_done)};
  auto question
    = to_bytes(kind::question, id.first, id.second, (patience * 3 / 4).count());
  filter.write(question);
  for (const auto& link : links_) {
    if (link.first != parent) {
      fresh.awaited.insert(link.first);
      home_->net()->send(link.first, survey_topic, question);
    }
  }
  for (const auto& member : home_->net()->members())
    if (!member.is_self && member.link == link_id{})
      fresh.all.missing_nodes.insert(member.address);
  sample_system(*home_, filter, [this, id](findings own) {
    poster([this, id, own = std::make_shared<findings>(std::move(own))] {
      update(id, [&own](survey& x) {
        x.has_own = true;
        x.all.merge(std::move(*own));
      });
    })();
  });
  run_after(home_->system(), patience, poster([this, id] {
              update(id, [this](survey& x) {
                for (auto link : std::exchange(x.awaited, {}))
                  if (const auto& card = links_[link];
                      x.all.nodes.count(card.origin) == 0)
                    x.all.missing_nodes.insert(card.name);
              });
            }));
}

void survey_service::answer(link_id to, survey_id id, const findings& all) {
  auto letter = to_bytes(kind::answer, id.first, id.second);
  all.write(letter);
  if (letter.size() > max_control_message_size)
    answer(to, id, {{}, {home_->net()->self().name}});
  else
    home_->net()->send(to, survey_topic, letter);
}

void survey_service::update(survey_id id,
                            const std::function<void(survey&)>& change) {
  auto at = surveys_.find(id);
  if (at == surveys_.end())
    return;
  change(at->second);
  if (!at->second.has_own || !at->second.awaited.empty())
    return;
  auto done = std::move(surveys_.extract(at).mapped());
  done.on_done(std::move(done.all));
}

} // namespace causal::detail
