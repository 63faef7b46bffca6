import { RecordLayout } from "../../kernels/record.js";
import type { Reader } from "../../kernels/trace.js";
import type { Float, Int } from "../../kernels/values.js";
import type { Flows } from "../contracts/linear/form.js";
import type { Strip } from "../contracts/strips.js";
import { forwardRate } from "../market/curves/forward-rate.js";
import type { Curve } from "../market/types.js";
import { times, type Matrix } from "../math/small-matrix.js";
import { sumOf } from "../math/sums.js";

/** The half of a model that runs in kernels. It holds structure only: every number comes from a table. */
export interface Dynamics<Name extends string = string> {
  /** Names the structure. Dynamics with one key share their kernels. */
  readonly key: string;
  readonly states: number;
  /** The numbers that one step needs. */
  readonly stepRecord: RecordLayout<Name>;
  /** Whether the model may take several steps from one date to the next. */
  readonly substeps: boolean;
  /** Whether a step takes a second normal, which leaves the first state alone. Such a model has no substeps. */
  readonly twoFactors?: boolean;
  /**
   * One step, driven by the normal `z`, and by `cross` too under two factors. The deflator is multiplied by today's
   * forward discount factor over the step, and by exp(logDiscount). `lookup` reads the model's own table.
   */
  step(
    state: readonly Float[],
    record: Record<Name, Float>,
    z: Float,
    lookup: (index: Int) => Reader,
    cross?: Float,
  ): Stepped;
  /** The value in this state of a strip, from the `terms` coefficients that `Simulation.series` made for it. */
  bond(state: readonly Float[], bondParameter: Float, series: Reader, terms: number): Float;
  /** A second regressor, of order 1, where the first state does not say everything. */
  secondary?(state: readonly Float[], bondParameter: Float): Float;
  /** The lowest that the first state can be at a step's start, where it has such a bound. */
  floor?(record: Record<string, Float>): Float;
  /** Where there is a second state: how a grid spans it, given the first state's standard deviation. */
  readonly span?: {
    readonly nodes: number;
    /** From a place between 0 and 1 to the state there, and back. */
    state(place: Float, deviation: Float): Float;
    place(state: Float, deviation: Float): Float;
    /** The places of a typical state, and of one about a standard deviation above it. */
    readonly typical: readonly number[];
  };
}

/** Takes the names of a step's fields from its record. */
export const dynamicsOf = <Name extends string>(dynamics: Dynamics<Name>): Dynamics => dynamics;

interface Stepped {
  readonly state: Float[];
  readonly logDiscount: Float;
}

/** The time steps from one date to the next. */
export interface Transition {
  /** A record for each step. */
  readonly steps: readonly Readonly<Record<string, number>>[];
  /** Roughly how much standard deviation each step's normal adds to the first state at the transition's end. */
  readonly shocks: readonly number[];
}

/** One strip's value at its date, as a function of the state. */
export interface Series {
  readonly coefficients: ArrayLike<number>;
  /** Its forward value. */
  readonly mean: number;
  /** Its rough derivative by the first state. */
  readonly slope: number;
}

export const NO_SERIES: Series = { coefficients: [], mean: 0, slope: 0 };

/** A calibrated model laid out on a contract's dates, of which the first is today. */
export interface Simulation {
  readonly dynamics: Dynamics;
  readonly start: readonly number[];
  readonly transitions: readonly Transition[];
  /** The table that `step` looks things up in. */
  readonly lookup: readonly number[];
  /** The first state's rough standard deviation at each date. */
  readonly deviations: readonly number[];
  /** One number for each date, passed to `bond` and `secondary`. */
  readonly bondParameters: readonly number[];
  readonly terms: number;
  /** Each strip's series. The strips must be in order of time, and each at one of the dates. */
  series(flows: Flows, strips: readonly Strip[], curve: Curve): Series[];
}

/** A model that Monte Carlo can run. */
export interface PathModel {
  /** `horizon` is the time of the last flow that any strip holds. */
  simulation(dates: readonly number[], horizon: number): Simulation;
  /** The rate that the first state is added to: by default today's forward, which gives the short rate. */
  readonly stateRate?: { readonly name: string; level(years: number): number };
  readonly gaussian?: GaussianFactors;
}

/** A model whose short rate is today's forward plus a sum of Gaussian factors x. */
export interface GaussianFactors {
  readonly reversions: readonly number[];
  /** y(t), the covariance of x. */
  covariance(years: number): Matrix;
  /** The L for which x = L · state, in a simulation to `horizon`. */
  factorsOf(years: number, horizon: number): Matrix;
}

/** How closely a calibrated model gives back one quote. Volatilities are normal. */
export interface QuoteFit {
  readonly expiry: number;
  readonly tenor: number;
  readonly offset: number;
  readonly marketVol: number;
  readonly modelVol: number;
  /** Today's value of one unit of rate on as much of the swap as stands for the trade's right. */
  readonly annuity: number;
}

/** A quote that a smile model does not give back. */
export interface Repair {
  readonly expiry: string;
  readonly tenor: string;
  readonly offsetBp: number;
  /** The model's volatility less the quote. */
  readonly changeBp: number;
  /**
   * `butterfly`: the quoted prices are not convex in the strike. `calendar`: earlier expiries already make the option
   * worth nearly its quote, or more. `smoothing`: meeting it would take a jagged or extreme local volatility.
   */
  readonly reason: "butterfly" | "calendar" | "smoothing";
}

/** The rate that a model's first state is added to. */
export const stateRateOf = (model: PathModel, curve: Curve): NonNullable<PathModel["stateRate"]> =>
  model.stateRate ?? { name: "short rate", level: (years) => forwardRate(curve, years) };

/** What a state adds to that rate, in a simulation to `horizon`. States that are left out stand at 0. */
export const rateOffset = (
  { gaussian }: PathModel,
  years: number,
  horizon: number,
  state: readonly number[],
): number =>
  gaussian
    ? sumOf(
        times(
          gaussian.factorsOf(years, horizon),
          gaussian.reversions.map((_, i) => state[i] ?? 0),
        ),
      )
    : state[0];
