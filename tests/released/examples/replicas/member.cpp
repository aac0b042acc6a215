#include "member.hpp"

#include "account.hpp"

#include <cstdio>

namespace replicas {

namespace {

/// A member says when it has its state, when it has sent all its updates, and
/// when it has handled those of all.
enum stage : int32_t { unknown, is_ready, has_sent, has_handled };

class member final : public causal::event_based_actor {
public:
  member(caf::actor_config& cfg, plan x, caf::error* failure)
    : event_based_actor(cfg), plan_(x), failure_(failure) {}

  caf::behavior make_behavior() override {
    causal::group_options options;
    options.group = "account";
    options.member = std::to_string(plan_.port);
    options.order = plan_.order;
    group_ = causal::join_group(this, options, books_);
    return {
      [this](const causal::group_view& view) { on_view(view); },
      [this](caf::update_atom, int32_t from, int32_t seq) {
        apply(update_kind{seq % 2}, cents());
        updates()[from] = seq;
        if (plan_.json) {
          std::printf("{\"from\":%d,\"seq\":%d}\n", from, seq);
          std::fflush(stdout);
        }
        proceed();
      },
      [this](caf::ok_atom, const std::string& name, int32_t reached) {
        stages()[name] = reached;
        proceed();
      },
    };
  }

private:
  /// Stays well below the limit, so that its updates mingle with the others'.
  static constexpr int32_t most_ahead = 100;

  int64_t& cents() { return std::get<0>(books_); }

  std::map<int32_t, int32_t>& updates() { return std::get<1>(books_); }

  std::map<std::string, int32_t>& stages() { return std::get<2>(books_); }

  void on_view(const causal::group_view& view) {
    if (view.status == causal::group_status::ended)
      return fail(view.problem);
    if (!view.active())
      std::fprintf(stderr, "replicas: %s\n",
                   causal::describe(view.problem).c_str());
    // After a restart or a time away, it goes on from what the group has.
    if (view_.members.empty()
        || view_.status == causal::group_status::rejoining) {
      sent_ = updates()[plan_.port];
      announced_ = stages()[group_.member()];
    }
    view_ = view;
    proceed();
  }

  bool all_have_reached(stage x) {
    return std::all_of(view_.members.begin(), view_.members.end(),
                       [&](const auto& name) { return stages()[name] >= x; });
  }

  /// Members that have gone since count too, so a newcomer waits for none.
  bool has_begun() {
    return std::count_if(stages().begin(), stages().end(),
                         [](const auto& x) { return x.second >= is_ready; })
           >= static_cast<ptrdiff_t>(plan_.members);
  }

  void proceed() {
    if (!view_.active())
      return;
    while (has_begun() && sent_ < plan_.updates
           && sent_ - updates()[plan_.port] < most_ahead
           && went(group_.multicast(caf::update_atom_v, plan_.port, sent_ + 1)))
      ++sent_;
    auto reached = !has_begun() || sent_ < plan_.updates ? is_ready
                   : all_have_reached(has_sent)          ? has_handled
                                                         : has_sent;
    if (reached > announced_
        && went(
          group_.multicast(caf::ok_atom_v, group_.member(), int32_t{reached})))
      announced_ = reached;
    if (!all_have_reached(has_handled))
      return;
    if (!plan_.json)
      std::printf("balance: %s\n", in_dollars(cents()).c_str());
    quit();
  }

  /// After a lack of room or of a majority, a view says when to go on.
  bool went(const caf::error& problem) {
    if (problem && problem != causal::errc::limit_reached
        && problem != causal::errc::node_lost)
      fail(problem);
    return !problem;
  }

  void fail(const caf::error& why) {
    *failure_ = why;
    quit();
  }

  plan plan_;
  caf::error* failure_;
  /// What a newcomer gets: the balance, each port's latest update, and each
  /// member's stage.
  std::tuple<int64_t, std::map<int32_t, int32_t>,
             std::map<std::string, int32_t>>
    books_{opening_cents, {}, {}};
  causal::ordered_group group_;
  causal::group_view view_;

  int32_t sent_ = 0;
  int32_t announced_ = unknown;
};

} // namespace

caf::error run_member(caf::actor_system& sys, const plan& x) {
  caf::error failure;
  sys.spawn<member>(x, &failure);
  sys.await_all_actors_done();
  return failure;
}

} // namespace replicas
