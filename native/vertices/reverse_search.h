#pragma once

#include "vertices/dictionary.h"
#include "vertices/enumeration.h"

namespace loewner {

// Avis and Fukuda's enumeration: the simplex method's paths to one root form a tree over all bases,
// and this walks it from the root. It is over budget once it has done `budget` work, most of it on
// vertices that it has seen before.
//
// Rounding may bend the walk, so it is complete only if its bases pass the proof of surface.h.
Enumeration reverseSearch(const EnumerationTask& task, Precision precision, uint64_t seed,
                          double budget);

}  // namespace loewner
