import { yieldToEventLoop } from "../../../kernels/event-loop.js";
import type { Option } from "../../contracts/linear/form.js";
import { InputError } from "../../errors.js";
import type { Curve } from "../../market/types.js";
import { meanOf, medianOf } from "../../math/statistics.js";
import type { WalkModel } from "../../models/walk/model.js";
import { VOLATILITY_FORMS, type VolatilityForm, type VolatilityFunction } from "../../models/walk/volatility.js";
import { latticeFor } from "./model.js";
import { rightsValues } from "./value.js";
import { distanceFromSteps } from "./walk-lattice.js";

export interface PricedSwaption {
  readonly option: Option;
  readonly price: number;
}

interface LatticeFamily extends Omit<WalkModel, "volatility"> {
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

/** A steeper θ would cut the volatility off just beyond the last quoted expiry, where no price can object. */
const STEEPEST_THETA = 2;

/** An error under this share of the mean counts by its square, which rounds the corner of the absolute value. */
const CORNER = 0.1;
/** The search stops when this many rounds in a row each lower the mean error by less than this share. */
const PATIENCE = 4;
const PROGRESS = 1e-3;
const ROUNDS = 40;

export function swaptionPrices(model: WalkModel, curve: Curve, swaptions: readonly PricedSwaption[]): number[] {
  const options = swaptions.map(({ option }) => option);
  const expiries = options.map(({ rights }) => rights[0].time);
  // A search builds hundreds of lattices, so it takes the tree unless an expiry lies well between two steps.
  const lattice = latticeFor(model, curve, options, distanceFromSteps(model, expiries) < 0.22 ? "tree" : "grid");
  return options.map((option) => rightsValues(lattice, option, 0)[0]);
}

/** The mean absolute error. Taken over relative price errors, it is the measure of fit (Kuijpers, eq. 3.49). */
export function meanAbsolute(errors: readonly number[]): number {
  return meanOf(errors.map(Math.abs));
}

/** The model of a family with the least mean error, searched for in the logarithms of its parameters. */
export async function calibrateLattice(
  { form, factors, ...lattice }: LatticeFamily,
  curve: Curve,
  swaptions: readonly PricedSwaption[],
  signal?: AbortSignal,
): Promise<WalkModel> {
  const { levenbergMarquardt } = await import("ml-levenberg-marquardt");
  const withVolatility = (volatility: readonly VolatilityFunction[]): WalkModel => ({ ...lattice, volatility });

  /** Relative price errors. A trial that cannot fit the curve is far off. */
  function priceErrors(model: WalkModel): number[] {
    try {
      return swaptionPrices(model, curve, swaptions).map((price, i) => price / swaptions[i].price - 1);
    } catch (error) {
      if (error instanceof InputError) return swaptions.map(() => 10);
      throw error;
    }
  }

  async function improve(start: WalkModel): Promise<{ model: WalkModel; error: number }> {
    const { names } = VOLATILITY_FORMS[form];
    const size = names.length;
    const decode = (logs: number[]): WalkModel =>
      withVolatility(
        start.volatility.map((_, f) => ({ form, parameters: logs.slice(f * size, (f + 1) * size).map(Math.exp) })),
      );
    const first = start.volatility.flatMap(({ parameters }) => parameters.map(Math.log));
    // The optimiser asks several times for each point that it moves to.
    const known = new Map<string, number[]>();
    const errorsAt = (logs: number[]): number[] => {
      const key = logs.join();
      return known.get(key) ?? known.set(key, priceErrors(decode(logs))).get(key)!;
    };
    const meanAt = (logs: number[]): number => meanAbsolute(errorsAt(logs));
    // The optimiser needs at least two data points, so a single swaption is given twice.
    const x = swaptions.length > 1 ? swaptions.map((_, i) => i) : [0, 0];
    let logs = first;
    let error = meanAt(first);
    let damping = 0.1;
    for (let round = 0, stalls = 0; round < ROUNDS && stalls < PATIENCE; round++) {
      await yieldToEventLoop(signal);
      // Squares weighted by the inverse of the last round's errors add up to absolute errors.
      const weights = errorsAt(logs).map((miss) => 1 / Math.sqrt(Math.max(Math.abs(miss), CORNER * error, 1e-6)));
      const weighted = (trial: number[]): ((i: number) => number) => {
        const errors = errorsAt(trial);
        return (i) => weights[i] * errors[i];
      };
      const { parameterValues } = levenbergMarquardt({ x, y: x.map(() => 0) }, weighted, {
        initialValues: logs,
        minValues: first.map((log) => log - 12),
        maxValues: first.map((log, k) => (names[k % size] === "theta" ? Math.log(STEEPEST_THETA) : log + 3)),
        damping,
        gradientDifference: 1e-4,
        errorTolerance: 1e-12,
        maxIterations: 1,
      });
      const progress = error - meanAt(parameterValues);
      if (progress > 0) [logs, error] = [parameterValues, error - progress];
      damping *= progress > 0 ? 1 / 4 : 10;
      stalls = progress > PROGRESS * error ? 0 : stalls + 1;
    }
    return { model: decode(logs), error };
  }

  // At the money, a price is nearly in proportion to volatility.
  const probe = lattice.name === "bdt" ? 4 : 0.02;
  const probed = swaptionPrices(withVolatility([{ form: "constant", parameters: [probe] }]), curve, swaptions);
  const level = probe * medianOf(swaptions.map(({ price }, i) => price / probed[i]));
  const shaped = ({ levels, shape }: (typeof STARTS)[VolatilityForm][number], scale: number): VolatilityFunction => ({
    form,
    parameters: [...levels.map((share) => share * scale), ...shape],
  });
  const fits = [];
  for (const start of STARTS[form]) fits.push(await improve(withVolatility([shaped(start, level)])));
  const [one] = fits.sort((a, b) => a.error - b.error);
  if (factors === 1) return one.model;

  // The second factor starts small, from the best fit with one. If it does not help, it is left at 0.
  const withSecond = (scale: number): WalkModel =>
    withVolatility([...one.model.volatility, shaped(STARTS[form][0], scale)]);
  const two = await improve(withSecond(0.3 * level));
  return two.error < one.error ? two.model : withSecond(0);
}
