#include "core/observer_list.hpp"

#include "causal/common/error.hpp"
#include "causal/common/log.hpp"
#include "causal/detail/compat/saved_state.hpp"
#include "core/send_scope.hpp"

#include <algorithm>

namespace causal::detail {

caf::error observer_list::add(std::shared_ptr<event_observer> observer,
                              owner whose) {
  if (!observer)
    return fail(errc::invalid_argument, "the event observer is null");
  auto wants_contents = observer->wants_contents();
  std::lock_guard lock{mutex_};
  if (is_fixed_)
    return fail(errc::invalid_argument,
                "this system has spawned causal actors, whose events a new "
                "observer would miss; call add_observer before the first one");
  auto is_users = [](const entry& x) { return x.whose == owner::user; };
  if (std::count_if(entries_.begin(), entries_.end(), is_users) == max_of_users)
    return fail(errc::limit_reached, "this system has "
                                       + std::to_string(max_of_users)
                                       + " event observers");
  entries_.emplace_back(std::move(observer), whose);
  wants_contents_ = wants_contents_ || wants_contents;
  return {};
}

bool observer_list::fix() {
  if (!is_fixed_) {
    std::lock_guard lock{mutex_};
    is_fixed_ = true;
  }
  return !entries_.empty();
}

void observer_list::tell(const std::function<void(event_observer&)>& call) {
  for (auto& x : entries_) {
    auto& observer = *x.observer;
    if (x.whose == owner::library) {
      call(observer);
    } else if (!x.has_thrown) {
      // A send that counted as the actor's would be told too, without end.
      outside_scope scope;
      auto failure = failure_of([&] {
        call(observer);
        return std::string{};
      });
      if (!failure.empty() && !x.has_thrown.exchange(true))
        alert("the event observer " + readable_name(typeid(observer))
              + " is told no more, since " + failure);
    }
  }
}

void observer_list::expect_exit() {
  std::lock_guard lock{mutex_};
  ++expected_exits_;
}

void observer_list::note_exit() {
  std::lock_guard lock{mutex_};
  if (--expected_exits_ == 0)
    no_exit_left_.notify_all();
}

void observer_list::await_exits() {
  std::unique_lock lock{mutex_};
  no_exit_left_.wait_for(lock, std::chrono::seconds{1},
                         [this] { return expected_exits_ == 0; });
}

} // namespace causal::detail
