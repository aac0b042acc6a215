// What the tests of the store's file share. They need no actors.

#pragma once

#include "support/temporary_store.hpp"

#include "store/database.hpp"

#include <random>

namespace test {

/// The same on each platform, so that a fixture can have them.
inline std::string random_block(size_t size, uint64_t seed) {
  std::mt19937_64 random{seed};
  std::string result(size, '\0');
  uint64_t bits = 0;
  for (size_t i = 0; i < size; ++i) {
    bits = i % 8 == 0 ? random() : bits >> 8U;
    result[i] = static_cast<char>(bits);
  }
  return result;
}

inline lines random_blocks(size_t count, size_t size) {
  lines result;
  while (result.size() < count)
    result.push_back(random_block(size, result.size()));
  return result;
}

struct block_store : temporary_store {
  causal::snapshot_key add(const lines& blocks, const std::string& name = "") {
    return harness::value_of(store->add(name, {blocks.begin(), blocks.end()}));
  }

  bool has(causal::snapshot_key key, const lines& blocks) const {
    return harness::value_of(store->read(key)) == blocks;
  }

  void reopen() {
    store = nullptr;
    store = harness::value_of(causal::open_store(path));
  }

  /// Asks SQLite, and not the store.
  int64_t query(const std::string& sql) const {
    return causal::detail::database{path, false}.number_from(sql.c_str());
  }
};

} // namespace test
