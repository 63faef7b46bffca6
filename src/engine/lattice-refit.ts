/**
 * Recalibrates a lattice after a move of the market. A new search would land anywhere in the flat valley of the mean
 * absolute error, and drown a bump of one basis point. So the move is fitted instead: by least squares, each swaption's
 * model price changes in the same proportion as its market price. The result is smooth in the move.
 */
import { InputError } from "../errors.js";
import { tenorYears } from "../market/dates/tenor.js";
import type { Market, MarketData } from "../market/types.js";
import { factorise, solveFactored } from "../math/cholesky.js";
import { dot } from "../math/sums.js";
import type { WalkModel } from "../models/walk/model.js";
import { VOLATILITY_FORMS } from "../models/walk/volatility.js";
import { swaptionPrices } from "../methods/lattice/calibrate.js";
import { quotedSwaptions } from "./quoted-swaptions.js";

/** The ridge penalty on each squared log-parameter, per swaption. It pins parameters that barely move any price. */
const RIDGE = 1e-4;
const DIFFERENCE = 1e-3;
/** Step sizes, in log-parameters. The search ends after a step below the first, whose error is about its square. */
const [LAST_STEP, MAX_STEP] = [1e-3, 0.5];
const ROUNDS = 20;

/** `logs[0]` scales the whole volatility, and each of the others one parameter. */
function adjusted(model: WalkModel, logs: Float64Array): WalkModel {
  let next = 1;
  const volatility = model.volatility.map(({ form, parameters }) => ({
    form,
    parameters: parameters.map(
      (value, i) => value * Math.exp(logs[next++] + (i < VOLATILITY_FORMS[form].levels ? logs[0] : 0)),
    ),
  }));
  return { ...model, volatility };
}

/** `model` was calibrated in `base` to the swaptions that end within `years`. Returns its refit to any moved market. */
export function refitter(
  model: WalkModel,
  data: MarketData,
  base: Market,
  years: number,
): (moved: Market) => WalkModel {
  const quoted = quotedSwaptions(data, base, years);
  const size = 1 + model.volatility.flatMap(({ parameters }) => parameters).length;
  const zeros = new Float64Array(size);
  const logErrors = (logs: Float64Array, market: Market, swaptions = quoted): number[] =>
    swaptionPrices(adjusted(model, logs), market.discountCurve, swaptions).map((price, i) =>
      Math.log(price / swaptions[i].price),
    );
  const errors = logErrors(zeros, base);
  const slopes = Array.from({ length: size }, (_, k) =>
    logErrors(zeros.with(k, DIFFERENCE), base).map((error, i) => (error - errors[i]) / DIFFERENCE),
  );
  const ridge = (k: number): number => (k === 0 ? 0 : RIDGE * quoted.length);
  const normal = Float64Array.from(
    slopes.flatMap((a, j) => slopes.map((b, k) => dot(a, b) + (j === k ? ridge(k) : 0))),
  );
  factorise(normal, size);

  return (moved) => {
    if (quoted.some(({ expiry, tenor }) => !(moved.cube!.normalVol(tenorYears(expiry), tenorYears(tenor), 0) > 0))) {
      throw new InputError(`a shift takes a swaption's volatility to 0, where --model ${model.name} cannot be fitted`);
    }
    // A swaption quoted at 0 took no part in the fit, and takes none when it is bumped.
    const swaptions = quotedSwaptions(data, moved, years).filter(({ expiry, tenor }) =>
      quoted.some((q) => q.expiry === expiry && q.tenor === tenor),
    );
    if (moved.discountCurve === base.discountCurve && swaptions.every(({ price }, i) => price === quoted[i].price))
      return model;
    // Gauss–Newton on the base market's slopes. A step that makes the fit worse is halved.
    let best = { logs: zeros, cost: Infinity };
    let step = zeros;
    for (let round = 0; round < ROUNDS; round++) {
      const logs = best.logs.map((log, k) => log + step[k]);
      if (round > 0 && step.every((change) => Math.abs(change) < LAST_STEP)) return adjusted(model, logs);
      const misses = logErrors(logs, moved, swaptions).map((error, i) => errors[i] - error);
      const cost = logs.reduce((sum, log, k) => sum + ridge(k) * log * log, dot(misses, misses));
      if (cost < best.cost) {
        best = { logs, cost };
        step = logs.map((log, k) => dot(slopes[k], misses) - ridge(k) * log);
        solveFactored(normal, size, step);
      }
      const scale = best.logs === logs ? Math.min(1, MAX_STEP / Math.max(...step.map(Math.abs))) : 0.5;
      step = step.map((change) => scale * change);
    }
    return adjusted(model, best.logs);
  };
}
