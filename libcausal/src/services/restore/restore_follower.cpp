#include "services/restore/restore_follower.hpp"

#include "core/task_runner.hpp"

namespace causal::detail {

namespace {

caf::error malformed_step() {
  return fail(errc::network_failure,
              "the node with the store has sent a malformed step");
}

caf::expected<claimant_list> without_claims(caf::error problem) {
  if (problem)
    return problem;
  return claimant_list{};
}

} // namespace

bool restore_follower::on_message(link_id leader, restore_step step,
                                  restore_round round, bulk_parser message) {
  if (step == restore_step::states) {
    if (auto at = fetchers_.find(leader);
        at != fetchers_.end() && at->second->offer() == round)
      at->second->on_reply(std::move(message));
    return true;
  }
  auto take_step = prepare(leader, step, round, message.head);
  if (!message.head.ok())
    return false;
  if (!worker_)
    worker_ = spawn_service<task_runner>(home_->system(), lane::bulk);
  run_in(worker_.address(),
         [net = home_->net(), leader, round, take_step = std::move(take_step),
          rest = std::make_shared<bulk_parser>(std::move(message))] {
           auto result = take_step(*rest);
           auto answer = begin_restore_message(restore_step::answer, round);
           encode_to(
             answer.head,
             restore_outcome::of(result ? caf::error{} : result.error()),
             result ? pack_claimants(*net, *result) : packed_claimants{});
           post_restore_message(*net, leader, std::move(answer).finish());
         });
  return true;
}

restore_follower::step_function restore_follower::prepare(link_id leader,
                                                          restore_step step,
                                                          restore_round round,
                                                          byte_reader& head) {
  if (step == restore_step::offer) {
    caf::timespan timeout{};
    decode_next(head,
                at_most(timeout, caf::timespan{max_restore_timeout}.count()));
    close_fetcher(leader, fail(errc::restoring, "another restore has begun"));
    auto source = fetchers_[leader]
      = std::make_shared<state_fetcher>(*home_, leader, round, timeout);
    return [this, leader, source](bulk_parser& rest) {
      auto catalog = read_catalog(rest.head);
      return without_claims(catalog
                              ? slot_->open(std::move(*catalog), source, leader)
                              : malformed_step());
    };
  }
  if (step == restore_step::claims)
    return [this, leader](bulk_parser&) { return claims(leader); };
  if (step == restore_step::settle) {
    for (auto count = head.length(); count > 0 && head.ok(); --count)
      std::ignore = home_->net()->unpack(head.view());
    return [this, leader](bulk_parser& rest) {
      return without_claims(settle(leader, rest));
    };
  }
  close_fetcher(leader, fail(errc::restoring, "the restore is over"));
  return [this, leader](bulk_parser& rest) {
    std::optional<node_runs> runs;
    decode_next(rest.head, runs);
    slot_->close(std::move(runs), leader);
    return without_claims({});
  };
}

caf::expected<claimant_list> restore_follower::claims(link_id leader) const {
  if (auto own = slot_->participant(leader))
    return own->claims();
  return fail(errc::restoring, "this node is not in that restore");
}

caf::error restore_follower::settle(link_id leader,
                                    bulk_parser& message) const {
  auto all = claims(leader);
  if (!all)
    return all.error();
  auto x = read_settlement(message);
  if (!x)
    return malformed_step();
  unpack_claimants(*home_->net(), x->claimants, *all);
  return slot_->participant(leader)->settle(*all, x->in_flight);
}

void restore_follower::on_progress(link_id leader) {
  if (auto at = fetchers_.find(leader); at != fetchers_.end())
    at->second->on_progress();
}

void restore_follower::on_down(link_id link, const std::string& loss) {
  close_fetcher(link, fail(errc::node_lost, "the restore failed: " + loss));
  if (worker_)
    run_in(worker_.address(),
           [this, link] { slot_->close(std::nullopt, link); });
}

void restore_follower::close_fetcher(link_id leader, const caf::error& reason) {
  if (auto x = fetchers_.extract(leader))
    x.mapped()->close(reason);
}

} // namespace causal::detail
