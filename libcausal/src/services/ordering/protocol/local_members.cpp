#include "services/ordering/protocol/local_members.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

using admission = member_info::admission;

/// What a message costs beside its bytes.
constexpr size_t overhead = 64;

template <class Entries>
auto find_entry(Entries& entries, local_member_id id) {
  return std::find_if(entries.begin(), entries.end(),
                      [id](const auto& x) { return x.info.local_id == id; });
}

bool is_admitted(const member_info& x) noexcept {
  return x.id != member_number{} && x.is_present();
}

} // namespace

void local_members::add(member_info info, size_t max_held) {
  info.needs_state = info.has_state;
  entries_.push_back({std::move(info), max_held});
  is_outdated_ = true;
}

void local_members::remove(local_member_id id) {
  auto at = find_entry(entries_, id);
  if (at == entries_.end())
    return;
  is_outdated_ = true;
  drop_postponed(*at);
  if (has_deferred(*at))
    at->info.status = admission::leaving;
  else
    entries_.erase(at);
}

member_number local_members::id_of(local_member_id id) const {
  auto at = find_entry(entries_, id);
  return at != entries_.end() ? at->info.id : member_number{};
}

bool local_members::has_admitted_member() const {
  return std::any_of(entries_.begin(), entries_.end(),
                     [](const entry& x) { return is_admitted(x.info); });
}

bool local_members::may_send(local_member_id id) const {
  auto at = find_entry(entries_, id);
  return at != entries_.end() && is_admitted(at->info) && !at->info.needs_state;
}

bool local_members::fits(const std::vector<member_info>& infos) const {
  std::map<local_member_id, member_number> ids;
  for (const auto& x : infos)
    if (!ids.emplace(x.local_id, x.id).second)
      return false;
  return std::all_of(entries_.begin(), entries_.end(), [&ids](const entry& x) {
    return x.info.id == member_number{} || ids[x.info.local_id] == x.info.id;
  });
}

std::vector<member_info> local_members::infos() const {
  std::vector<member_info> result;
  result.reserve(entries_.size());
  for (const auto& x : entries_)
    result.push_back(x.info);
  return result;
}

bool local_members::awaits_state() const {
  return std::any_of(entries_.begin(), entries_.end(), [](const entry& x) {
    return is_admitted(x.info) && x.info.needs_state;
  });
}

bool local_members::holds_state() const {
  return std::any_of(entries_.begin(), entries_.end(), [](const entry& x) {
    return is_admitted(x.info) && x.info.has_state && !x.info.needs_state;
  });
}

local_members::entry* local_members::find(member_number id) {
  for (auto& x : entries_)
    if (x.info.id == id)
      return &x;
  return nullptr;
}

bool local_members::has_deferred(const entry& x) const {
  return std::any_of(deferred_.begin(), deferred_.end(),
                     [&x](const auto& y) { return y.from == x.info.id; });
}

void local_members::drop_postponed(entry& x) {
  postponed_ -= std::exchange(x.postponed, {}).size();
}

// -- sending ------------------------------------------------------------------

std::optional<group_problem> local_members::check_capacity(local_member_id from,
                                                           size_t size) {
  auto refuse = [](const std::string& text) {
    return group_problem{group_problem::cause::limit, text};
  };
  if (size > max_group_bytes)
    return refuse("the message has " + std::to_string(size)
                  + " bytes, and the limit is 8 MiB");
  auto& x = *find_entry(entries_, from);
  if (x.held < x.max_held && held_bytes_ < max_group_bytes)
    return std::nullopt;
  is_capacity_wanted_ = x.wants_capacity = true;
  return refuse(
    (x.held < x.max_held
       ? std::string{"8 MiB of this node's messages"}
       : std::to_string(x.held) + " of its messages (group_options::max_held)")
    + " are held back or on their way; send again after the next "
      "group_view");
}

void local_members::charge(const group_message& x) {
  held_bytes_ += x.size + overhead;
  if (auto* sender = find(x.from))
    ++sender->held;
}

void local_members::on_settled(const group_message& x) {
  held_bytes_ -= x.size + overhead;
  if (auto* sender = find(x.from))
    --sender->held;
  if (is_capacity_wanted_ && held_bytes_ <= max_group_bytes / 2)
    offer_capacity();
}

void local_members::offer_capacity() {
  is_capacity_wanted_ = false;
  for (auto& x : entries_) {
    if (x.wants_capacity && x.held <= x.max_held / 2 && x.info.is_present()) {
      x.wants_capacity = false;
      receiver_->announce(x.info.local_id, *view_, {});
    }
    is_capacity_wanted_ = is_capacity_wanted_ || x.wants_capacity;
  }
}

// -- delivery -----------------------------------------------------------------

void local_members::on_release(const group_message& x) {
  for (auto& y : entries_) {
    if (!is_admitted(y.info) || (x.to != everyone && x.to != y.info.id))
      continue;
    if (y.info.needs_state) {
      y.postponed.push_back(x);
      ++postponed_;
    } else {
      receiver_->deliver(y.info.local_id, x);
    }
  }
}

void local_members::take_state(const group_message& state) {
  auto* x = find(state.to);
  if (x == nullptr || !is_admitted(x->info) || !x->info.needs_state)
    return;
  x->info.needs_state = false;
  view_notice notice;
  for (const auto* member : view_->members())
    if (member->id == state.from)
      notice.state_from = member->name;
  receiver_->load_state(x->info.local_id, state);
  activate(*x, notice);
}

void local_members::activate(entry& x, const view_notice& notice) {
  receiver_->announce(x.info.local_id, *view_, notice);
  for (const auto& message : x.postponed)
    receiver_->deliver(x.info.local_id, message);
  drop_postponed(x);
}

// -- changes ------------------------------------------------------------------

bool local_members::admit(entry& x, const member_info& info) {
  using cause = group_problem::cause;
  if (info.status == admission::duplicate
      || info.status == admission::surplus) {
    auto problem
      = info.status == admission::duplicate
          ? group_problem{cause::duplicate,
                          "another member has that name; give each its own"}
          : group_problem{cause::limit, "the group has "
                                          + std::to_string(max_group_members)
                                          + " members"};
    receiver_->announce(info.local_id, *view_, {group_status::ended, problem});
    drop_postponed(x);
    return false;
  }
  x.info.id = info.id;
  x.info.needs_state = info.needs_state && x.info.has_state;
  x.held = 0;
  x.wants_capacity = false;
  auto superseded
    = std::remove_if(x.postponed.begin(), x.postponed.end(),
                     [](const auto& y) { return y.to == everyone; });
  postponed_ -= static_cast<size_t>(x.postponed.end() - superseded);
  x.postponed.erase(superseded, x.postponed.end());
  if (x.info.is_present() && !x.info.needs_state)
    activate(x, {});
  return true;
}

std::vector<group_message> local_members::begin_view(size_t own_rank) {
  const auto& infos = view_->endpoints[own_rank].members;
  is_outdated_ = infos.size() != entries_.size();
  for (const auto& info : infos) {
    auto at = find_entry(entries_, info.local_id);
    if (at != entries_.end() && !admit(*at, info)) {
      entries_.erase(at);
      at = entries_.end();
    }
    is_outdated_
      = is_outdated_ || at == entries_.end() || !at->info.is_present();
  }

  for (size_t i = 0; i < view_->endpoints.size(); ++i) {
    for (const auto& x : view_->endpoints[i].members) {
      const auto* donor
        = x.is_present() && x.needs_state ? view_->donor_for(i) : nullptr;
      if (const auto* here = donor != nullptr ? find(donor->id) : nullptr;
          here != nullptr && here->info.is_present() && here->info.has_state)
        receiver_->ask_for_state(
          here->info.local_id, {view_->group, view_->number, donor->id, x.id});
    }
  }

  held_bytes_ = 0;
  std::vector<group_message> due;
  for (auto& x : std::exchange(deferred_, {})) {
    charge(x);
    (x.view > view_->number ? deferred_ : due).push_back(std::move(x));
  }
  auto is_gone = [this](const entry& x) {
    return !x.info.is_present() && !has_deferred(x);
  };
  entries_.erase(std::remove_if(entries_.begin(), entries_.end(), is_gone),
                 entries_.end());
  return due;
}

void local_members::announce(group_status status,
                             const group_problem& problem) {
  for (const auto& x : entries_)
    if (status == group_status::ended ? x.info.is_present()
                                      : is_admitted(x.info))
      receiver_->announce(x.info.local_id, *view_, {status, problem});
  if (status == group_status::ended)
    entries_.clear();
}

void local_members::reset() {
  deferred_.clear();
  held_bytes_ = postponed_ = 0;
  for (auto& x : std::exchange(entries_, {})) {
    x.info.id = {};
    if (x.info.is_present())
      add(std::move(x.info), x.max_held);
  }
}

} // namespace causal::detail
