/** From a history of par rates with holes in it to each day's forward swap rates. */
import { InputError } from "../errors.js";
import { parseDate } from "../market/dates/dates.js";
import { tenorYears } from "../market/dates/tenor.js";
import type { History } from "../market/history.js";
import { buildMarket } from "../market/market.js";
import { interpolate } from "../math/interpolation.js";

/** Forward starts lie this many to a year. */
export const STARTS_PER_YEAR = 4;

export interface DiscountHistory {
  readonly dates: readonly string[];
  /** Years since the first day. */
  readonly times: readonly number[];
  /** By day, then by quarter. */
  readonly discounts: readonly Float64Array[];
}

/**
 * Gives every day a rate at each tenor. A missing rate moves as its neighbours did, from the nearest day that has it,
 * so a tenor that comes or goes makes no jump that would pass for volatility.
 */
export function filledRates({ tenors, rates }: History): (number | undefined)[][] {
  const years = tenors.map(tenorYears);
  const filled = rates.map((row) => [...row]);
  const fill = (day: number, from: number): void => {
    const common = [...years.keys()].filter((j) => rates[day][j] !== undefined && filled[from][j] !== undefined);
    const knots = common.map((j) => years[j]);
    const moves = common.map((j) => rates[day][j]! - filled[from][j]!);
    filled[from].forEach((rate, j) => {
      if (rate !== undefined) filled[day][j] ??= rate + (common.length > 0 ? interpolate(knots, moves, years[j]) : 0);
    });
  };
  for (let day = 1; day < rates.length; day++) fill(day, day - 1);
  for (let day = rates.length - 2; day >= 0; day--) fill(day, day + 1);
  return filled;
}

/** Each day's rates are read as par swaps under the plain conventions. */
export function discountHistory(history: History, maturity: number): DiscountHistory {
  const { dates, tenors } = history;
  const days = dates.map((date) => parseDate(date) ?? NaN);
  if (!days.every((day, i) => i === 0 || day > days[i - 1]))
    throw new InputError("a history's dates must ascend, as YYYY-MM-DD");
  // Quotes past the first that reaches the maturity change nothing before it.
  const beyond = tenors.findIndex((tenor) => tenorYears(tenor) >= maturity);
  const discounts = filledRates(history).map((row, day) => {
    const quotes = row.flatMap((rate, j) =>
      rate === undefined || (beyond >= 0 && j > beyond)
        ? []
        : [{ instrument: "swap", tenor: tenors[j], rate } as const],
    );
    try {
      const { curve } = buildMarket({ curve: quotes });
      return Float64Array.from({ length: STARTS_PER_YEAR * maturity + 1 }, (_, i) =>
        curve.discount(i / STARTS_PER_YEAR),
      );
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(`the history's curve of ${dates[day]}: ${error.message}`)
        : error;
    }
  });
  return { dates, times: days.map((day) => (day - days[0]) / 365.25), discounts };
}

/** By day, then by start from 0 to `expiry`: the forward rate of an annual swap of `tenor` years. */
export function forwardTable({ discounts }: DiscountHistory, expiry: number, tenor: number): Float64Array {
  const width = STARTS_PER_YEAR * expiry + 1;
  const table = new Float64Array(discounts.length * width + 1);
  const span = STARTS_PER_YEAR * tenor;
  const annuities = new Float64Array(width);
  discounts.forEach((discount, day) => {
    for (let i = 0; i < width; i++) {
      if (i >= STARTS_PER_YEAR) annuities[i] = annuities[i - STARTS_PER_YEAR] - discount[i] + discount[i + span];
      else {
        annuities[i] = 0;
        for (let j = STARTS_PER_YEAR; j <= span; j += STARTS_PER_YEAR) annuities[i] += discount[i + j];
      }
      table[day * width + i] = (discount[i] - discount[i + span]) / annuities[i];
    }
  });
  return table;
}
