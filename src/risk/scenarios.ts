import { yieldToEventLoop } from "../../kernels/event-loop.js";
import type { Assumptions } from "../contracts/assumptions.js";
import { InputError } from "../errors.js";
import type { History } from "../market/history.js";
import { interpolate } from "../math/interpolation.js";
import { buildMarket } from "../market/market.js";
import { tenorYears } from "../market/dates/tenor.js";
import type { MarketShift } from "../market/types.js";

export interface Scenario {
  readonly name: string;
  readonly shift: MarketShift;
  /** The tenor over which the rates' shift builds up evenly, if it does not come at once. */
  readonly ramp?: string;
  /** Each multiplies a yearly rate of every loan: its rule's, its movers' and its defaults'. */
  readonly multipliers?: Pick<Assumptions, "refinancing" | "turnover" | "defaults">;
}

/** The sizes of Basel's shocks, as decimals. */
export interface ShockSizes {
  readonly parallel: number;
  readonly short: number;
  readonly long: number;
}

/** From the Basel Committee's 2024 recalibration, BCBS d578. */
export const SHOCK_SIZES = {
  USD: { parallel: 0.02, short: 0.03, long: 0.0225 },
  EUR: { parallel: 0.0225, short: 0.035, long: 0.02 },
  GBP: { parallel: 0.0275, short: 0.0425, long: 0.025 },
} as const satisfies Record<string, ShockSizes>;

/** The sizes of 2016, which the annex to Regulation (EU) 2024/856 keeps. */
export const EU_SHOCK_SIZES = {
  USD: { parallel: 0.02, short: 0.03, long: 0.015 },
  EUR: { parallel: 0.02, short: 0.025, long: 0.01 },
  GBP: { parallel: 0.025, short: 0.03, long: 0.015 },
} as const satisfies Record<keyof typeof SHOCK_SIZES, ShockSizes>;

/** Each shock's weights on the parallel, short and long sizes. */
const SHOCKS = {
  "parallel-up": [1, 0, 0],
  "parallel-down": [-1, 0, 0],
  steepener: [0, -0.65, 0.9],
  flattener: [0, 0.8, -0.6],
  "short-up": [0, 1, 0],
  "short-down": [0, -1, 0],
};
export const SHOCK_NAMES = Object.keys(SHOCKS) as (keyof typeof SHOCKS)[];

/** The six shocks for interest-rate risk in the banking book, with no floor on the shocked rates. */
export function irrbbScenarios({ parallel, short, long }: ShockSizes): Scenario[] {
  // Monthly to 60 years, where e^{−t/4} has gone.
  const years = Array.from({ length: 721 }, (_, month) => month / 12);
  return SHOCK_NAMES.map((name) => {
    const [level, shortWeight, longWeight] = SHOCKS[name];
    const rates = years.map(
      (t) => level * parallel + shortWeight * short * Math.exp(-t / 4) + longWeight * long * (1 - Math.exp(-t / 4)),
    );
    return { name, shift: { years, rates } };
  });
}

/**
 * The last `window` moves of the zero curve over `days` rows of a history, named by the day on which each ended. Both
 * curves of a move are built from the tenors that both days quote, so a tenor that comes or goes is no move.
 */
export async function historicalScenarios(
  { dates, tenors, rates }: History,
  days: number,
  window: number,
  signal?: AbortSignal,
): Promise<Scenario[]> {
  const scenarios: Scenario[] = [];
  for (let end = dates.length - 1; end >= days && scenarios.length < window; end--) {
    await yieldToEventLoop(signal);
    const common = [...tenors.keys()].filter((j) => rates[end][j] !== undefined && rates[end - days][j] !== undefined);
    if (common.length === 0) continue;
    const years = common.map((j) => tenorYears(tenors[j]));
    const [before, after] = [end - days, end].map((day) => {
      const quotes = common.map(
        (j) => ({ instrument: "swap", tenor: tenors[j], rate: rates[day][j] as number }) as const,
      );
      const { curve } = buildMarket({ curve: quotes });
      return years.map((t) => -Math.log(curve.discount(t)) / t);
    });
    scenarios.push({ name: dates[end], shift: { years, rates: after.map((zero, i) => zero - before[i]) } });
  }
  if (scenarios.length < 2)
    throw new InputError(`the history has ${dates.length} days: too few for moves over ${days}`);
  return scenarios.reverse();
}

/** The loss that a share `1 − confidence` of the changes exceed, and the mean loss among those. Losses are positive. */
export function tailRisk(
  changes: readonly number[],
  confidence: number,
): { valueAtRisk: number; expectedShortfall: number } {
  const losses = changes.map((change) => -change).sort((a, b) => b - a);
  const tail = (1 - confidence) * losses.length;
  // Each loss fills one unit of the tail, the last of them only in part.
  const sum = losses.reduce((total, loss, i) => total + loss * Math.max(0, Math.min(1, tail - i)), 0);
  return { valueAtRisk: interpolate([...losses.keys()], losses, tail - 1), expectedShortfall: sum / tail };
}
