#pragma once

#include "compat/v0/without_proxies.hpp"

#include <caf/actor_system.hpp>
#include <caf/error.hpp>

#include <string>

namespace causal::detail {

/// A base class, so that it exists before the inspector that uses it.
struct wrapper_context {
  explicit wrapper_context(caf::actor_system& sys) : unit(sys) {}

  without_proxies unit;
};

/// Leaves all to `Binary`, which cannot be subclassed.
template <class Base, class Binary>
class binary_wrapper : private wrapper_context, public Base {
public:
  template <class Bytes>
  binary_wrapper(caf::actor_system& sys, Bytes& bytes)
    : wrapper_context(sys), Base(&unit), binary_(&unit, bytes) {}

  caf::error begin_object(uint16_t& type, std::string& name) override {
    return binary_.begin_object(type, name);
  }

  caf::error end_object() override { return binary_.end_object(); }

  caf::error begin_sequence(size_t& size) override {
    return binary_.begin_sequence(size);
  }

  caf::error end_sequence() override { return binary_.end_sequence(); }

  caf::error apply_raw(size_t size, void* data) override {
    return binary_.apply_raw(size, data);
  }

protected:
  // clang-format off
  caf::error apply_impl(int8_t& x) override { return binary_.apply(x); }
  caf::error apply_impl(uint8_t& x) override { return binary_.apply(x); }
  caf::error apply_impl(int16_t& x) override { return binary_.apply(x); }
  caf::error apply_impl(uint16_t& x) override { return binary_.apply(x); }
  caf::error apply_impl(int32_t& x) override { return binary_.apply(x); }
  caf::error apply_impl(uint32_t& x) override { return binary_.apply(x); }
  caf::error apply_impl(int64_t& x) override { return binary_.apply(x); }
  caf::error apply_impl(uint64_t& x) override { return binary_.apply(x); }
  caf::error apply_impl(float& x) override { return binary_.apply(x); }
  caf::error apply_impl(double& x) override { return binary_.apply(x); }
  caf::error apply_impl(long double& x) override { return binary_.apply(x); }
  caf::error apply_impl(std::string& x) override { return binary_.apply(x); }
  caf::error apply_impl(std::u16string& x) override { return binary_.apply(x); }
  caf::error apply_impl(std::u32string& x) override { return binary_.apply(x); }
  // clang-format on

  Binary binary_;
};

} // namespace causal::detail
