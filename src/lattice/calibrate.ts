import type { Option } from "../contracts/contract.js";
import { InputError } from "../errors.js";
import type { Curve } from "../market/types.js";
import { latticeFor } from "./model.js";
import { rightsValues } from "./value.js";
import type { VolatilityForm, VolatilityFunction } from "./volatility.js";
import type { WalkModel } from "./walk-lattice.js";

export interface PricedSwaption {
  readonly option: Option;
  readonly price: number;
}

export interface LatticeFamily extends Omit<WalkModel, "volatility"> {
  readonly form: VolatilityForm;
  readonly factors: 1 | 2;
}

/** Where a search starts, as multiples of the best constant volatility, and then the parameters of shape. */
const STARTS: Record<VolatilityForm, readonly { levels: number[]; shape: number[] }[]> = {
  constant: [{ levels: [1], shape: [] }],
  exp: [{ levels: [1, 0.02], shape: [0.015] }],
  sqrt: [
    { levels: [3, 0.5, 0.1], shape: [1.5, 0.02] },
    { levels: [4, 0.8, 0.04], shape: [1, 0.1] },
  ],
};

/** A price error well under this counts by its square, which rounds the corner of the absolute value. */
const CORNER = 0.002;
/** The search stops when a round lowers the mean error by less than this. */
const PROGRESS = 1e-4;
const ROUNDS = 8;
const ITERATIONS_A_ROUND = 6;

export function swaptionPrices(model: WalkModel, curve: Curve, swaptions: readonly PricedSwaption[]): number[] {
  const options = swaptions.map(({ option }) => option);
  const lattice = latticeFor(model, curve, options);
  return options.map((option) => rightsValues(lattice, option, 0)[0]);
}

/** The mean absolute error of `prices`, relative to the market's (Kuijpers, eq. 3.49). */
export function meanError(prices: readonly number[], swaptions: readonly PricedSwaption[]): number {
  return swaptions.reduce((sum, { price }, i) => sum + Math.abs(prices[i] / price - 1), 0) / swaptions.length;
}

/** The model of a family with the least mean error, searched for in the logarithms of its parameters. */
export async function calibrateLattice(
  { form, factors, ...lattice }: LatticeFamily,
  curve: Curve,
  swaptions: readonly PricedSwaption[],
): Promise<WalkModel> {
  const { levenbergMarquardt } = await import("ml-levenberg-marquardt");
  const modelOf = (volatility: readonly VolatilityFunction[]): WalkModel => ({ ...lattice, volatility });
  const errorOf = (model: WalkModel): number => meanError(swaptionPrices(model, curve, swaptions), swaptions);

  /** Squares that sum to the absolute errors. A trial that cannot fit the curve is far off. */
  function residuals(model: WalkModel): number[] {
    try {
      return swaptionPrices(model, curve, swaptions).map((price, i) => {
        const error = price / swaptions[i].price - 1;
        return error / (error * error + CORNER * CORNER) ** 0.25;
      });
    } catch (error) {
      if (error instanceof InputError) return swaptions.map(() => 10);
      throw error;
    }
  }

  function improve(start: WalkModel): { model: WalkModel; error: number } {
    const size = start.volatility[0].parameters.length;
    const decode = (logs: number[]): WalkModel =>
      modelOf(
        start.volatility.map((_, f) => ({ form, parameters: logs.slice(f * size, (f + 1) * size).map(Math.exp) })),
      );
    const first = start.volatility.flatMap(({ parameters }) => parameters.map(Math.log));
    // The optimiser asks twice for each point that it moves to.
    let last = { key: "", values: [0] };
    const evaluate = (logs: number[]): ((i: number) => number) => {
      if (last.key !== logs.join()) last = { key: logs.join(), values: residuals(decode(logs)) };
      const { values } = last;
      return (i) => values[i];
    };
    // It also needs two points or more, which a repeat provides.
    const x = swaptions.length > 1 ? swaptions.map((_, i) => i) : [0, 0];
    let [logs, error, damping] = [first, errorOf(start), 0.1];
    for (let round = 0; round < ROUNDS && damping < 1000; round++) {
      const { parameterValues } = levenbergMarquardt({ x, y: x.map(() => 0) }, evaluate, {
        initialValues: logs,
        minValues: first.map((log) => log - 12),
        maxValues: first.map((log) => log + 3),
        damping,
        gradientDifference: 1e-4,
        errorTolerance: 1e-12,
        maxIterations: ITERATIONS_A_ROUND,
      });
      const progress = error - errorOf(decode(parameterValues));
      if (progress > 0) [logs, error] = [parameterValues, error - progress];
      else damping *= 100;
      if (progress > 0 && progress < PROGRESS) break;
    }
    return { model: decode(logs), error };
  }

  // At the money, a price is nearly in proportion to volatility.
  const probe = lattice.name === "bdt" ? 4 : 0.02;
  const probed = swaptionPrices(modelOf([{ form: "constant", parameters: [probe] }]), curve, swaptions);
  const ratios = swaptions.map(({ price }, i) => price / probed[i]).sort((a, b) => a - b);
  const level = probe * ratios[ratios.length >> 1];
  const shaped = ({ levels, shape }: (typeof STARTS)[VolatilityForm][number], scale: number): VolatilityFunction => ({
    form,
    parameters: [...levels.map((share) => share * scale), ...shape],
  });
  const [one] = STARTS[form].map((start) => improve(modelOf([shaped(start, level)]))).sort((a, b) => a.error - b.error);
  if (factors === 1) return one.model;

  // The second factor starts small, from the best fit with one. If it does not help, it is left at 0.
  const withSecond = (scale: number): WalkModel => modelOf([...one.model.volatility, shaped(STARTS[form][0], scale)]);
  const two = improve(withSecond(0.3 * level));
  return two.error < one.error ? two.model : withSecond(0);
}
