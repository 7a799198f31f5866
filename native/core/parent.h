#pragma once

#include <cstdint>

namespace loewner {

// For a pool process: SIGURG sets the flag, and on Linux the parent's end is this process's too.
// SIGURG is ignored by default, so it does no harm when it comes before this call.
void followParent(int32_t* stopped);

}  // namespace loewner
