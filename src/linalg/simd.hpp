#pragma once

// Compiles a function once for each x86-64 level. The loader picks one on the node that runs it,
// since a cluster's login and compute nodes differ. Elsewhere there is one portable version.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
#define SADDLE_SIMD_CLONES \
  __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define SADDLE_SIMD_CLONES
#endif

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace saddle {

/// While it lives, results below 1e-308 become zero. Iterates that decay to zero would otherwise
/// pass through the subnormal numbers, which cost about a hundred cycles an operation.
class FlushSubnormals {
 public:
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;
#ifdef __SSE2__
  FlushSubnormals() { _mm_setcsr(saved_ | _MM_FLUSH_ZERO_ON); }
  ~FlushSubnormals() { _mm_setcsr(saved_); }

 private:
  unsigned saved_ = _mm_getcsr();
#else
  FlushSubnormals() {}
#endif
};

}  // namespace saddle
