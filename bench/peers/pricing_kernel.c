// The pricing kernel of a Bermudan under Hull-White, tuned by hand for AVX2 with no fused multiply-add.
// It reads float32s from the file that it is given: the dates, the paths, each date's record, then the normals by date.
// TERMS is the length of the series, and WAYS the vectors that it keeps in flight.
#include <immintrin.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef __m256 V;
#define ALL _mm256_set1_ps
#define INLINE static inline __attribute__((always_inline))
#define EACH _Pragma("GCC unroll 8") for (int w = 0; w < WAYS; w++)

typedef struct {
  float discount, B, convexity, decay, drift, deviation, series[TERMS];
  float centre, inverseDeviation, level, inverseWidth, indifferent, continuation[8], first[5], second[5], third[4];
} Date;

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

static double mean(const Date *dates, int count, const float *normals, int paths) {
  double sum = 0;
  for (int path = 0; path < paths; path += 8 * WAYS) {
    V x[WAYS], total[WAYS], weight[WAYS];
    EACH x[w] = total[w] = ALL(0), weight[w] = ALL(1);
    for (int k = 0;; k++) {
      const Date *d = dates + k;
      V exercise[WAYS], s[WAYS], t[WAYS], z[WAYS], fit[WAYS], hedge[WAYS], discount[WAYS];
      horner(exercise, x, d->series, TERMS);
      EACH {
        V u = (exercise[w] - d->centre) * d->inverseDeviation;
        s[w] = _mm256_sqrt_ps(u * u + 2.25f);
        t[w] = u / s[w];
      }
      horner(fit, t, d->continuation, 8);
      EACH {
        V gain = exercise[w] - _mm256_max_ps(fit[w] * s[w] + d->level, ALL(0));
        V ramp = clamp(gain * d->inverseWidth + d->indifferent, 0, 1);
        V exercised = weight[w] * (ramp * ramp * (3.f - 2.f * ramp));
        total[w] += exercised * exercise[w];
        weight[w] -= exercised;
      }
      if (k == count - 1) break;
      // The normals of a block of paths lie together.
      EACH z[w] = _mm256_loadu_ps(normals + (size_t)path * (count - 1) + 8 * (k * WAYS + w));
      horner(hedge, t, d->first, 5);
      horner(fit, t, d->second, 5);
      EACH hedge[w] = hedge[w] * z[w] + fit[w] * (z[w] * z[w] - 1.f);
      horner(fit, t, d->third, 4);
      EACH total[w] -= weight[w] * (hedge[w] + fit[w] * z[w] * (z[w] * z[w] - 3.f));
      EACH discount[w] = x[w] * -d->B - d->convexity;
      exponential(discount);
      EACH weight[w] *= discount[w] * d->discount, x[w] = x[w] * d->decay + (z[w] * d->deviation + d->drift);
    }
    V all = ALL(0);
    EACH all += total[w];
    for (int lane = 0; lane < 8; lane++) sum += all[lane];
  }
  return sum / paths;
}

int main(int argc, char **argv) {
  FILE *file = fopen(argv[argc - 1], "rb");
  float sizes[2];
  if (!file || fread(sizes, 4, 2, file) != 2) return 1;
  int count = sizes[0], paths = sizes[1], block = 8 * WAYS;
  size_t floats = (size_t)(count - 1) * paths;
  Date *dates = malloc(count * sizeof(Date));
  float *byDate = malloc(4 * floats), *normals = malloc(4 * floats);
  if (fread(dates, sizeof(Date), count, file) != count || fread(byDate, 4, floats, file) != floats) return 1;
  for (int k = 0; k < count - 1; k++)
    for (int p = 0; p < paths; p++) normals[((size_t)(p / block) * (count - 1) + k) * block + p % block] = byDate[(size_t)k * paths + p];

  double best = 1e9, value;
  for (int round = 0; round < 200; round++) {
    struct timespec from, to;
    clock_gettime(CLOCK_MONOTONIC, &from);
    value = mean(dates, count, normals, paths);
    __asm__ volatile("" : "+m"(value) : : "memory");
    clock_gettime(CLOCK_MONOTONIC, &to);
    double seconds = to.tv_sec - from.tv_sec + 1e-9 * (to.tv_nsec - from.tv_nsec);
    if (seconds < best) best = seconds;
  }
  printf("{\"stepsPerSecond\": %f, \"value\": %.9f}\n", floats / best, value);
}
