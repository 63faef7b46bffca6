/** From the rows and sums that the pool's tasks return to loans' results and totals, each with its error. */
import type { Valued } from "../engine/job.js";
import { groupsOf } from "../math/groups.js";
import { exactly, summarise, type Estimate } from "../methods/montecarlo/estimate.js";
import { GROUPS } from "../methods/montecarlo/path-source.js";
import type { Learnt } from "./learn.js";
import { EXACT, RISK_OUTPUTS, ROW, VALUE_OUTPUTS, type WeightSum } from "./protocol.js";

/** What the run keeps of a family. */
export interface Lesson {
  readonly value: readonly Learnt[];
  readonly risk: readonly Learnt[];
  /** Its representatives' own results. */
  readonly valued: readonly Valued[];
  /** Whether its rights were bracketed. */
  readonly bounded: boolean;
  /** Set where their Greeks were bumped, for want of an adjoint. */
  readonly bumped?: true;
}

/** Some pooled loans' sum, in money. Its estimates hold the simulation's error, and not yet the pool's. */
export interface PooledSum extends Pick<Valued, "value" | "measures"> {
  readonly group: string;
  readonly count: number;
  readonly exposure: FamilyWeight;
}

/** How much a sum depends on one family's fit. */
export type FamilyWeight = Pick<WeightSum, "family" | "grossNotional" | "exposure" | "squares">;

/** Groups that lie this far to either side of their mean have a standard error of 1. */
const SWING = Math.sqrt(GROUPS - 1);

function write(estimate: Estimate, mean: number, error: number): Estimate {
  for (let group = 0; group < GROUPS; group += 2) {
    estimate[group] = mean + SWING * error;
    estimate[group + 1] = mean - SWING * error;
  }
  return estimate;
}

/** The same mean, with a further, independent error. */
function widened(estimate: Estimate, further: number): Estimate {
  const { value, standardError } = summarise(estimate);
  if (further === 0) return estimate;
  if (standardError < 1e-3 * further) return write(exactly(0), value, further);
  return estimate.map((group) => value + (group - value) * Math.hypot(1, further / standardError));
}

const given = (value: number): number | undefined => (Number.isNaN(value) ? undefined : value);

export class Results {
  private readonly value = exactly(0);
  private readonly gap = exactly(0);
  private readonly owned = exactly(0);
  private readonly estimates: Estimate[];
  private readonly measures: (Estimate | null)[];
  /** By family, a loan's whole errors per unit of its scale. */
  private readonly errors: { value: number[]; risk: number[] }[];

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
    const whole = ({ noise, error }: Learnt): number => Math.hypot(noise, error);
    this.errors = lessons.map(({ value, risk }) => ({ value: value.map(whole), risk: risk.map(whole) }));
  }

  /** The loan whose row starts at `at`. Its estimates give its errors, cannot be added up, and last until the next call. */
  loan(rows: Float64Array, at: number): Valued {
    const family = rows[at + ROW.family];
    const scale = rows[at + ROW.scale];
    const lesson = family === EXACT ? undefined : this.lessons[family];
    const errors = lesson && this.errors[family];
    const typical = lesson && this.typical[family];
    const nearest = lesson?.valued[rows[at + ROW.nearest]];
    const error = scale * (errors?.value[VALUE_OUTPUTS.value] ?? 0);
    for (let m = 0; m < this.measures.length; m++) {
      const mean = rows[at + ROW.measures + m];
      const size = scale * (errors?.risk[RISK_OUTPUTS.measures + m] ?? 0);
      this.measures[m] = Number.isNaN(mean) ? null : write(this.estimates[m], mean, size);
    }
    const life = typical && !typical.life ? undefined : given(rows[at + ROW.life]);
    const oas = given(rows[at + ROW.oas]);
    const rate = given(rows[at + ROW.yield]);
    const bounded = lesson?.bounded;
    return {
      value: write(this.value, rows[at + ROW.value], error),
      measures: this.measures,
      method: typical?.method ?? "analytic",
      bumped: lesson?.bumped,
      paths: nearest?.paths || (typical?.paths ?? 0),
      scheduled: rows[at + ROW.scheduled],
      position: rows[at + ROW.position],
      accrued: given(rows[at + ROW.accrued]),
      miss: nearest?.miss,
      missValue: nearest?.missValue,
      gap: bounded ? this.gap.fill(rows[at + ROW.gap]) : undefined,
      owned: bounded ? write(this.owned, rows[at + ROW.owned], error) : undefined,
      life:
        life === undefined
          ? undefined
          : { value: life, standardError: scale * (errors?.value[VALUE_OUTPUTS.life] ?? 0) },
      oas: oas === undefined ? undefined : { value: oas, standardError: error * rows[at + ROW.oasPerValue] },
      atMarket: given(rows[at + ROW.atMarket]),
      yields:
        rate === undefined
          ? undefined
          : { yield: rate, modifiedDuration: rows[at + ROW.modifiedDuration], zSpread: rows[at + ROW.zSpread] },
    };
  }

  /** A sum is linear in the representatives, so its summed weights give it under each group of paths. */
  sum({ group, count, means, valueWeights, riskWeights, ...exposure }: WeightSum): PooledSum {
    const lesson = exposure.family === EXACT ? undefined : this.lessons[exposure.family];
    const byGroup = (mean: number, weights: Float64Array, learnt: Learnt | undefined): Estimate => {
      const estimate = exactly(mean);
      for (let i = 0; learnt && learnt.noise > 0 && i < weights.length; i++) {
        for (let g = 0; g < GROUPS; g++) estimate[g] += weights[i] * learnt.deviations[i * GROUPS + g];
      }
      return estimate;
    };
    return {
      group,
      count,
      value: byGroup(means[0], valueWeights, lesson?.value[VALUE_OUTPUTS.value]),
      measures: this.measures.map((_, m) =>
        byGroup(means[1 + m], riskWeights, lesson?.risk[RISK_OUTPUTS.measures + m]),
      ),
      exposure,
    };
  }

  /** The pool's error of a total, in money: of its value, or of one of its measures. */
  errorOf(exposures: Iterable<FamilyWeight>, measure?: number): number {
    let variance = 0;
    for (const { family, exposure, squares } of exposures) {
      if (family === EXACT) continue;
      const { value, risk } = this.lessons[family];
      const { error, bias } =
        measure === undefined ? value[VALUE_OUTPUTS.value] : risk[RISK_OUTPUTS.measures + measure];
      variance += (exposure * bias) ** 2 + squares * error ** 2;
    }
    return Math.sqrt(variance);
  }

  /** A total whose standard errors include the pool's. */
  withErrors(
    { value, measures }: Pick<Valued, "value" | "measures">,
    exposures: readonly FamilyWeight[],
  ): Pick<Valued, "value" | "measures"> {
    return {
      value: widened(value, this.errorOf(exposures)),
      measures: measures.map((measure, m) => measure && widened(measure, this.errorOf(exposures, m))),
    };
  }
}
