/** Words that both trades and curve quotes use. */
import { PAYMENTS_PER_YEAR, type Frequency } from "../../contracts/trade-terms.js";
import { DAY_COUNTS, type DayCount } from "../../market/dates/day-counts.js";
import type { SheetRow } from "../formats/sheet.js";
import { columnFlag } from "./advice.js";
import type { Cells } from "./cells.js";
import { rawCell, stemOf, type InputColumn } from "./columns.js";
import { wordsOf } from "./titles.js";
import { Vocabulary } from "./vocabulary.js";

export const YES_NO = new Vocabulary(["yes", "no"], { yes: "true y 1", no: "false n 0" });

export const DAY_COUNT_NAMES = "day_count_convention day_count_basis day_basis dcc day_counter";

export const DAY_COUNT_WORDS = new Vocabulary(Object.keys(DAY_COUNTS) as DayCount[], {
  "act/360": "actual/360 a/360",
  "act/365f": "act/365 actual/365 actual/365f act/365-fixed actual/365-fixed a/365 a/365f",
  "30/360": "bond-basis 30/360-bond-basis",
  "30e/360": "eurobond-basis",
  "act/act": "actual/actual act/act-isda actual/actual-isda",
  "act/act-icma": "actual/actual-icma act/act-isma actual/actual-isma",
});

export const FREQUENCY_NAMES =
  "freq payment_frequency pay_frequency pay_freq coupon_frequency fixed_frequency payments_per_year frequency_per_year coupons_per_year payment_frequency_per_year coupon_frequency_per_year payment_freq coupon_freq cpn_freq fixed_freq months_between_payments payment_interval coupon_interval payment_period coupon_period";

export const FREQUENCY_SPELLINGS = {
  annual: "annually yearly a y 1y 12m ann",
  semiannual: "semiannually semi half-yearly s sa 6m",
  quarterly: "quarter q 3m qtr",
  monthly: "month m 1m",
  fortnightly: "fortnight biweekly bi-weekly 2w 14d",
  weekly: "week w 1w 7d",
};
export const FREQUENCIES = Object.keys(PAYMENTS_PER_YEAR) as Frequency[];
export const FREQUENCY_WORDS = new Vocabulary(FREQUENCIES, FREQUENCY_SPELLINGS);

/**
 * What the bare numbers in a column of frequencies count. Without a unit in its title: only months can be 3 or 6, and
 * only payments a year 2 or 4.
 */
function countedIn(column: InputColumn, sample: readonly SheetRow[]): "months" | "years" | "a year" | undefined {
  const perYear = (title = ""): boolean => /\b(per|a) (year|annum)|\bp a$/.test(wordsOf(title));
  if (perYear(column.given)) return "a year";
  // Here the M of "Frequency (M)" is no million.
  if (column.unit === "months" || column.unit === "millions") return "months";
  if (perYear(column.title)) return "a year";
  if (column.unit === "years") return "years";
  const numbers = new Set(sample.map((row) => Number(rawCell(row, column))));
  const [months, payments] = [numbers.has(3) || numbers.has(6), numbers.has(2) || numbers.has(4)];
  return months === payments ? undefined : months ? "months" : "a year";
}

/** Reads any frequency but those that go by weeks, which no quote has. */
export function quotedFrequencyReader(
  cells: Cells,
  column: InputColumn,
  sample: readonly SheetRow[],
): (row: SheetRow) => Exclude<Frequency, "weekly" | "fortnightly"> | undefined {
  const read = frequencyReader(cells, column, sample);
  return (row) => {
    const frequency = read(row);
    if (frequency !== "weekly" && frequency !== "fortnightly") return frequency;
    return cells.complain(row, column, `expected one of annual, semiannual, quarterly, monthly, found ${frequency}`);
  };
}

export function frequencyReader(
  cells: Cells,
  column: InputColumn,
  sample: readonly SheetRow[],
): (row: SheetRow) => Frequency | undefined {
  const counted = countedIn(column, sample);
  return (row) => {
    const cell = cells.cell(row, column);
    const word = cell === undefined ? undefined : FREQUENCY_WORDS.meaning(String(cell));
    if (cell === undefined || word) return word;
    const number = Number(String(cell).replace(",", "."));
    if (!(number > 0)) return cells.word(row, column, FREQUENCY_WORDS);
    const unit =
      counted ?? ([2, 4, 26, 52].includes(number) ? "a year" : number === 3 || number === 6 ? "months" : undefined);
    if (!unit && (number === 1 || number === 12)) {
      const [months, payments] = [`${stemOf(column.spec)}_months`, "payments_per_year"].map((name) =>
        columnFlag(name, column.title),
      );
      const words = "write annual or monthly";
      const flags =
        stemOf(column.spec) === "frequency" ? `give ${months} or ${payments}` : `give ${months}, or ${words}`;
      const remedy = column.constant === undefined ? flags : words;
      return cells.ask(row, column, "frequency", `${cell} could be months or payments a year: ${remedy}`);
    }
    const perYear = unit === "months" ? 12 / number : unit === "years" ? 1 / number : number;
    return FREQUENCIES.find((name) => PAYMENTS_PER_YEAR[name] === perYear) ?? cells.word(row, column, FREQUENCY_WORDS);
  };
}
