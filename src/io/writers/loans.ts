/** Synthetic records as a file that `--loans` reads. Every loan's id says that it is synthetic. */
import type { LoanRecords } from "../../contracts/loan-records.js";
import { periodText } from "../../prepayment/tally.js";
import { RESULT_FORMAT } from "../../version.js";
import type { ResultTable } from "./table.js";

const COLUMNS = ["loan_id", "period", "starting_balance", "prepaid_amount", "incentive_pct", "age_months"];

const rowsOf = ({ loan, period, balance, prepaid, rate, ageMonths }: LoanRecords): (string | number)[][] =>
  Array.from(loan, (id, i) => [
    `synthetic-${id.toString(36)}`,
    periodText(period[i]),
    balance[i],
    prepaid[i],
    Math.round(1e5 * rate[i]) / 1000,
    ageMonths![i],
  ]);

/** `chunks` starts the records again at each call. */
export const syntheticLoansTable = (chunks: () => Iterable<LoanRecords>): ResultTable => ({
  name: "loans",
  columns: COLUMNS.map((name, i) => ({ name, kind: i < 2 ? "text" : "number" })),
  *rows() {
    for (const chunk of chunks()) yield rowsOf(chunk);
  },
});

export function* syntheticLoansJson(chunks: Iterable<LoanRecords>, warnings: readonly string[]): Generator<string> {
  yield `{"version":${RESULT_FORMAT},"warnings":${JSON.stringify(warnings)},"loans":[\n${JSON.stringify(COLUMNS)}`;
  for (const chunk of chunks)
    yield rowsOf(chunk)
      .map((row) => `,\n${JSON.stringify(row)}`)
      .join("");
  yield "\n]}\n";
}
