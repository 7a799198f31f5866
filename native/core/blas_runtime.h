#pragma once

namespace loewner {

// Process-wide. Does nothing when the BLAS is not OpenBLAS.
void setBlasThreads(int threads);
int blasThreads();

// OpenBLAS's OpenMP build asks the calling thread for its count, and a new thread answers with all
// cores. So each thread says how many it may use before its first BLAS call.
void shareBlasThreads(int threads);

}  // namespace loewner
