#include "services/snapshot/store_catalog.hpp"

namespace causal::detail {

caf::expected<std::optional<store_catalog::entry>> store_catalog::find_newest(
  const store_ptr& store,
  const std::function<bool(const node_runs&)>& matches) {
  auto all = store->list();
  if (!all)
    return all.error();
  auto& cached = newest_[store];
  for (auto x = all->rbegin(); x != all->rend(); ++x) {
    auto found = cached;
    if (!found || found->key != x->key) {
      auto contents = read_archive(*store, x->key);
      if (!contents && contents.error() == errc::damaged)
        continue;
      if (!contents)
        return contents.error();
      found = entry{x->key, node_runs::of(**contents)};
      if (!cached || cached->key < x->key)
        cached = found;
    }
    if (matches(found->runs))
      return found;
  }
  return std::optional<entry>{};
}

void store_catalog::note_stored(const store_ptr& store, const snapshot& x) {
  if (auto key = x.key())
    newest_[store] = entry{*key, node_runs::of(x)};
}

} // namespace causal::detail
