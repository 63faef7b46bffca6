// What the kernels that are tuned by hand share: AVX2 with no fused multiply-add, and WAYS vectors in flight.
#include <immintrin.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef __m256 V;
#define ALL _mm256_set1_ps
#define INLINE static inline __attribute__((always_inline))
#define EACH _Pragma("GCC unroll 8") for (int w = 0; w < WAYS; w++)

INLINE void horner(V *sum, const V *x, const float *coefficients, int count) {
  EACH sum[w] = ALL(coefficients[count - 1]);
  _Pragma("GCC unroll 16") for (int n = count - 2; n >= 0; n--) EACH sum[w] = sum[w] * x[w] + coefficients[n];
}

INLINE V clamp(V x, float low, float high) { return _mm256_min_ps(_mm256_max_ps(x, ALL(low)), ALL(high)); }

INLINE void exponential(V *x) {
  static const float series[] = {1, 0.693146973f, 0.240222932f, 0.0555079441f, 0.00966907767f, 0.00132368246f};
  V rounded[WAYS], fraction[WAYS];
  EACH {
    V power = clamp(x[w] * 1.44269504f, -100, 126);
    rounded[w] = power + 12583039.f;
    fraction[w] = power - (rounded[w] - 12583039.f);
  }
  horner(x, fraction, series, 6);
  EACH x[w] *= (V)_mm256_slli_epi32((__m256i)rounded[w], 23);
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

// Prints the speed of the fastest of 200 rounds, and the value that `work` gives.
#define REPORT(steps, work)                                                            \
  do {                                                                                 \
    double best = 1e9, value;                                                          \
    for (int round = 0; round < 200; round++) {                                        \
      double from = now();                                                             \
      value = work;                                                                    \
      __asm__ volatile("" : "+m"(value) : : "memory");                                 \
      double seconds = now() - from;                                                   \
      if (seconds < best) best = seconds;                                              \
    }                                                                                  \
    printf("{\"stepsPerSecond\": %f, \"value\": %.9f}\n", (steps) / best, value);      \
  } while (0)
