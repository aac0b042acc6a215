#pragma once

// CAF 0.17 has no state classes, so there is nothing to mirror.
