#pragma once

/// Marks inline variables that a program must share with the libraries. One
/// that is built with `-fvisibility=hidden` would otherwise get its own copy.
#define CAUSAL_ONE_COPY [[gnu::visibility("default")]]
