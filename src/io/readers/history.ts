import { tenorYears } from "../../market/dates/tenor.js";
import type { History } from "../../market/history.js";
import { hundredTimesOff, levelDoubt, percent } from "../../market/sizes.js";
import { refuseFile } from "../formats/bytes.js";
import type { ReadOptions } from "../read-options.js";
import type { TableSpec } from "../table/header.js";
import { mapRows, openTable } from "../table/table.js";

const HISTORY: TableSpec<"date"> = {
  what: "a history of rates",
  tenorsAcross: "required",
  corner: "date",
  past: true,
  columns: {
    date: { names: "date observation_date as_of_date as_of day bondParameter", kind: "time", required: true },
  },
};

/** How publishers and spreadsheets mark a day without a quote. */
const NO_QUOTE = /^\s*(\.|nd|nan|#n\/a( n\/a)?)\s*$/i;

export async function readHistory(file: string, options: ReadOptions = {}): Promise<History> {
  const table = await openTable(file, HISTORY, options);
  const { cells, columns, header, problems } = table;
  const headerRow = header.row.number || undefined;
  // One unit serves every tenor: the short end of a history in percent may lie below 1 for years.
  const across = header.tenors
    .map((column) => ({ ...column, unit: column.unit ?? options.rateUnit ?? "pct" }))
    .sort((a, b) => tenorYears(a.tenor) - tenorYears(b.tenor));
  across.forEach(({ tenor, title }, i) => {
    if (i > 0 && tenorYears(tenor) === tenorYears(across[i - 1].tenor))
      problems.add({
        row: headerRow,
        column: title,
        message: `it is the same tenor as the column ${across[i - 1].title}: keep one`,
      });
  });

  const all = await mapRows(table, (row) => ({
    row: row.number,
    date: cells.date(row, columns.date)!,
    rates: across.map((column) =>
      NO_QUOTE.test(String(row.cells[column.index])) ? undefined : cells.number(row, column),
    ),
  }));
  all.sort((a, b) => (a.date < b.date ? -1 : +(a.date > b.date)));
  const days: typeof all = [];
  for (const day of all.filter(({ rates }) => rates.some((rate) => rate !== undefined))) {
    const last = days.at(-1);
    if (last?.date !== day.date) days.push(day);
    else if (day.rates.some((rate, j) => rate !== last.rates[j])) {
      problems.add({
        row: day.row,
        column: columns.date!.title,
        message: `${day.date} has other rates in row ${last.row}: keep one`,
      });
    }
  }

  days.forEach(({ row, rates }, i) =>
    rates.forEach((rate, j) => {
      const [a, b] = [days[i - 1] ?? days[i + 1], days[i === 0 ? 2 : i + 1] ?? days[i - 2]].map(
        (day) => day?.rates[j] ?? NaN,
      );
      const off = rate !== undefined && hundredTimesOff(rate, a, b);
      if (off)
        problems.doubt([
          {
            row,
            column: across[j].title,
            strong: true,
            message: `${percent(rate)} looks a hundred times too ${off} beside ${percent(a)} on the next date`,
          },
        ]);
    }),
  );
  const level =
    problems.raised === 0 && levelDoubt(days.flatMap(({ rates }) => rates.filter((rate) => rate !== undefined)));
  if (level) problems.doubt([{ ...level, message: `${level.message}; for a history, --rate-unit sets the unit` }]);
  problems.throwIfAny();
  if (days.length === 0) refuseFile(file, "it holds no rates");
  return {
    dates: days.map(({ date }) => date),
    tenors: across.map(({ tenor }) => tenor),
    rates: days.map(({ rates }) => rates),
  };
}
