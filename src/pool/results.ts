/** From the rows that the pool's tasks return to loans' results and totals, each with its error. */
import type { Estimates, Valued } from "../engine/job.js";
import { knownIn, RESULT, unlessNaN } from "../engine/loans/row.js";
import { groupsOf } from "../math/groups.js";
import { addScaled } from "../math/sums.js";
import { exactly, summarise, swinging, type Estimate } from "../methods/montecarlo/estimate.js";
import { GROUPS } from "../methods/montecarlo/path-source.js";
import type { Learnt } from "./learn.js";
import { RISK_OUTPUTS, VALUE_OUTPUTS } from "./protocol.js";

/** What the run keeps of a family. */
export interface Lesson {
  readonly value: readonly Learnt[];
  readonly risk: readonly Learnt[];
  /** Its representatives' own results. */
  readonly valued: readonly Valued[];
  /** Where its loans are valued in full, each on one net: that net's paths. */
  readonly netPaths?: number;
  /** Whether its rights were bracketed. */
  readonly bounded: boolean;
  /** Set where their Greeks were bumped, for want of an adjoint. */
  readonly bumped?: true;
}

/**
 * The loans of a sum that have one nearest representative: Σ notional and Σ notional², and the same times their scales.
 */
interface Cluster {
  readonly family: number;
  readonly nearest: number;
  notional: number;
  squares: number;
  scaled: number;
  scaledSquares: number;
}

/** A sum of pooled loans, in money. */
export class PooledSum {
  /** Of the value, and then of each measure. */
  readonly means: Float64Array;
  readonly clusters = new Map<number, Cluster>();
  /** Of the loans in `clusters`. */
  grossNotional = 0;

  constructor(measures: number) {
    this.means = new Float64Array(1 + measures);
  }

  add(row: Float64Array, notional: number): void {
    const { means, clusters } = this;
    means[0] += notional * row[RESULT.value];
    for (let m = 1; m < means.length; m++) means[m] += notional * (row[RESULT.measures + m - 1] || 0);
    const [family, nearest, scaled] = [row[RESULT.family], row[RESULT.nearest], notional * row[RESULT.scale]];
    if (Number.isNaN(family)) return;
    const key = (family << 16) + nearest;
    if (!clusters.has(key))
      clusters.set(key, { family, nearest, notional: 0, squares: 0, scaled: 0, scaledSquares: 0 });
    const cluster = clusters.get(key)!;
    this.grossNotional += Math.abs(notional);
    cluster.notional += notional;
    cluster.squares += notional * notional;
    cluster.scaled += scaled;
    cluster.scaledSquares += scaled * scaled;
  }
}

/** Widens an estimate by a further, independent error, and keeps its mean. */
function widened(estimate: Estimate, further: number): Estimate {
  const { value, standardError } = summarise(estimate);
  if (further === 0) return estimate;
  if (standardError < 1e-3 * further) return swinging(value, further);
  return estimate.map((group) => value + (group - value) * Math.hypot(1, further / standardError));
}

export class Results {
  private readonly value = exactly(0);
  private readonly gap = exactly(0);
  private readonly owned = exactly(0);
  private readonly estimates: Estimate[];
  private readonly measures: (Estimate | null)[];
  /** By family, a representative that was valued as most were. */
  private readonly typical: Valued[];

  constructor(
    private readonly lessons: readonly Lesson[],
    measures: number,
  ) {
    this.estimates = Array.from({ length: measures }, () => exactly(0));
    this.measures = [...this.estimates];
    this.typical = lessons.map(({ valued }) => {
      const byMethod = [...groupsOf(valued, ({ method }) => method).values()];
      return byMethod.sort((a, b) => b.length - a.length)[0][0];
    });
  }

  /**
   * One loan's results. Its estimates carry only a mean and an error, so they must not be added to others. The next
   * call overwrites them.
   */
  loan(row: Float64Array): Valued {
    const [family, place, scale] = [row[RESULT.family], row[RESULT.nearest], row[RESULT.scale]];
    const [lesson, typical] = Number.isNaN(family) ? [] : [this.lessons[family], this.typical[family]];
    const nearest = lesson?.valued[place];
    const errorOf = (learnt?: Learnt): number =>
      learnt ? scale * Math.sqrt(learnt.errors[place] ** 2 + learnt.noise[place] ** 2) : 0;
    const error = errorOf(lesson?.value[VALUE_OUTPUTS.value]);
    for (let m = 0; m < this.measures.length; m++) {
      const mean = row[RESULT.measures + m];
      this.measures[m] = Number.isNaN(mean)
        ? null
        : swinging(mean, errorOf(lesson?.risk[RISK_OUTPUTS.measures + m]), this.estimates[m]);
    }
    const life = typical && !typical.life ? undefined : unlessNaN(row[RESULT.life]);
    const oas = unlessNaN(row[RESULT.oas]);
    const { scheduled, position, accrued, atMarket, yields } = knownIn(row);
    return {
      value: swinging(row[RESULT.value], error, this.value),
      measures: this.measures,
      method: typical?.method ?? "analytic",
      bumped: lesson?.bumped,
      paths: lesson?.netPaths ?? (nearest?.paths || (typical?.paths ?? 0)),
      scheduled,
      position,
      accrued,
      miss: nearest?.miss,
      missValue: nearest?.missValue,
      gap: lesson?.bounded ? this.gap.fill(row[RESULT.gap]) : undefined,
      owned: lesson?.bounded ? swinging(row[RESULT.owned], error, this.owned) : undefined,
      life: life === undefined ? undefined : { value: life, standardError: errorOf(lesson?.value[VALUE_OUTPUTS.life]) },
      oas: oas === undefined ? undefined : { value: oas, standardError: error / Math.abs(row[RESULT.slope]) },
      atMarket,
      yields,
    };
  }

  /**
   * The pool's error of a sum, in money: of its value, or of one of its measures. Loans near one representative are
   * corrected alike, so their errors add. Loans on shared paths count as independent here: what they share is in the
   * `deviations` that `total` adds.
   */
  errorOf({ clusters }: PooledSum, measure?: number, counts: (lesson: Lesson) => boolean = () => true): number {
    let variance = 0;
    for (const { family, nearest, scaled, scaledSquares } of clusters.values()) {
      const lesson = this.lessons[family];
      const weight = lesson.netPaths ? scaledSquares : Math.max(scaled * scaled, scaledSquares);
      if (counts(lesson)) variance += weight * this.learntOf(family, measure).errors[nearest] ** 2;
    }
    return Math.sqrt(variance);
  }

  /** The sum of some trades that were valued in full and some pooled loans, with all of its errors. */
  total(inFull: Estimates, pooled: PooledSum): Estimates {
    const sumWith = (own: Estimate | null | undefined, measure?: number): Estimate => {
      const estimate = (own ?? exactly(0)).map((sum) => sum + pooled.means[1 + (measure ?? -1)]);
      for (const { family, nearest, scaled } of pooled.clusters.values())
        addScaled(estimate, this.learntOf(family, measure).deviations.subarray(nearest * GROUPS), scaled);
      return widened(estimate, this.errorOf(pooled, measure));
    };
    return { value: sumWith(inFull.value), measures: this.measures.map((_, m) => sumWith(inFull.measures[m], m)) };
  }

  private learntOf(family: number, measure?: number): Learnt {
    const { value, risk } = this.lessons[family];
    return measure === undefined ? value[VALUE_OUTPUTS.value] : risk[RISK_OUTPUTS.measures + measure];
  }
}
