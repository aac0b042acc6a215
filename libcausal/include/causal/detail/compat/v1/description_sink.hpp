#pragma once

#include "causal/detail/compat/type_sink.hpp"

#include <caf/serializer.hpp>

namespace causal::detail {

/// A serializer that writes nothing, and describes the type of what it gets.
class description_sink : public caf::serializer {
public:
  virtual type_sink& labels() noexcept = 0;

  /// Gives the C++ name of the next object's type.
  virtual void note_type(std::string_view name) = 0;

  /// Adds a part that is not looked into.
  virtual bool opaque(type_kind kind) = 0;

  using caf::serializer::value;

  bool value(const std::vector<bool>& xs) { return list(xs); }
};

} // namespace causal::detail
