/**
 * The Greeks and scenarios of a netting set's CVA. Market risk comes by bumps on common paths, and credit from the
 * profile.
 */
import { addScenarios, scenarioResult, SCENARIO_OPTIONS } from "../../book/scenarios.js";
import type { Measure, ModelSpec, Move } from "../../engine/job.js";
import { weightedEstimates } from "../../exposure/sums.js";
import { lossWeights, USUAL_RECOVERY, type NettingSetTerms } from "../../exposure/terms.js";
import { addScaled } from "../../math/sums.js";
import { exactly, type Estimate } from "../../methods/montecarlo/estimate.js";
import { checked, type Checked } from "../../options/declare.js";
import { addGreeks, greekOf, isSlope, type Greek, type GreekMeasures } from "../../risk/greeks.js";
import { Moves } from "../../risk/moves.js";
import type { EXPOSURE_OPTIONS } from "./options.js";
import type { NettingSetExposure } from "./results.js";

type Options = Checked<typeof EXPOSURE_OPTIONS>;

const BP = 1e-4;
/** The buckets of a set that has one rate of default. */
const USUAL_TENORS = ["1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y"];

/**
 * The CVA's slope in the credit spreads. The exposure does not depend on them, so only the weights on its dates are
 * bumped.
 */
function creditOf(
  terms: NettingSetTerms,
  times: readonly number[],
  epe: readonly Estimate[],
  bucketed: boolean,
): Greek {
  const { hazard = 0, recovery = USUAL_RECOVERY } = terms;
  const spreads = terms.spreads ?? USUAL_TENORS.map((tenor) => ({ tenor, spread: hazard * (1 - recovery) }));
  function slopeIn(chosen: (tenor: string) => boolean): Estimate {
    const [up, down] = [BP, -BP].map((size) =>
      lossWeights(
        {
          recovery,
          spreads: spreads.map(({ tenor, spread }) => ({ tenor, spread: spread + (chosen(tenor) ? size : 0) })),
        },
        times,
      ),
    );
    return weightedEstimates(
      epe,
      up.map((weight, k) => (weight - down[k]) / 2),
    );
  }
  const tenors = bucketed ? spreads.map(({ tenor }) => tenor) : [];
  const measures = [slopeIn(() => true), ...tenors.map((own) => slopeIn((tenor) => tenor === own))];
  return greekOf({ parallel: 0, buckets: tenors.map((tenor, i) => [tenor, i + 1]), zeros: {} }, measures, 1);
}

/** Buckets are many, and a CVA is nearly linear over a basis point, so each is bumped one way only. */
const oneWay = (moves: readonly Move[], [[up]]: Measure): Measure => [
  [up, 1],
  [moves[up].from!, -1],
];

export class CvaRisk {
  private constructor(
    private readonly options: Options,
    readonly moves: readonly Move[],
    readonly measures: readonly Measure[],
    private readonly greeks: readonly GreekMeasures[],
    private readonly scenarios: readonly (readonly [name: string, measure: number])[],
  ) {}

  static async of(options: Options, spec: ModelSpec, warnings: string[]): Promise<CvaRisk> {
    const { greeks = [], market, scenarios, shockSizes, currency, signal } = options;
    const lacking = greeks.filter((word) => !isSlope(word) && word !== "credit");
    if (lacking.length > 0)
      warnings.push(`a CVA has a delta, a vega and a credit risk, so --greeks ${lacking.join(",")} is not used`);
    const list = new Moves();
    const own = addGreeks(list, greeks.filter(isSlope), market, spec, options.buckets);
    const { named } = await addScenarios(
      list,
      { ...checked(SCENARIO_OPTIONS, { scenarios, shockSizes, currency }), signal },
      market,
      warnings,
    );
    const buckets = new Set(own.flatMap((greek) => greek.buckets.map(([, measure]) => measure)));
    return new CvaRisk(
      options,
      list.moves,
      list.measures.map((terms, m) => (buckets.has(m) ? oneWay(list.moves, terms) : terms)),
      own,
      named,
    );
  }

  /** The moves that must be run, beside today's market. */
  get wanted(): number[] {
    return [...new Set(this.measures.flat().map(([move]) => move))].filter((move) => move !== 0).sort((a, b) => a - b);
  }

  /** `cvas` is by move, and has none for a move that could not touch the set. */
  figuresOf(
    terms: NettingSetTerms,
    times: readonly number[],
    epe: readonly Estimate[],
    cvas: ReadonlyMap<number, Estimate>,
  ): Pick<NettingSetExposure, "delta" | "vega" | "credit" | "scenarios"> {
    const measures = this.measures.map((own) =>
      own.every(([move]) => cvas.has(move))
        ? own.reduce((sum, [move, weight]) => addScaled(sum, cvas.get(move)!, weight), exactly(0))
        : null,
    );
    const { greeks, buckets, scenarios } = this.options;
    return {
      ...Object.fromEntries(this.greeks.map((greek) => [greek.name, greekOf(greek, measures, 1)])),
      ...(greeks?.includes("credit") && { credit: creditOf(terms, times, epe, buckets) }),
      ...(scenarios && {
        scenarios: this.scenarios.map(([name, m]) => scenarioResult(name, cvas.get(0)!, measures[m]!)),
      }),
    };
  }
}
