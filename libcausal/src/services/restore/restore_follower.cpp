#include "services/restore/restore_follower.hpp"

#include "core/task_runner.hpp"

namespace causal::detail {

void restore_follower::on_step(link_id leader, restore_step step,
                               uint64_t number, byte_buffer payload) {
  auto* net = home_->net();
  auto all = step == restore_step::settle ? unpack_claimants(*net, payload)
                                          : claimant_list{};
  if (!worker_)
    worker_ = spawn_service<task_runner>(home_->system(), lane::bulk);
  auto work = [=, payload = std::move(payload), all = std::move(all)] {
    auto result = take_step(leader, step, payload, all);
    restore_answer answer;
    if (!result)
      answer
        = {static_cast<errc>(result.error().code()), describe(result.error())};
    answer.claimants = pack_claimants(*net, result ? *result : claimant_list{});
    net->post([=, message = encode(restore_step::answer, number, answer)] {
      net->send(leader, restore_topic, message);
    });
  };
  run_in(worker_.address(), std::move(work));
}

void restore_follower::on_down(link_id link) {
  if (worker_)
    run_in(worker_.address(),
           [this, link] { slot_->close(std::nullopt, link); });
}

caf::expected<claimant_list>
restore_follower::take_step(link_id leader, restore_step step,
                            const byte_buffer& payload,
                            const claimant_list& all) {
  caf::error problem;
  auto own = slot_->participant(leader);
  if (byte_reader in{payload}; step == restore_step::offer) {
    std::vector<std::string> blocks;
    while (in.remaining() > 0)
      decode_next(in, blocks.emplace_back());
    auto contents = decode(std::move(blocks), "the snapshot");
    problem
      = contents ? slot_->open(std::move(*contents), leader) : contents.error();
  } else if (step == restore_step::release) {
    std::optional<node_runs> runs;
    decode_next(in, runs);
    slot_->close(std::move(runs), leader);
  } else if (own && step == restore_step::claims) {
    return own->claims();
  } else if (own && all.size() == own->contents().states.size()) {
    problem = own->settle(all);
  } else {
    problem = fail(errc::restoring, "this node is not in that restore");
  }
  if (problem)
    return problem;
  return claimant_list{};
}

} // namespace causal::detail
