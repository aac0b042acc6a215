#pragma once

#include "support/scratch.hpp"
#include "support/state_holder.hpp"

namespace test {

/// A store in a temporary file.
class temporary_store : public scratch {
public:
  causal::snapshot_options options(size_t keep = 3) const {
    causal::snapshot_options result;
    result.store = store;
    result.keep = keep;
    return result;
  }

  /// Takes a snapshot of the system of `h`, and stores it.
  template <class... Name>
  causal::snapshot save(harness& h, Name... name) const {
    return h.ask<causal::snapshot>(
      causal::spawn_snapshot_actor(h.sys, options()), causal::take_atom_v,
      std::string{name}...);
  }

  causal::restoration begin(harness& h,
                            causal::restore_options how = {}) const {
    return h.value_of(causal::begin_restore(h.sys, *store, std::move(how)));
  }

  std::vector<causal::stored_snapshot> list() const {
    return harness::value_of(store->list());
  }

  /// Changes a byte of each copy of `text` in the file.
  void damage(const std::string& text) {
    auto bytes = contents_of(path);
    REQUIRE(bytes.find(text) != std::string::npos);
    for (auto at = bytes.find(text); at != std::string::npos;
         at = bytes.find(text))
      bytes[at] = '~';
    write_file(path, bytes);
    store = harness::value_of(causal::open_store(path));
  }

  std::string path = file("store");
  std::shared_ptr<causal::snapshot_store> store
    = harness::value_of(causal::open_store(path));
};

} // namespace test
