#include "causal/clock/vector_clock.hpp"

#include "causal/clock/counter_tree.hpp"

#include <algorithm>
#include <array>

namespace causal {

namespace detail {

/// A tree, and the few entries that have grown since it was built. Most
/// receives change one entry, and so copy only this head and no tree path.
struct vector_head : shared_node {
  using entry = vector_clock::entry;

  entry* begin() noexcept { return recent.data(); }

  entry* end() noexcept { return recent.data() + used; }

  entry* find(actor_uid actor) noexcept {
    return std::find_if(begin(), end(),
                        [actor](const entry& x) { return x.actor == actor; });
  }

  void flush() {
    for (const auto& [actor, count] : *this)
      tree.raise(actor, count);
    used = 0;
  }

  /// @pre `count` is above the present entry.
  void set(actor_uid actor, uint64_t count) {
    if (auto* known = find(actor); known != end()) {
      known->count = count;
      return;
    }
    if (used == recent.size())
      flush();
    recent[used++] = {actor, count};
  }

  uint32_t used = 0;
  counter_tree tree;
  /// Each is above the tree's entry for its actor.
  std::array<entry, 8> recent;
};

void destroy_vector_head(shared_node* x) noexcept {
  delete static_cast<vector_head*>(x);
}

} // namespace detail

vector_clock::vector_clock(std::initializer_list<entry> entries) {
  for (const auto& [actor, count] : entries)
    raise(actor, count);
}

uint64_t vector_clock::operator[](actor_uid actor) const noexcept {
  if (!head_)
    return 0;
  auto* recent = head_->find(actor);
  return recent != head_->end() ? recent->count : head_->tree.get(actor);
}

std::vector<vector_clock::entry> vector_clock::entries() const {
  std::vector<entry> result;
  if (head_) {
    auto all = *head_;
    all.flush();
    all.tree.for_each([&result](actor_uid actor, uint64_t count) {
      result.push_back({actor, count});
    });
  }
  return result;
}

uint64_t vector_clock::past_size() const {
  uint64_t sum = 0;
  for (const auto& x : entries())
    sum += x.count;
  return sum == 0 ? 0 : sum - 1;
}

void vector_clock::tick(actor_uid actor) { raise(actor, (*this)[actor] + 1); }

void vector_clock::raise(actor_uid actor, uint64_t count) {
  if (count > (*this)[actor])
    writable().set(actor, count);
}

void vector_clock::merge(const vector_clock& other) {
  if (!other.head_ || head_.same_as(other.head_))
    return;
  if (!head_) {
    head_ = other.head_;
    return;
  }
  if (!head_->tree.same_as(other.head_->tree)) {
    auto tree = head_->tree.merged(other.head_->tree);
    if (!tree.same_as(head_->tree)) {
      writable().tree = std::move(tree);
      head_->flush();
    }
  }
  for (const auto& [actor, count] : *other.head_)
    raise(actor, count);
}

void vector_clock::overwrite(const vector_clock& other) {
  if (!other.head_ || !head_ || !head_.unique()) {
    head_ = other.head_;
    return;
  }
  head_->tree = other.head_->tree;
  head_->used = other.head_->used;
  std::copy(other.head_->begin(), other.head_->end(), head_->begin());
}

detail::vector_head& vector_clock::writable() {
  using detail::head_ptr;
  if (!head_)
    head_ = head_ptr{new detail::vector_head};
  else if (!head_.unique())
    head_ = head_ptr{new detail::vector_head{*head_}};
  return *head_;
}

order compare(const vector_clock& x, const vector_clock& y) {
  auto leads = [](const vector_clock& lhs, const vector_clock& rhs) {
    auto entries = lhs.entries();
    return std::any_of(entries.begin(), entries.end(), [&rhs](const auto& e) {
      return e.count > rhs[e.actor];
    });
  };
  if (leads(x, y))
    return leads(y, x) ? order::concurrent : order::after;
  return leads(y, x) ? order::before : order::equal;
}

bool operator==(const vector_clock& x, const vector_clock& y) {
  return x.entries() == y.entries();
}

bool operator!=(const vector_clock& x, const vector_clock& y) {
  return !(x == y);
}

std::string to_string(const vector_clock& x) {
  std::string result;
  for (const auto& [actor, count] : x.entries()) {
    result += result.empty() ? "" : ", ";
    result += to_string(actor) + ": " + std::to_string(count);
  }
  return '{' + result + '}';
}

} // namespace causal
