#pragma once

#include <cstddef>

#include "core/control.h"
#include "linalg/matrix.h"

namespace loewner {

class VertexSink {
 public:
  virtual ~VertexSink() = default;
  // Forgets everything: the enumeration starts again.
  virtual void restart() = 0;
  // Called from several threads at once, each with its own number. False ends the enumeration.
  virtual bool take(int thread, const double* vertex) = 0;
};

enum class Outcome {
  kComplete,
  kStopped,     // By the control, the sink or the memory.
  kOverBudget,  // Another method may need less work.
  kFailed,      // Rounding defeated it, or the polytope is unbounded.
};

// When it is complete, the hull of what the sink took is proven to contain {v : S v ≤ level}.
struct Enumeration {
  Outcome outcome;
  double vertexCount = 0;
  double level = 1;       // Just below 1.
  double extent = 0;      // No coordinate of what the sink took is larger.
  double basisCount = 0;  // Of a reverse search.
};

// What every method of enumeration is given. Work counts multiplications, roughly.
struct EnumerationTask {
  ConstView S;
  VertexSink& sink;
  double memoryBytes;
  double mostWork;
  const Control& control;
};

Enumeration enumerateVertices(EnumerationTask task);

}  // namespace loewner
