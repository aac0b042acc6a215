// This node's desk, and its part in a restore that another node leads. See
// leading.cpp for the other side.

#include "services/restore/restore_service.hpp"

#include "core/task_runner.hpp"
#include "services/snapshot/store_guard.hpp"

namespace causal::detail {

caf::error restore_service::open(runtime& home, archive_ptr contents,
                                 link_id leader) {
  std::lock_guard lock{mutex_};
  if (desk_)
    return fail(errc::restoring,
                "another restore is unfinished; finish it first");
  if (home_ == nullptr)
    home_ = &home;
  desk_ = std::make_shared<restore_desk>(home, std::move(contents));
  leader_ = leader;
  has_news_ = true;
  home.shared<offer_slot>().set(desk_, true);
  changed_.notify_all();
  return {};
}

void restore_service::close(std::optional<node_runs> runs, link_id leader) {
  std::unique_lock lock{mutex_};
  if (!desk_ || leader != leader_)
    return;
  auto go = runs.has_value();
  if (go)
    home_->shared<store_guard>().note_restore(std::move(*runs));
  auto closed = std::exchange(desk_, nullptr);
  has_news_ = has_news_ && go;
  // After a failure, a latecomer must not start afresh, and what is left must
  // not be stored as the newest state.
  home_->shared<offer_slot>().set(go ? nullptr : closed, !go);
  lock.unlock();
  closed->release(go);
}

std::shared_ptr<restore_desk> restore_service::desk() const {
  std::lock_guard lock{mutex_};
  return desk_;
}

caf::error restore_service::await_offer(caf::timespan timeout) {
  std::unique_lock lock{mutex_};
  if (changed_.wait_for(lock,
                        std::min<caf::timespan>(timeout, max_restore_timeout),
                        [this] { return desk_ || has_news_; })) {
    has_news_ = false;
    return {};
  }
  return fail(errc::timeout,
              "no node has begun a restore within "
                + caf::deep_to_string(timeout)
                + "; check that the one with the store has this one as a peer");
}

void restore_service::on_down(link_id link, const std::string& loss) {
  links_.erase(link);
  if (worker_)
    hand_to_worker([this, link] { close(std::nullopt, link); });
  std::lock_guard lock{mutex_};
  if (round_.awaited.erase(link) != 0 && !round_.problem)
    round_.problem = fail(errc::node_lost, "the restore failed: " + loss);
  changed_.notify_all();
}

bool restore_service::on_control_message(link_id from, byte_reader& letter) {
  auto step = letter.up_to(restore_step::answer);
  auto number = letter.varint();
  if (step == restore_step::answer)
    return take_answer(from, number, letter);
  auto payload = letter.bytes();
  if (!letter.done())
    return false;
  auto all
    = step == restore_step::settle ? read_directory(payload) : directory{};
  hand_to_worker([=, payload = std::move(payload), all = std::move(all)] {
    auto result = follow(from, step, payload, all);
    auto answer = to_bytes(restore_step::answer, number,
                           result ? 0 : result.error().code(),
                           result ? std::string{} : describe(result.error()));
    write_bytes(answer, write_directory(result ? *result : directory{}));
    home_->net()->post([net = home_->net(), from, answer = std::move(answer)] {
      net->send(from, restore_topic, answer);
    });
  });
  return true;
}

caf::expected<directory> restore_service::follow(link_id leader,
                                                 restore_step step,
                                                 const byte_buffer& payload,
                                                 const directory& all) {
  caf::error problem;
  std::unique_lock lock{mutex_};
  auto own = leader == leader_ ? desk_ : nullptr;
  lock.unlock();
  if (byte_reader in{payload}; step == restore_step::offer) {
    std::vector<std::string> blocks;
    while (in.remaining() > 0)
      blocks.push_back(in.text());
    auto contents = decode(std::move(blocks), "the snapshot");
    problem = contents ? open(*home_, std::move(*contents), leader)
                       : contents.error();
  } else if (step == restore_step::release) {
    close(in.flag() ? std::optional{node_runs::read(in)} : std::nullopt,
          leader);
  } else if (own && step == restore_step::claims) {
    return own->claims();
  } else if (own && all.size() == own->contents().states.size()) {
    problem = own->settle(all);
  } else {
    problem = fail(errc::restoring, "this node is not in that restore");
  }
  if (problem)
    return problem;
  return directory{};
}

byte_buffer restore_service::write_directory(const directory& x) const {
  std::vector<caf::actor> handles;
  handles.reserve(x.size());
  for (const auto& actor : x)
    handles.push_back(caf::actor_cast<caf::actor>(actor));
  auto bytes = home_->net()->pack(caf::make_message(std::move(handles)));
  return bytes ? std::move(*bytes) : byte_buffer{};
}

directory restore_service::read_directory(const byte_buffer& bytes) const {
  directory result;
  if (auto x = home_->net()->unpack(bytes);
      x && x->match_elements<std::vector<caf::actor>>())
    for (const auto& actor : x->get_as<std::vector<caf::actor>>(0))
      result.push_back(caf::actor_cast<caf::strong_actor_ptr>(actor));
  return result;
}

void restore_service::hand_to_worker(std::function<void()> f) {
  if (!worker_)
    worker_ = spawn_service<task_runner>(home_->system(), lane::bulk);
  run_in(worker_.address(), std::move(f));
}

} // namespace causal::detail
