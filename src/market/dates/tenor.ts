import { InputError } from "../../errors.js";
import { memoised } from "../../math/memoised.js";

export interface Tenor {
  readonly months: number;
  readonly days: number;
}

const PART = String.raw`(\d+(?:\.\d+)?)`;
const TENOR = new RegExp(`^(-)?(?=\\d)(?:${PART}Y)?(?:${PART}M)?(?:${PART}W)?(?:${PART}D)?$`, "i");

/** `2W`, `6M`, `10Y`, `1Y6M` or `30D`; with a minus sign, that long ago. Undefined for any other text. */
export const parseTenor = memoised((text): Tenor | undefined => {
  const match = TENOR.exec(text);
  if (!match) return undefined;
  const [, minus, years = 0, months = 0, weeks = 0, days = 0] = match;
  const sign = minus ? -1 : 1;
  return { months: sign * (12 * +years + +months), days: sign * (7 * +weeks + +days) };
});

/** A month is 1/12 of a year, and a day 1/365. */
export const yearsOf = ({ months, days }: Tenor): number => months / 12 + days / 365;

export function tenorYears(text: string): number {
  const tenor = parseTenor(text);
  if (!tenor) throw new InputError(`expected a tenor such as 2W, 6M, 10Y or 1Y6M, found "${text}"`);
  return yearsOf(tenor);
}

/** The tenor nearest to `years`, to a day. */
export function formatTenor(years: number): string {
  if (years < 0) return `-${formatTenor(-years)}`;
  const isWhole = (x: number): boolean => Math.abs(x - Math.round(x)) < 1e-6;
  if (years > 0 && years < 1 - 1e-6 && isWhole((years * 365) / 7)) return `${Math.round((years * 365) / 7)}W`;
  const months = Math.floor(12 * (years + 0.5 / 365));
  const parts = { Y: Math.floor(months / 12), M: months % 12, D: Math.round((years - months / 12) * 365) };
  return Object.entries(parts).reduce((text, [unit, n]) => (n > 0 ? text + n + unit : text), "") || "0D";
}
