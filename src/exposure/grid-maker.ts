/** Lays out the grids and the quadrature of a backward induction, from a plan's last date back. */
import { hostFloat, numberOnHost } from "../../kernels/on-host.js";
import { recordOf } from "../../kernels/record.js";
import { firstOf, type Reader } from "../../kernels/trace.js";
import { Int } from "../../kernels/values.js";
import { GAUSS_HERMITE, trapezoids, type Quadrature } from "../math/quadrature.js";
import { DATE, dateWidth, stepRecordOf, type Plan } from "../methods/montecarlo/plan.js";
import { valuesAt } from "../methods/montecarlo/walk.js";
import type { Dynamics } from "../models/model.js";
import { nodesOf, type StateGrid } from "./state-grid.js";

/** A grid reaches so many standard deviations. A smile's tails are heavier than a normal's. */
const REACH = { gaussian: 7, other: 10 };

/** What stands for a standard deviation of 0. */
const LEAST_DEVIATION = 1e-6;

/** A node of the quadrature: two standard normals, the first along the grid's a, and its weight. */
export const DRAW = recordOf("along", "across", "weight");

/** Across a kink the error goes with the step's size and the spacing squared. These keep it near a basis point. */
const KINKED = [
  { upTo: 0.0009, rule: trapezoids(0.6) },
  { upTo: 0.0025, rule: trapezoids(0.36) },
  { upTo: Infinity, rule: trapezoids(0.18) },
];

/** The grid at a step's start, and its draws. `cosine` and `sine` turn a draw into the model's two shocks. */
export interface InductionStep {
  readonly grid: StateGrid;
  /** Where the step's record lies in the plan's table. */
  readonly stepAt: number;
  readonly draws: Float64Array;
  readonly cosine: number;
  readonly sine: number;
}

export class GridMaker {
  private readonly dynamics: Dynamics;
  private readonly draws = new Map<Quadrature, Float64Array>();
  /** The a at which the next right begins to pay, and the variance of a until then. */
  private kink = { centre: 0, variance: Infinity };

  constructor(
    private readonly plan: Plan,
    private readonly gaussian: boolean,
  ) {
    this.dynamics = plan.shape.dynamics;
  }

  /** A step that leads nowhere, from the last date's grid. */
  afterLastDate(): InductionStep {
    const last = this.plan.times.length - 1;
    const deviation = Math.max(LEAST_DEVIATION, this.plan.deviations[last]);
    const grid = this.gridOf(deviation, this.shearAt(last, deviation), -Infinity);
    return { grid, stepAt: this.plan.stepsAt, draws: new Float64Array(DRAW.width), cosine: 1, sine: 0 };
  }

  /** The `index`-th step after a date, which ends on the grid `later`. */
  stepTo(later: StateGrid, date: number, index: number): InductionStep {
    const { dynamics } = this;
    const { shape, table, deviations, stepsAt, startAt, lookupAt } = this.plan;
    const { firstStep, stepCount } = DATE.read((offset) => table[date * dateWidth(shape) + offset]);
    const stepAt = stepsAt + (firstStep + index) * stepRecordOf(shape).width;
    const record = dynamics.stepRecord.read(this.readerAt(stepAt));
    const start = firstOf(this.readerAt(startAt), dynamics.states);
    const lookup = (place: Int): Reader => this.readerAt(lookupAt + numberOnHost(place));
    function reached(z: number, cross: number): number {
      const [x, second = 0] = dynamics
        .step(start, record, hostFloat(z), lookup, hostFloat(cross))
        .state.map(numberOnHost);
      return x + later.shear * second;
    }
    const [byShock, byCross] = [reached(0.5, 0) - reached(-0.5, 0), reached(0, 0.5) - reached(0, -0.5)];
    const size = Math.hypot(byShock, byCross);
    const draws = this.drawsFor(size);
    this.kink.variance += size ** 2;

    const share = index / stepCount;
    const variance = (1 - share) * deviations[date] ** 2 + share * deviations[date + 1] ** 2;
    const deviation = Math.max(LEAST_DEVIATION, Math.sqrt(variance));
    const floor = dynamics.floor ? numberOnHost(dynamics.floor(record)) : -Infinity;
    const grid = this.gridOf(deviation, index === 0 ? this.shearAt(date, deviation) : later.shear, floor);
    return { grid, stepAt, draws, cosine: size > 0 ? byShock / size : 1, sine: size > 0 ? byCross / size : 0 };
  }

  /** Notes where exercise begins to pay at a right, from its `gains` at each node. Earlier grids crowd around there. */
  meetRight({ centre, scale, lowest, spacing }: StateGrid, gains: Float64Array): void {
    const { along, across } = nodesOf(this.dynamics);
    const first = along * Math.round((this.dynamics.span?.typical[0] ?? 0) * (across - 1));
    let nearest = Infinity;
    for (let i = 0; i + 1 < along; i++) {
      const [here, next] = [gains[first + i], gains[first + i + 1]];
      const turn = centre + scale * Math.sinh(lowest + spacing * (i + here / (here - next)));
      if (here > 0 !== next > 0 && Math.abs(turn) < Math.abs(nearest)) nearest = turn;
    }
    this.kink = { centre: Number.isFinite(nearest) ? nearest : 0, variance: 0 };
  }

  private readerAt(start: number): Reader {
    return (offset) => hostFloat(this.plan.table[start + offset]);
  }

  /** A typical second state, and one about a standard deviation above it. */
  private typicalStates(deviation: number): number[] {
    const { span } = this.dynamics;
    return span?.typical.map((place) => numberOnHost(span.state(hostFloat(place), hostFloat(deviation)))) ?? [0, 0];
  }

  /** The shear along which a date's first strip stays level. */
  private shearAt(date: number, deviation: number): number {
    const { shape } = this.plan;
    if (!this.dynamics.span) return 0;
    const [low, high] = this.typicalStates(deviation);
    const strip = (x: number, second: number): number =>
      numberOnHost(valuesAt(shape, this.readerAt(date * dateWidth(shape)), [x, second].map(hostFloat)).strips[0]);
    const moved = (strip(0, high) - strip(0, low)) / (strip(deviation / 2, low) - strip(-deviation / 2, low)) || 0;
    return (Math.min(3, Math.max(-3, moved)) * deviation) / (high - low);
  }

  private gridOf(deviation: number, shear: number, floor: number): StateGrid {
    const [low, high] = this.typicalStates(deviation);
    const spread = Math.hypot(deviation, shear * (high - low));
    const reach = REACH[this.gaussian ? "gaussian" : "other"] * spread;
    const width = Math.sqrt(this.kink.variance);
    const scale = Math.min(2 * spread, Math.max(spread / 50, 2 * width));
    const centre = Math.min(3 * spread, Math.max(-3 * spread, this.kink.centre)) * Math.max(0, 1 - width / spread);
    const [lowest, highest] = [Math.max(floor, -reach), reach].map((end) => Math.asinh((end - centre) / scale));
    return {
      centre,
      scale,
      lowest,
      spacing: (highest - lowest) / (nodesOf(this.dynamics).along - 1),
      shear,
      deviation,
    };
  }

  /**
   * The quadrature for a step whose standard deviation in a is `size`. A floor on the state is a kink in every step.
   */
  private drawsFor(size: number): Float64Array {
    const { floor, twoFactors } = this.dynamics;
    const isSmooth = this.kink.variance >= 3 * size ** 2;
    const rule =
      isSmooth && !floor ? GAUSS_HERMITE[5] : KINKED.find(({ upTo }) => (floor ? Infinity : size) <= upTo)!.rule;
    if (!this.draws.has(rule)) {
      const others = GAUSS_HERMITE[twoFactors ? 3 : 1];
      const draws = rule.flatMap(([along, weight]) =>
        others.map(([across, share]) => ({ along, across, weight: weight * share })),
      );
      this.draws.set(rule, DRAW.table(draws));
    }
    return this.draws.get(rule)!;
  }
}
