#pragma once

#include "causal/actor/mail_cache.hpp"
