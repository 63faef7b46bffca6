// The pricing kernel of a Bermudan under Hull-White, tuned by hand.
// It reads float32s from the file that it is given: the dates, the paths, each date's record, then the normals by date.
// TERMS is the length of the series.
#include "vectors.h"

typedef struct {
  float discount, B, convexity, decay, drift, deviation, series[TERMS];
  float centre, inverseDeviation, level, inverseWidth, indifferent, continuation[8], first[5], second[5], third[4];
} Date;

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

  REPORT(floats, mean(dates, count, normals, paths));
}
