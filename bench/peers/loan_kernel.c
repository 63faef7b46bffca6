// A fixed-rate loan that follows an S-curve with burnout, on shared paths, tuned by hand.
// It reads float32s from the file that it is given: the periods, the paths, the slots, each period's record, then the
// paths' field by slot. All that the paths share was worked out beforehand, and is not timed.
#include "vectors.h"

typedef struct {
  float deflator, near, far, startPart, endPart, share;
  float forward, level, curving, breakEven, base, range, slope, shift, period, burnout;
  float discount, owed, funded;
} Period;

INLINE void logarithm(V *x) {
  static const float series[] = {2.00000016f, 0.666550101f, 0.411769595f};
  V s[WAYS], square[WAYS], whole[WAYS];
  EACH {
    __m256i bits = _mm256_add_epi32((__m256i)x[w], _mm256_set1_epi32(0x3f800000 - 0x3f3504f3));
    V m = (V)_mm256_add_epi32(bits & _mm256_set1_epi32(0x007fffff), _mm256_set1_epi32(0x3f3504f3));
    s[w] = (m - 1.f) / (m + 1.f);
    square[w] = s[w] * s[w];
    whole[w] = (_mm256_cvtepi32_ps(_mm256_srli_epi32(bits, 23)) - 127.f) * 0.693147181f;
  }
  horner(x, square, series, 3);
  EACH x[w] = x[w] * s[w] + whole[w];
}

// A month's slot is followed two later by the next month's.
INLINE V between(const V *block, int slot, float part, int w) {
  V before = block[slot * WAYS + w];
  return (block[(slot + 2) * WAYS + w] - before) * part + before;
}

static double mean(const Period *periods, int count, const V *field, int slots, int paths) {
  double sum = 0;
  for (int first = 0; first < paths / 8; first += WAYS) {
    const V *block = field + (size_t)first * slots;
    V alive[WAYS], deflator[WAYS], burnt[WAYS], total[WAYS];
    EACH alive[w] = deflator[w] = ALL(1), burnt[w] = total[w] = ALL(0);
    for (const Period *p = periods; p < periods + count; p++) {
      V curve[WAYS], damping[WAYS], keep[WAYS];
      EACH {
        V near = between(block, p->near, p->startPart, w);
        V strayed = (between(block, p->far, p->startPart, w) - near) * p->share + near;
        V incentive = (p->breakEven - p->forward) - strayed * (strayed * p->curving + p->level);
        curve[w] = incentive * p->slope + p->shift;
        damping[w] = burnt[w];
        burnt[w] -= _mm256_max_ps(incentive, ALL(0)) * p->burnout;
      }
      exponential(curve);
      exponential(damping);
      EACH keep[w] = 1.f - (p->range / (curve[w] + 1.f) + p->base) * damping[w];
      logarithm(keep);
      EACH keep[w] *= p->period;
      exponential(keep);
      EACH {
        V next = between(block, p->deflator, p->endPart, w) * p->discount;
        alive[w] *= keep[w];
        total[w] += alive[w] * (next * p->owed - deflator[w] * p->funded);
        deflator[w] = next;
      }
    }
    V all = ALL(0);
    EACH all += total[w];
    for (int lane = 0; lane < 8; lane++) sum += all[lane];
  }
  return sum / paths;
}

int main(int argc, char **argv) {
  FILE *file = fopen(argv[argc - 1], "rb");
  float sizes[3];
  if (!file || fread(sizes, 4, 3, file) != 3) return 1;
  int count = sizes[0], paths = sizes[1], slots = sizes[2], block = 8 * WAYS;
  size_t floats = (size_t)slots * paths;
  Period *periods = malloc(count * sizeof(Period));
  float *bySlot = malloc(4 * floats), *field = aligned_alloc(32, 4 * floats);
  if (fread(periods, sizeof(Period), count, file) != count || fread(bySlot, 4, floats, file) != floats) return 1;
  for (int k = 0; k < slots; k++)
    for (int p = 0; p < paths; p++) field[((size_t)(p / block) * slots + k) * block + p % block] = bySlot[(size_t)k * paths + p];
  REPORT((double)count * paths, mean(periods, count, (V *)field, slots, paths));
}
