/** Adds the loans' tests on fresh paths up into the book's figures, in money. */
import { SAME_TIME } from "../../market/dates/schedule.js";
import type { Curve } from "../../market/types.js";
import { addScaled } from "../../math/sums.js";
import { exactly, summarise, withErrors, type Estimate, type WithErrors } from "../../methods/montecarlo/estimate.js";
import type { PeriodTest } from "../../risk/hedge-fit.js";

/** `scale` is the loan's notional as a receiver of the fixed rate holds it. */
export interface TestedLoan {
  readonly scale: number;
  readonly periods: readonly PeriodTest[];
}

type Cover = "unhedged" | "linear" | "hedged";

/** The book from one date to the next. */
interface ProfilePoint {
  readonly time: number;
  readonly meanNotional: number;
  readonly standardError: number;
  readonly swapNotional: number;
  /** The root mean square of the unhedged notional: under the linear hedge, and under this one. */
  readonly linearResidual: number;
  readonly linearResidualError: number;
  readonly residual: number;
  readonly residualError: number;
}

/**
 * The mean value at `time` of the later swap payments on the notional that is left open: with no hedge, with the linear
 * one, and with this one (Casamassima et al., Figure 12).
 */
type ValueError = { readonly time: number } & WithErrors<Cover>;

export interface HedgeQuality {
  /** The root mean square of the unhedged notional, over time and fresh paths. */
  readonly residual: number;
  readonly residualError: number;
  /** The same under the swap on the mean notional alone. */
  readonly linearResidual: number;
  readonly linearResidualError: number;
  readonly profile: readonly ProfilePoint[];
  readonly valueErrors: readonly ValueError[];
}

/** The root of the mean over all paths, with each group's departure from it to first order. */
function rootOf(square: Estimate): Estimate {
  const root = Math.sqrt(summarise(square).value);
  return square.map((own) => (root > 0 ? (root + own / root) / 2 : 0));
}

/**
 * Loans' unhedged notionals are added as if they moved together: exact for one loan, and an upper bound for several.
 */
export function hedgeQuality(loans: readonly TestedLoan[], curve: Curve): HedgeQuality {
  const bounds = loans
    .flatMap(({ periods }) => periods.flatMap(({ start, end }) => [start, end]))
    .concat(0)
    .sort((a, b) => a - b)
    .filter((time, i, all) => i === 0 || time > all[i - 1] + SAME_TIME);
  const times = bounds.slice(0, -1);
  const squares = { linear: exactly(0), hedged: exactly(0) };
  const profile = times.map((time, i): ProfilePoint => {
    const running = loans.flatMap(({ scale, periods }) => {
      const period = periods.find(({ start, end }) => start < time + SAME_TIME && end > time + SAME_TIME);
      return period ? [{ scale, period }] : [];
    });
    const [linear, hedged] = (["linear", "hedged"] as const).map((cover) => {
      const open = exactly(0);
      for (const { scale, period } of running) addScaled(open, rootOf(period[cover].square), Math.abs(scale));
      const size = summarise(open).value;
      const square = open.map((own) => size * (2 * own - size));
      addScaled(squares[cover], square, (bounds[i + 1] - time) / bounds.at(-1)!);
      return open;
    });
    const mean = summarise(running.reduce((sum, { scale, period }) => addScaled(sum, period.mean, scale), exactly(0)));
    return {
      time,
      meanNotional: mean.value,
      standardError: mean.standardError,
      swapNotional: running.reduce((sum, { scale, period }) => sum + scale * period.swapNotional, 0),
      ...withErrors({ linearResidual: linear, residual: hedged }),
    };
  });

  const payments = loans
    .flatMap(({ scale, periods }) => periods.map((period) => ({ scale, period })))
    .sort((a, b) => a.period.end - b.period.end);
  const later = { unhedged: exactly(0), linear: exactly(0), hedged: exactly(0) };
  const valueErrors = times.toReversed().map((time): ValueError => {
    while (payments.length > 0 && payments.at(-1)!.period.end > time + SAME_TIME) {
      const { scale, period } = payments.pop()!;
      for (const cover of Object.keys(later) as Cover[]) addScaled(later[cover], period[cover].value, scale);
    }
    return { time, ...withErrors(later, 1 / curve.discount(time)) };
  });
  return {
    ...withErrors({ residual: rootOf(squares.hedged), linearResidual: rootOf(squares.linear) }),
    profile,
    valueErrors: valueErrors.reverse(),
  };
}
