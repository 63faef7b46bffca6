/**
 * The derivatives by the market of what Hull-White gives a method: its steps, its series and its closed forms. The
 * market moves them only through discount factors and the variance y.
 */
import type { Option } from "../../contracts/linear/form.js";
import type { ObservedStrips } from "../../contracts/rule.js";
import { discounted, exerciseStrips } from "../../contracts/strips.js";
import type { MarketTape } from "../../market/market-tape.js";
import type { Curve } from "../../market/types.js";
import { knotBelow } from "../../math/interpolation.js";
import { NO_CHANGE, type Change } from "../../math/tape.js";
import { Workspace } from "../../math/workspace.js";
import { incentiveLegs } from "../../prepayment/rules.js";
import { addFlow } from "../gaussian-bonds.js";
import type { Series } from "../model.js";
import { mapMoving, tapeStrips, type Moving, type TapedStrips } from "../taped-strips.js";
import { BondOption } from "./closed-form.js";
import type { HullWhite } from "./model.js";
import { decayIntegral } from "../../math/decay.js";

/** The parts of a step that the market moves: ln of today's forward discount factor, and three fields of its record. */
export const MOVING_STEP = ["logDiscount", "convexity", "drift", "deviation"] as const;
export type MovingStep<T> = Record<(typeof MOVING_STEP)[number], T>;

export interface TapedSeries {
  readonly coefficients: readonly Change[];
  readonly mean: Change;
  readonly slope: Change;
}

const workspace = new Workspace();

/** (−b)ⁿ/n! for each n below `terms`. The next call overwrites the array. */
function shifts(b: number, terms: number): Float64Array {
  const moments = workspace.take(terms).fill(0);
  addFlow(moments, 1, b);
  return moments;
}

export class TapedHullWhite {
  /** The change in y at each of the model's starts. */
  private readonly variances = [NO_CHANGE];
  private readonly known = new Map<number, Change>();

  /** `squares` holds the change in the square of each of its volatilities. */
  constructor(
    readonly tape: MarketTape,
    readonly model: HullWhite,
    private readonly squares: readonly Change[],
  ) {
    for (let i = 1; i < model.starts.length; i++) this.variances.push(this.varianceFrom(i - 1, model.starts[i]));
  }

  variance(years: number): Change {
    if (!this.known.has(years)) this.known.set(years, this.varianceFrom(knotBelow(this.model.starts, years), years));
    return this.known.get(years)!;
  }

  /** The change in √y. */
  deviation(years: number): Change {
    const y = this.model.variance(years);
    return y > 0 ? this.tape.node(this.variance(years), 0.5 / Math.sqrt(y)) : NO_CHANGE;
  }

  step(from: number, to: number): MovingStep<Change> {
    const { tape } = this;
    const { B, decay, deviation } = this.model.step(from, to);
    const y = this.variance(from);
    return {
      logDiscount: tape.addLogDiscount(tape.logDiscount(to), from, -1),
      convexity: tape.node(y, (B * B) / 2),
      drift: tape.node(y, decay * B),
      deviation:
        deviation > 0 ? tape.sum(this.variance(to), 0.5 / deviation, y, (-0.5 * decay * decay) / deviation) : NO_CHANGE,
    };
  }

  /**
   * By right, the changes in the strips that a method reads: what exercise pays, and under a rule the two legs of its
   * swap rate. `seriesOf` gives each as the method has it.
   */
  strips(option: Moving<Option>, curve: Curve, seriesOf: (strip: number, right: number) => Series): TapedSeries[][] {
    const { tape } = this;
    const all = [tapeStrips(tape, mapMoving(option, exerciseStrips), curve)];
    if (option.now.policy.kind === "behavioural") {
      const { floating, annuity } = incentiveLegs(option.now);
      for (const now of [floating, annuity]) all.push(tapeStrips(tape, { now, moved: [] }, tape.market.curve, "curve"));
    }
    return all.map((strips, i) => this.series(strips, (right) => seriesOf(i, right)));
  }

  /** By date, the changes in the strips that a rule observes. `curve` discounts the contract, spread included. */
  observed(
    all: readonly ObservedStrips[],
    curve: Curve,
    seriesOf: (strip: number, date: number) => Series,
  ): TapedSeries[][] {
    return all.map(({ flows, strips, curve: name }, i) => {
      const own = name === "curve" ? this.tape.market.curve : curve;
      return this.series(tapeStrips(this.tape, { now: [flows, strips], moved: [] }, own, name), (date) =>
        seriesOf(i, date),
      );
    });
  }

  /**
   * The changes in a series. This follows the sweep of `hermiteMoments`, and then `toPowers`. Both are linear in the
   * flows.
   */
  private series(taped: TapedStrips, seriesOf: (right: number) => Series): TapedSeries[] {
    const { tape } = this;
    const { meanReversion } = this.model;
    const { flows, strips, amounts, strikes, curve, name } = taped;
    const terms = seriesOf(0).coefficients.length;
    const shiftsOver = (years: number): Float64Array => shifts(decayIntegral(meanReversion, years), terms);
    const result = new Array<TapedSeries>(strips.length);
    let running: Change[] = [];
    for (let k = strips.length - 1; k >= 0; k--) {
      const { time, firstFlow, endFlow, strikeTime } = strips[k];
      const later = strips.at(k + 1);
      const before = running;
      const continues = later?.endFlow === endFlow && later.firstFlow >= firstFlow;
      running = [];
      for (let n = 0; n < terms; n++) running.push(tape.node());
      if (continues) {
        const shift = shiftsOver(later.time - time);
        const decay = Math.exp(-meanReversion * (later.time - time));
        for (let m = 0, power = 1; m < terms; m++, power *= decay) {
          for (let n = m; n < terms; n++) tape.add(running[n], before[m], shift[n - m] * power);
        }
      }
      for (let j = firstFlow; j < (continues ? later.firstFlow : endFlow); j++) {
        const shift = shiftsOver(flows.times[j] - time);
        for (let n = 0; n < terms; n++) tape.add(running[n], amounts[j], shift[n]);
      }
      const strikeShift = shiftsOver(strikeTime - time);
      const moments = running.map((sum, n) =>
        strikeShift[n] === 0 ? sum : tape.sum(sum, 1, strikes[k], -strikeShift[n]),
      );
      result[k] = this.powers(moments, seriesOf(k), time, curve.discount(time), tape.logDiscount(time, name));
    }
    return result;
  }

  /**
   * The changes in `toPowers`'s result, from those in `moments`, which are in today's money. The polynomial solves the
   * heat equation: its derivative by y is −½ its second by x.
   */
  private powers(
    moments: readonly Change[],
    series: Series,
    time: number,
    today: number,
    logToday: Change,
  ): TapedSeries {
    const { tape } = this;
    const { coefficients: values, mean, slope } = series;
    const y = this.model.variance(time);
    const variance = this.variance(time);
    const forward = (n: number, value: number): Change => tape.sum(moments[n], 1 / today, logToday, -value);
    const coefficients = moments.map((_, j) => {
      const change = forward(j, values[j]);
      for (let n = j + 2, k = 1, factor = 1 / today; n < moments.length; n += 2, k++) {
        factor *= (-y * n * (n - 1)) / (2 * k);
        tape.add(change, moments[n], factor);
      }
      return j + 2 < moments.length ? tape.add(change, variance, (-(j + 2) * (j + 1) * values[j + 2]) / 2) : change;
    });
    return { coefficients, mean: forward(0, mean), slope: forward(1, slope) };
  }

  private varianceFrom(i: number, years: number): Change {
    const elapsed = years - this.model.starts[i];
    const twice = 2 * this.model.meanReversion;
    return this.tape.sum(this.variances[i], Math.exp(-twice * elapsed), this.squares[i], decayIntegral(twice, elapsed));
  }
}

/** The change in the sum of the rights as Europeans. `deviations` holds each one's √y, and the change in it. */
export function tapeEuropeans(
  tape: MarketTape,
  { flows, strips, curve, amounts, strikes }: TapedStrips,
  side: number,
  meanReversion: number,
  deviations: readonly (readonly [number, Change])[],
): Change {
  const today = discounted(flows, curve);
  const total = tape.node();
  strips.forEach((strip, k) => {
    const [deviation, change] = deviations[k];
    const option = new BondOption(today, strip, curve, meanReversion);
    const [ofStrike, ...ofFlows] = option.slopes(deviation, side);
    tape.add(total, strikes[k], -ofStrike);
    ofFlows.forEach((slope, j) => tape.add(total, amounts[strip.firstFlow + j], slope));
    tape.add(total, change, option.vega);
  });
  return total;
}
