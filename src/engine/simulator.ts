import { LIMITS } from "../limits.js";
import type { Curve } from "../market/types.js";
import { groupsOf } from "../math/groups.js";
import { BAND, heldFixed } from "../methods/montecarlo/coefficients.js";
import { exactly, summarise, type Estimate } from "../methods/montecarlo/estimate.js";
import { fitStrategies } from "../methods/montecarlo/fit.js";
import { ledgersOf, type LoanLedger } from "../methods/montecarlo/ledger.js";
import type { PathSource } from "../methods/montecarlo/path-source.js";
import type { Plan } from "../methods/montecarlo/plan.js";
import { priceRows, type Pricing } from "../methods/montecarlo/price.js";
import {
  simulatedRunOffs,
  type Exercised,
  type RunOffOptions,
  type SimulatedRunOff,
} from "../methods/montecarlo/run-off.js";
import { polynomialBasis } from "../methods/montecarlo/strategy.js";
import { meansPrepaid } from "../methods/montecarlo/survival.js";
import { dualityGap } from "../methods/montecarlo/upper-bound.js";
import type { Settings, Task } from "./job.js";
import { isSimulated, type Row } from "./rows.js";
import { noteMeansOf, type NoteMeans } from "../methods/montecarlo/note-ledger.js";
import { addScaled } from "../math/sums.js";

/** An average life is taken on a quarter of its row's paths, and on no fewer than this. */
const FEWEST_LIFE_PATHS = 1024;

export const pricingOf = ({ paths, seed, sampler, degree, controlVariates }: Settings): Pricing => ({
  paths,
  seed,
  sampler,
  basis: polynomialBasis(degree, controlVariates),
});

const plansOf = (rows: readonly Row[]): Plan[] =>
  rows.flatMap(({ valuation }) => valuation.plans.map(({ plan }) => plan));

const exercised = ({ valuation, strategies }: Row): Exercised => ({
  plan: valuation.plans[0].plan,
  strategy: strategies[0],
});

/** Runs rows on one device, as many together as it can. The device is opened only if some row needs it. */
export class Simulator {
  private readonly pricing: Pricing;

  constructor(
    settings: Settings,
    private readonly source: () => Promise<PathSource>,
  ) {
    this.pricing = pricingOf(settings);
  }

  /** Gives a value to those rows that Monte Carlo must value, each on its own number of paths. */
  async value(all: readonly Row[], groups?: Task["groups"]): Promise<void> {
    for (const [paths, rows] of groupsOf(all.filter(isSimulated), (row) => row.paths)) {
      const source = await this.source();
      const pricing = { ...this.pricing, paths, groups };
      const fitted = rows.filter(({ ruleOf }) => !ruleOf);
      const bands = fitted.flatMap(({ request, valuation }) =>
        valuation.plans.map(() => BAND[request.smooth ? "smooth" : "sharp"]),
      );
      const found = (await fitStrategies(source, plansOf(fitted), pricing, bands)).values();
      for (const row of fitted) row.strategies = row.valuation.plans.map(() => found.next().value!);
      const strategies = rows.flatMap(({ ruleOf, valuation, strategies }) =>
        ruleOf
          ? valuation.plans.map(({ plan }, i) =>
              heldFixed(ruleOf.strategies[i], ruleOf.valuation.plans[i].plan, plan, pricing.basis),
            )
          : strategies,
      );
      const means = (await priceRows(source, plansOf(rows), strategies, pricing)).values();
      for (const row of rows) {
        const { known, plans } = row.valuation;
        const own = plans.map(() => means.next().value!);
        // The control variate's noise can make a nearly worthless option negative. It is raised to 0, and keeps its
        // error.
        const floored = plans[0].plan.shape.payoff.optimal && !row.request.smooth && !groups;
        const shortfall = floored ? Math.max(0, -summarise(own[0]).value) : 0;
        row.owned = own[0].map((mean) => mean + shortfall);
        row.value = exactly(known + plans[0].weight * shortfall);
        plans.forEach(({ weight }, i) => addScaled(row.value, own[i], weight));
      }
    }
  }

  /** Values the rows, and adds paths to each until its standard error is within the tolerance. */
  async valueWithin(tolerance: number, all: readonly Row[], groups?: Task["groups"]): Promise<void> {
    for (let rows = all; rows.length > 0;) {
      await this.value(rows, groups);
      rows = rows.filter((row) => {
        const excess = summarise(row.value).standardError / tolerance;
        if (!(excess > 1) || row.paths >= LIMITS.paths) return false;
        // The error falls at least as fast as the root of the paths, and often faster.
        row.paths = Math.min(LIMITS.paths, row.paths * 2 ** Math.min(4, Math.ceil(1.5 * Math.log2(excess))));
        return true;
      });
    }
  }

  /** For each valued row, the mean of Σ weightₖ · (the share prepaid at right k). */
  prepaid(weights: ReadonlyMap<Row, readonly number[]>): Promise<Map<Row, Estimate>> {
    return this.together(weights.keys(), (source, rows, pricing) =>
      meansPrepaid(
        source,
        rows.map(({ valuation }) => valuation.plans[0].plan),
        rows.map(({ strategies }) => strategies[0]),
        rows.map((row) => weights.get(row)!),
        { ...pricing, paths: Math.max(FEWEST_LIFE_PATHS, Math.ceil(pricing.paths / 4)) },
      ),
    );
  }

  /** The expected cash, by date and kind, of each adjustable loan's valued row. */
  ledgers(all: Iterable<Row>, ranges = false): Promise<Map<Row, LoanLedger>> {
    return this.together(all, (source, rows, pricing) => ledgersOf(source, rows.map(exercised), pricing, ranges));
  }

  /** The expected cash, by date and kind, of each plan of each note's valued row. */
  noteMeans(all: Iterable<Row>): Promise<Map<Row, NoteMeans[]>> {
    return this.together(all, async (source, rows, pricing) => {
      const strategies = rows.flatMap((row) => row.strategies);
      const plans = plansOf(rows).map((plan, i) => ({ plan, strategy: strategies[i] }));
      const found = (await noteMeansOf(source, plans, pricing)).values();
      return rows.map(({ valuation }) => valuation.plans.map(() => found.next().value!));
    });
  }

  /** The run-off of each valued row. `curves` maps a row to the curve that discounts it. */
  runOffs(curves: ReadonlyMap<Row, Curve>, options: RunOffOptions): Promise<Map<Row, SimulatedRunOff>> {
    return this.together(curves.keys(), (source, rows, pricing) =>
      simulatedRunOffs(
        source,
        rows.map((row) => ({ ...exercised(row), curve: curves.get(row)! })),
        pricing,
        options,
      ),
    );
  }

  /** The most by which optimal exercise can beat a valued row's rule. */
  async gap(row: Row): Promise<Estimate> {
    if (!isSimulated(row)) return exactly(0);
    return dualityGap(await this.source(), row.valuation.plans[0].plan, row.strategies[0], {
      ...this.pricing,
      paths: row.paths,
    });
  }

  /** What `find` gives for each row. It takes all the rows that have one number of paths at once. */
  private async together<T>(
    all: Iterable<Row>,
    find: (source: PathSource, rows: readonly Row[], pricing: Pricing) => Promise<T[]>,
  ): Promise<Map<Row, T>> {
    const results = new Map<Row, T>();
    for (const [paths, rows] of groupsOf([...all], (row) => row.paths)) {
      const found = await find(await this.source(), rows, { ...this.pricing, paths });
      rows.forEach((row, i) => results.set(row, found[i]));
    }
    return results;
  }
}
