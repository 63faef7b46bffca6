/** The tenor in the name of a series of rates. */
import { tenorYears } from "../../market/dates/tenor.js";
import { parseWrittenTenor } from "./date-text.js";
import { parseNumber } from "./number-text.js";

/** Publishers' and vendors' names. A bare number in one counts years. */
const SERIES = [
  /^(?:[DW]?GS|[DWM]SWP|SVENP?Y|THREEFY|USSW|USSWAP|USOSFR|USGG|EUSA|EESWE|BPSWS)(\d\d?)(MO?|YR?)?(?: (?:INDEX|CURNCY))?$/,
  /^(?:DTB|TB)(\d)(MS|WK|YR)?$/,
  /^MORTGAGE(\d\d)US$/,
];
const TENOR_IN_NAME = /(?<!\d|\d\.)\d+(?:\.\d+)?[ -]?(?:Y\d+M|YEARS?|YRS?|MONTHS?|MOS?|WEEKS?|WKS?|[YMW])(?![A-Z\d])/g;
/** Names of changes, spreads, volatilities and forwards, which have a tenor but are no level of a rate. */
const DERIVED = /CHANGE|CHG|SPREAD|DIFF|RETURN|VOL|\dY\d+Y|\dY\d+M$/;

/** `10Y`, `10 Yr` or `10Y (%)`. */
export function plainTenor(title: string): string | undefined {
  const tenor = parseWrittenTenor(title.replace(/[ _([]*(%|pct|bps?|decimal)[)\]]?$/i, ""));
  return tenor === "0D" ? undefined : tenor;
}

/** `DGS10`, `SR_2Y`, `RIFLGFCM03_N.B` or `10-Year Treasury`. */
export function seriesTenor(title: string): string | undefined {
  const name = title.trim().toUpperCase().slice(0, 300);
  const board = /RIFLGFC([YM])(\d\d)_N/.exec(name);
  if (board) return `${+board[2]}${board[1]}`;
  // The Bank of Canada counts hundredths of a year.
  const hundredths = /^ZC(\d{3,4})YR$/.exec(name);
  if (hundredths) return yearsTenor(String(+hundredths[1] / 100));
  for (const [i, pattern] of SERIES.entries()) {
    const [, count, unit] = pattern.exec(name) ?? [];
    if (count) return `${+count}${unit?.[0] ?? (i === 1 ? "M" : "Y")}`;
  }
  const [tenor, other] = name.match(TENOR_IN_NAME) ?? [];
  const spread = /^T\d+Y/.test(name) || (DERIVED.test(name) && !/_\d+Y\d+M$/.test(name));
  return tenor && !other && !spread ? plainTenor(tenor.replace(/^0+(?=\d)/, "")) : undefined;
}

/** A count of years, where 0.08 and 0.0833 both stand for a month. */
export function yearsTenor(title: string): string | undefined {
  const number = parseNumber(title);
  const years = number && !number.unit ? number[number.lone ?? "point"] : NaN;
  if (!(years > 0 && years <= 100)) return undefined;
  const months = Math.round(12 * years);
  return months % 12 !== 0 && Math.abs(years - months / 12) < 0.005 ? `${months}M` : `${years}Y`;
}

/**
 * The tenor of each title, by the first reading that fits any: plain tenors, names of series, or ascending counts of
 * years or months.
 */
export function tenorsAcross(titles: readonly string[]): (string | undefined)[] {
  // The Fed's fitted curves give par yields beside zero rates.
  const par = titles.some((title) => /^SVENPY/i.test(title));
  const numbers = titles.map(Number).filter((number) => number > 0);
  // Whole numbers with a 12 but no 5 or 10 count months: nobody quotes 12 years without those.
  const inMonths =
    numbers.every(Number.isInteger) && numbers.includes(12) && !numbers.includes(5) && !numbers.includes(10);
  const years = titles.map((title) => yearsTenor(inMonths ? String(Number(title) / 12) : title));
  const counts = years.flatMap((tenor) => (tenor ? tenorYears(tenor) : []));
  const ascending = counts.every((count, i) => i === 0 || count > counts[i - 1]);
  const readings = [
    titles.map(plainTenor),
    titles.map((title) => (par && /^SVENY/i.test(title) ? undefined : seriesTenor(title))),
    ascending ? years : [],
  ];
  return readings.find((tenors) => tenors.some(Boolean)) ?? [];
}

/**
 * As `tenorsAcross`, for a table that may have a column of tenors instead. There, bare numbers or a single title are
 * too little evidence of a matrix.
 */
export function namedTenorsAcross(titles: readonly string[]): (string | undefined)[] {
  const tenors = tenorsAcross(titles.map((title) => (parseNumber(title) ? "" : title)));
  return tenors.filter(Boolean).length > 1 ? tenors : [];
}
