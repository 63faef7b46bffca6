/** Dates and tenors as people write them. */
import { civil, parseDate, validDay, type Day } from "../../market/dates/dates.js";
import { parseTenor, tenorYears } from "../../market/dates/tenor.js";
import { memoised } from "../../math/memoised.js";
import type { DateOrder } from "../read-options.js";

/** 1970-01-01 as a spreadsheet counts days. */
export const SERIAL_OF_1970 = 25_569;

/** The starts of the months' names in English, German, Dutch and French. */
const MONTHS = [
  "jan",
  "feb|fév",
  "mar|mär|mrz|mrt|maa",
  "apr|avr",
  "may|mai|mei",
  "jun|juin",
  "jul|juil",
  "aug|aoû",
  "sep",
  "oct|okt",
  "nov",
  "dec|dez|déc",
].map((starts) => new RegExp(`^(${starts})`));

/** What a date is when read day first, and month first. The two are equal where its spelling leaves no doubt. */
type WrittenDate = Readonly<Record<DateOrder, Day | undefined>> & {
  /** It has the form 01/02/2024, whose order must be the same throughout a file. */
  readonly ordered?: "slashes" | "dots";
};

/** The last year that two digits can mean: in a file of past dates 62 is 1962, and in any other 2062. */
export const LAST_YEAR = { past: 2049, any: 2079 };

/** A year of two digits is taken as the last such year up to `lastYear`. */
export function parseWrittenDate(written: string, lastYear = LAST_YEAR.any): WrittenDate | undefined {
  if (written.length > 60) return undefined;
  const text = written
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[t ]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d:?\d\d)?$/, "")
    .replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /, "")
    .replace(/(\d)(st|nd|rd|th)\b/, "$1");
  const fullYear = (digits: string): number =>
    digits.length === 2 ? lastYear - ((lastYear - +digits) % 100) : +digits;
  const sure = (day: Day | undefined): WrittenDate | undefined =>
    day === undefined ? undefined : { dmy: day, mdy: day };
  const named = (year: string, name: string, day: string): WrittenDate | undefined =>
    sure(validDay(fullYear(year), MONTHS.findIndex((month) => month.test(name)) + 1, +day));

  let match = /^(\d{4})[-/. 年](\d\d?)[-/. 月](\d\d?)日?$/.exec(text) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text);
  if (match) return sure(validDay(+match[1], +match[2], +match[3]));
  if (/^\d{5}(\.0+)?$/.test(text)) {
    const { year, month, day } = civil(+text - SERIAL_OF_1970);
    return sure(validDay(year, month, day));
  }
  match = /^(\d\d?)[-/. ]*(\p{L}{3,9})[-/., ]*(\d\d|\d{4})$/u.exec(text);
  if (match) return named(match[3], match[2], match[1]);
  match = /^(\p{L}{3,9})[-/. ]*(\d\d?)[-/, ]+(\d\d|\d{4})$/u.exec(text);
  if (match) return named(match[3], match[1], match[2]);
  match = /^(\d{4})[-/ ](\p{L}{3,9})[-/ ](\d\d?)$/u.exec(text);
  if (match) return named(match[1], match[2], match[3]);
  match = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d\d|\d{4})$/.exec(text);
  if (!match) return undefined;
  const year = fullYear(match[4]);
  const dmy = validDay(year, +match[3], +match[1]);
  const mdy = validDay(year, +match[1], +match[3]);
  return dmy === undefined && mdy === undefined
    ? undefined
    : { dmy, mdy, ordered: match[2] === "." ? "dots" : "slashes" };
}

/**
 * The order to read a date in: the file's, or else the only one that it can have. Undefined where it could be either of
 * two days. Nobody writes the month first with dots.
 */
export function orderOf(date: WrittenDate, ofFile: DateOrder | undefined): DateOrder | undefined {
  if (ofFile) return ofFile;
  if (date.ordered === "dots" || date.mdy === undefined || date.dmy === date.mdy) return "dmy";
  return date.dmy === undefined ? "mdy" : undefined;
}

/** `202403`, `2024-03`, `03/2024`, `032024`, `2024M03` or `Mar-24` as the number YYYYMM. */
export function parseWrittenMonth(written: string, lastYear = LAST_YEAR.any): number | undefined {
  const yearFirst = /^(\d{4})(?:[-/m](\d\d?)|(\d\d)(?:\.0+)?)$/i.exec(written);
  const monthFirst = /^(\d\d?)[-/.](\d{4})$/.exec(written) ?? /^(0\d|1[0-2])(\d{4})$/.exec(written);
  const named = /^\p{L}{3,9}[-/. ]*(\d\d|\d{4})$/u.test(written)
    ? parseWrittenDate(`1 ${written}`, lastYear)?.dmy
    : undefined;
  const day = monthFirst
    ? validDay(+monthFirst[2], +monthFirst[1], 1)
    : yearFirst
      ? validDay(+yearFirst[1], +(yearFirst[2] ?? yearFirst[3]), 1)
      : named;
  return day === undefined ? undefined : 100 * civil(day).year + civil(day).month;
}

/** `10 Yr`, `6 months`, `1,5y` or `O/N` as a tenor in its own spelling. */
export const parseWrittenTenor = memoised((written): string | undefined => {
  if (written.length > 40) return undefined;
  const text = written
    .normalize("NFKC")
    .toUpperCase()
    .replace(/[\s/]|\.$|(?<=\d)-|^\+/g, "")
    .replace(/,(?=\d\d?\D)/, ".")
    .replace(/(?<=\d)(?:(Y)(?:EAR|R)S?|(M)(?:ONTH|TH|O)S?|(W)(?:EEK|K)S?|(D)AYS?)/g, "$1$2$3$4");
  if (text === "ON" || text === "OVERNIGHT") return "1D";
  if (text === "0" || text === "TODAY") return "0D";
  return parseTenor(text) && text;
});

/** Whether a cell could be a time, in a column that says its unit or not. */
export const isTimeText = (text: string): boolean =>
  !!(parseWrittenTenor(text) ?? parseWrittenDate(text) ?? parseWrittenMonth(text));

/** A small number with no unit, which as a time could count years or months. */
export const isBareCount = (text: string): boolean => /^\d{1,3}([.,]\d+)?$/.test(text);

/** The years from the day `origin` to a tenor or a date, with no calendar: near enough to put times in order. */
export const roughYears = (time: string, origin: Day): number =>
  parseTenor(time) ? tenorYears(time) : (parseDate(time)! - origin) / 365;
