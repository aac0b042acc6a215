#include "groups.hpp"

#include "report.hpp"
#include "site.hpp"

#include "compat/elements.hpp"
#include <causal/detail/compat/mail.hpp>

#include <local_nodes/reserved_port.hpp>

#include <cstdio>
#include <deque>
#include <future>

namespace bench {

namespace {

using causal::detail::mail;

constexpr size_t members = 5;

/// A member sends another message for each of its own that it handles, so this
/// many are on their way.
constexpr int32_t window = 100;

/// Opens once `members` have passed it.
struct barrier {
  void pass() {
    if (--left == 0)
      opened.set_value();
  }

  std::atomic<size_t> left = members;
  std::promise<void> opened;
};

/// What the members of one measured run share.
struct trial {
  int32_t messages_each;
  /// None for ordinary sends.
  std::optional<causal::group_order> order;
  barrier ready;
  barrier finish;
};

template <class Base>
class member final : public Base {
public:
  member(caf::actor_config& cfg, trial* shared, const site* home, int32_t index)
    : Base(cfg), trial_(shared), home_(home), index_(index) {}

  caf::behavior make_behavior() override {
    if (!trial_->order)
      trial_->ready.pass();
    else if constexpr (causal::detail::has_mixin<Base>)
      group_
        = causal::join_group(this, {to_string(*trial_->order),
                                    std::to_string(index_), *trial_->order});
    return {
      [this](const causal::group_view& view) {
        if (view.members.size() == members && !std::exchange(is_ready_, true))
          trial_->ready.pass();
      },
      [this](caf::ok_atom) {
        for (int32_t i = 0; i < window; ++i)
          send_next();
      },
      [this](int32_t from) {
        if (from == index_)
          send_next();
        if (++handled_ == trial_->messages_each * int32_t{members})
          trial_->finish.pass();
      },
    };
  }

private:
  void send_next() {
    if (sent_ == trial_->messages_each)
      return;
    ++sent_;
    if (!trial_->order)
      for (const auto& x : home_->all)
        mail(this, index_).send(x);
    else if (auto problem = group_.multicast(index_))
      throw std::runtime_error{causal::describe(problem)};
  }

  trial* trial_;
  const site* home_;
  int32_t index_;
  causal::ordered_group group_;
  bool is_ready_ = false;
  int32_t sent_ = 0;
  int32_t handled_ = 0;
};

/// One node or several, with the plugin or with no trace of it.
template <class Base>
class testbed {
public:
  testbed(const caf::actor_system_config& options, size_t nodes)
    : ports_(nodes) {
    constexpr auto has_plugin = causal::detail::has_mixin<Base>;
    std::string peers;
    for (const auto& port : ports_)
      peers += (peers.empty() ? "" : ",") + port.address();
    for (const auto& port : ports_)
      sites_.emplace_back(options, [&](caf::actor_system_config& cfg) {
        if (has_plugin)
          causal::init(cfg);
        if (nodes > 1 && !has_plugin)
          cfg.load<caf::io::middleman>();
        if (nodes > 1 && has_plugin)
          cfg.load<causal::middleman>()
            .set("causal.listen", port.address())
            .set("causal.peers", peers);
      });
    if (nodes > 1 && has_plugin)
      for (auto& x : sites_)
        require(causal::await_peers(x.sys, std::chrono::seconds{30}));
  }

  seconds run(int32_t messages_each,
              std::optional<causal::group_order> order = {}) {
    trial shared{messages_each, order, {}, {}};
    std::vector<caf::actor> own;
    for (size_t i = 0; i < members; ++i) {
      auto& home = sites_[i % sites_.size()];
      own.push_back(home.sys.template spawn<member<Base>>(
        &shared, &home, static_cast<int32_t>(i)));
      introduce(own.back(), home, sites_);
    }
    shared.ready.opened.get_future().wait();
    auto start = std::chrono::steady_clock::now();
    for (const auto& x : own)
      causal::detail::post(caf::actor_cast<caf::strong_actor_ptr>(x),
                           caf::make_message(caf::ok_atom_v));
    shared.finish.opened.get_future().wait();
    seconds result = std::chrono::steady_clock::now() - start;
    for (const auto& x : own)
      caf::anon_send_exit(x, caf::exit_reason::user_shutdown);
    for (auto& x : sites_) {
      x.sys.await_all_actors_done();
      x.all.clear();
    }
    return result;
  }

private:
  std::deque<local_nodes::reserved_port> ports_;
  std::deque<site> sites_;
};

} // namespace

void run_groups(const caf::actor_system_config& options,
                const group_plan& plan) {
  using causal::group_order;
  std::vector<ratio_series> all;
  for (size_t nodes : {size_t{1}, members}) {
    auto each = static_cast<int32_t>(
      std::max<size_t>((nodes == 1 ? 20'000 : 2'000) / plan.shrink, 1));
    // The first also registers the types of CAF's I/O module for the second.
    testbed<causal::event_based_actor> stamped{options, nodes};
    testbed<caf::event_based_actor> plain{options, nodes};
    std::map<std::string, std::vector<double>> ratios;
    for (size_t run = 0; run < plan.runs; ++run) {
      auto bare = plain.run(each);
      auto sends = stamped.run(each);
      for (auto order : {group_order::causal, group_order::total}) {
        auto time = stamped.run(each, order);
        auto what = to_string(order) + " order on "
                    + (nodes == 1 ? "one node" : "five nodes") + ", over ";
        ratios[what + "ordinary sends"].push_back(time / sends);
        ratios[what + "plain CAF"].push_back(time / bare);
      }
      std::fputc('.', stderr);
    }
    for (auto& [what, series] : ratios)
      all.push_back({what, std::move(series)});
  }
  std::fputc('\n', stderr);
  print_ratios(all, plan.json);
}

} // namespace bench
