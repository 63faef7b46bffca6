/** Incentives for records that hold a contract rate: that rate, less the market mortgage rate of the record's month. */
import type { LoanRecords } from "../contracts/loan-records.js";
import { InputError } from "../errors.js";
import type { History } from "../market/history.js";
import { interpolate } from "../math/interpolation.js";
import { tenorYears } from "../market/dates/tenor.js";
import { isMonth, periodText } from "./tally.js";

interface MarketRate {
  readonly history: History;
  /** The term of the market rate, in years. */
  readonly years: number;
  readonly mortgageSpread: number;
  /** How many months before a record its market rate is taken. */
  readonly lagMonths: number;
}

const monthNumber = (year: number, month: number): number => 12 * year + month - 1;

/** Each month's mean of its days' rates. A day's rate is linear between the tenors quoted on it, and flat outside. */
function monthlyMeans({ dates, tenors, rates }: History, years: number): Map<number, number> {
  const terms = tenors.map(tenorYears);
  const sums = new Map<number, { sum: number; days: number }>();
  dates.forEach((date, day) => {
    const quoted = rates[day].filter((rate): rate is number => rate !== undefined);
    const knots = terms.filter((_, i) => rates[day][i] !== undefined);
    if (quoted.length === 0) return;
    const month = monthNumber(Number(date.slice(0, 4)), Number(date.slice(5, 7)));
    const { sum, days } = sums.get(month) ?? { sum: 0, days: 0 };
    sums.set(month, { sum: sum + interpolate(knots, quoted, years), days: days + 1 });
  });
  return new Map([...sums].map(([month, { sum, days }]) => [month, sum / days]));
}

export function incentivesFrom({
  history,
  years,
  mortgageSpread,
  lagMonths,
}: MarketRate): (records: LoanRecords) => Float64Array {
  const means = monthlyMeans(history, years);
  const known = new Map<number, number>();
  const marketRate = (period: number): number => {
    if (!isMonth(period))
      throw new InputError(`--history needs records whose period is a month such as 2024-03, found ${period}`);
    const month = monthNumber(Math.floor(period / 100), period % 100) - lagMonths;
    const mean = means.get(month);
    if (mean === undefined) {
      const wanted = periodText(100 * Math.floor(month / 12) + (month % 12) + 1);
      throw new InputError(
        `--history has no rate in ${wanted}, which the records of ${periodText(period)} need: it runs from ${history.dates[0]} to ${history.dates.at(-1)}`,
      );
    }
    known.set(period, mean + mortgageSpread);
    return mean + mortgageSpread;
  };
  return ({ period, rate }) => {
    const incentives = new Float64Array(rate.length);
    for (let i = 0; i < rate.length; i++) incentives[i] = rate[i] - (known.get(period[i]) ?? marketRate(period[i]));
    return incentives;
  };
}
