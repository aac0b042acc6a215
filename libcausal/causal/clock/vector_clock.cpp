#include "causal/clock/vector_clock.hpp"

#include <algorithm>
#include <array>

namespace causal {

namespace detail {

namespace {

/// Names a line of clocks of which each adds one entry to the one before.
enum class lineage : uint64_t {};

lineage new_lineage() noexcept {
  constexpr uint64_t batch = 4096;
  static std::atomic<uint64_t> reserved = 0;
  static thread_local uint64_t next = 0;
  if (next % batch == 0)
    next = reserved.fetch_add(batch, std::memory_order_relaxed);
  return lineage{next++};
}

} // namespace

/// A tree, and the entries that have grown since it was built, oldest first.
///
/// A clock is a log and a length. Written entries never change while the log is
/// shared, so the first clock to claim the next slot appends in place, and a
/// chain of receives copies nothing until the log is full. Whoever claims the
/// slot past the end carries the lineage on to a new log. Any other starts its
/// own.
struct vector_log : shared_node {
  static constexpr uint32_t capacity = 16;

  explicit vector_log(counter_tree base) noexcept : tree(std::move(base)) {}

  bool claim(uint32_t slot) noexcept {
    return claimed.compare_exchange_strong(slot, slot + 1,
                                           std::memory_order_relaxed);
  }

  std::atomic<uint32_t> claimed = 0;
  lineage line = new_lineage();
  /// The number of entries in the lineage before this log.
  uint64_t offset = 0;
  counter_tree tree;
  /// The union leaves the slots uninitialized.
  union {
    std::array<vector_clock::entry, capacity> entries;
  };
};

void destroy_vector_log(shared_node* x) noexcept {
  delete static_cast<vector_log*>(x);
}

} // namespace detail

vector_clock::vector_clock(std::initializer_list<entry> entries) {
  for (const auto& [actor, count] : entries)
    raise(actor, count);
}

uint64_t vector_clock::operator[](actor_uid actor) const noexcept {
  if (!log_)
    return 0;
  for (auto slot = length_; slot-- > 0;)
    if (const auto& x = log_->entries[slot]; x.actor == actor)
      return x.count;
  return log_->tree.get(actor);
}

std::vector<vector_clock::entry> vector_clock::entries() const {
  std::vector<entry> result;
  flattened().for_each([&result](actor_uid actor, uint64_t count) {
    result.push_back({actor, count});
  });
  return result;
}

uint64_t vector_clock::past_size() const {
  uint64_t sum = 0;
  for (const auto& x : entries())
    sum += x.count;
  return sum == 0 ? 0 : sum - 1;
}

void vector_clock::tick(actor_uid actor) {
  append(actor, (*this)[actor] + 1);
}

void vector_clock::raise(actor_uid actor, uint64_t count) {
  if (count > (*this)[actor])
    append(actor, count);
}

void vector_clock::merge(const vector_clock& other) {
  if (descends_from(other))
    return;
  if (other.descends_from(*this)) {
    *this = other;
    return;
  }
  if (auto tree = log_->tree.merged(other.log_->tree);
      !tree.same_as(log_->tree)) {
    tree.raise(log_->entries.data(), length_);
    tree.raise(other.log_->entries.data(), other.length_);
    restart(std::move(tree));
    return;
  }
  for (auto slot = other.length_; slot-- > 0;)
    raise(other.log_->entries[slot].actor, other.log_->entries[slot].count);
}

std::vector<vector_clock::entry>
vector_clock::changes_from(const vector_clock& base) const {
  if (!base.log_)
    return entries();
  auto shares_log = log_.same_as(base.log_);
  auto suspects
    = base.log_->tree.differences(log_ ? log_->tree : detail::counter_tree{});
  for (const auto* x : {this, &base})
    for (auto slot = shares_log ? std::min(length_, base.length_) : 0;
         slot < x->length_; ++slot)
      suspects.push_back(x->log_->entries[slot].actor);
  std::sort(suspects.begin(), suspects.end());
  suspects.erase(std::unique(suspects.begin(), suspects.end()), suspects.end());
  std::vector<entry> result;
  for (auto actor : suspects)
    if (auto count = (*this)[actor]; count != base[actor])
      result.push_back({actor, count});
  return result;
}

void vector_clock::apply(const std::vector<entry>& changes) {
  for (size_t i = 0; i < changes.size(); ++i) {
    const auto& [actor, count] = changes[i];
    if (changes.size() > detail::vector_log::capacity
        || count <= (*this)[actor]) {
      auto tree = flattened();
      tree.assign(&changes[i], changes.size() - i);
      restart(std::move(tree));
      return;
    }
    append(actor, count);
  }
}

bool vector_clock::descends_from(const vector_clock& other) const noexcept {
  if (!other.log_ || !log_)
    return !other.log_;
  return log_->line == other.log_->line
         && log_->offset + length_ >= other.log_->offset + other.length_;
}

void vector_clock::append(actor_uid actor, uint64_t count) {
  using detail::vector_log;
  // Repeated news from one sender takes no new slot.
  if (length_ > 0 && log_->entries[length_ - 1].actor == actor && log_.unique()
      && log_->claimed.load(std::memory_order_relaxed) == length_) {
    log_->entries[length_ - 1].count = count;
    return;
  }
  auto claimed = log_ && log_->claim(length_);
  if (!log_ || length_ == vector_log::capacity) {
    auto full = log_;
    restart(flattened());
    if (claimed) {
      log_->line = full->line;
      log_->offset = full->offset + vector_log::capacity;
    }
    log_->claimed.store(1, std::memory_order_relaxed);
  } else if (!claimed) {
    detail::log_ptr fork{new vector_log{log_->tree}};
    std::copy_n(log_->entries.begin(), length_, fork->entries.begin());
    fork->claimed.store(length_ + 1, std::memory_order_relaxed);
    log_ = std::move(fork);
  }
  log_->entries[length_++] = {actor, count};
}

detail::counter_tree vector_clock::flattened() const {
  if (!log_)
    return {};
  auto result = log_->tree;
  result.raise(log_->entries.data(), length_);
  return result;
}

void vector_clock::restart(detail::counter_tree tree) {
  log_ = detail::log_ptr{new detail::vector_log{std::move(tree)}};
  length_ = 0;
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
