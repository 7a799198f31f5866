#pragma once

#include <vector>

#include "core/control.h"
#include "linalg/matrix.h"

namespace loewner {

// The multiplications that `cuttingOrder` takes, roughly, and its memory.
double cuttingOrderWork(ConstView S);
double cuttingOrderBytes(ConstView S);

// All rows, in an order that suits double description. The first K + 1 are affinely independent.
// Empty if there are no such rows, or if the control stopped it.
std::vector<int> cuttingOrder(ConstView S, const Control& control);

}  // namespace loewner
