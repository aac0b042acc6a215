#pragma once

#include <string_view>

/// The files in viewer/, which CMake embeds.
namespace causal::cli::trace::assets {

/// With its styles and scripts, and a slot for its title and one for its data.
extern const std::string_view page;

/// The styles, arrowheads and background of a picture.
extern const std::string_view svg_definitions;

} // namespace causal::cli::trace::assets
