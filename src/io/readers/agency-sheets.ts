/**
 * An agency's own file, as a sheet with our columns. The header that it is given is row 0, so the other rows keep their
 * numbers.
 */
import { loanBalances } from "../../contracts/amortisation.js";
import { addMonths, civil, formatDate, parseDate } from "../../market/dates/dates.js";
import { agencyOf, monthDate, type AgencyField, type AgencyFile } from "../formats/agencies.js";
import { refuseFile } from "../formats/bytes.js";
import type { Cell, SheetRow, Sheet } from "../formats/sheet.js";
import type { Agency } from "../read-options.js";
import { isFilled, textAt } from "../table/columns.js";
import { IdSet } from "../../math/id-set.js";
import { fixed } from "../../math/figure-text.js";

const NAMES = { freddie: "Freddie Mac", fannie: "Fannie Mae" };
/** The agencies publish no header, but a user's copy may have one. So many rows are searched for the first record. */
const MOST_TITLE_ROWS = 5;

interface Opened {
  readonly layout: AgencyFile;
  field(row: SheetRow, name: AgencyField): string;
  labelsOf(row: SheetRow): Cell[];
  rows(): AsyncGenerator<SheetRow[]>;
}

async function open(file: string, sheet: Sheet, agency: Agency, unwanted: AgencyFile["holds"]): Promise<Opened> {
  let top: SheetRow[] = [];
  for await (const rows of sheet.rows()) {
    top = [...top, ...rows.filter(({ cells }) => cells.some(isFilled)).slice(0, MOST_TITLE_ROWS)];
    if (top.length >= MOST_TITLE_ROWS) break;
  }
  const first = top.find(({ cells }) => agencyOf(cells));
  const layout = first && agencyOf(first.cells);
  if (!layout)
    refuseFile(
      file,
      `expected one of ${NAMES[agency]}'s loan-level files, as it is published: read any other without --layout`,
    );
  if (layout.agency !== agency)
    refuseFile(file, `it is a file of ${NAMES[layout.agency]}: give --layout ${layout.agency}`);
  if (layout.holds === unwanted)
    refuseFile(
      file,
      unwanted === "months"
        ? "it is a file of monthly performance, which is for fit-prepayment --loans: a portfolio is the origination file"
        : "it is an origination file, which is for --portfolio: loan records are the monthly performance file",
    );
  const needed = Math.max(layout.fields.code ?? 0, layout.fields.term ?? 0, layout.fields.rate ?? 0, layout.fields.id!);
  const at = (row: SheetRow, position = 0): string => textAt(row, position - 1);
  return {
    layout,
    field: (row, name) => at(row, layout.fields[name]),
    labelsOf: (row) => Object.values(layout.labels).map((position) => at(row, position)),
    async *rows() {
      for await (const all of sheet.rows()) {
        const rows = all.filter(({ number, cells }) => number >= first.number && cells.some(isFilled));
        const short = sheet.format === "delimited" && rows.find(({ cells }) => cells.length < needed);
        if (short)
          refuseFile(file, `expected ${first.cells.length} cells, as above, found ${short.cells.length}`, short.number);
        yield rows;
      }
    },
  };
}

/** An agency's number, whose decimal mark is always a point. Other text stays as it is. */
const figure = (text: string): Cell => (/^-?\d*\.?\d+$/.test(text) ? Number(text) : text);

const sheetOf = (titles: readonly string[], rows: () => AsyncGenerator<SheetRow[]>): Sheet => ({
  format: "agency",
  async *rows() {
    yield [{ number: 0, cells: titles }];
    yield* rows();
  },
});

export async function agencyHistory(file: string, sheet: Sheet, agency: Agency): Promise<Sheet> {
  const { layout, field, labelsOf, rows } = await open(file, sheet, agency, "originations");
  const titles = [
    "loan_id",
    "period",
    "ending_balance",
    "rate_pct",
    "age_months",
    "remaining_months",
    "zero_balance_code",
  ];
  const recordOf = (row: SheetRow): SheetRow => ({
    number: row.number,
    cells: [
      ...[field(row, "id"), monthDate(field(row, "period"))],
      ...(["balance", "rate", "age", "remaining"] as const).map((name) => figure(field(row, name))),
      ...[field(row, "code"), ...labelsOf(row)],
    ],
  });
  return sheetOf([...titles, ...Object.keys(layout.labels)], async function* () {
    for await (const some of rows()) yield some.map(recordOf);
  });
}

/**
 * Each loan's row for its latest month up to today. A loan's rows must follow one another. `onLater` is called for a
 * loan whose months are all later.
 */
async function* latestRows(
  file: string,
  { field, rows }: Opened,
  today: string | undefined,
  onLater: () => void,
): AsyncGenerator<SheetRow[]> {
  const ids = new IdSet();
  let held: { id: string; month: string; row?: SheetRow } | undefined;
  function released(): SheetRow[] {
    if (held && !held.row) onLater();
    return held?.row ? [held.row] : [];
  }
  for await (const some of rows()) {
    const latest: SheetRow[] = [];
    for (const row of some) {
      const [id, month] = [field(row, "id"), monthDate(field(row, "period"))];
      if (id !== held?.id) {
        if (ids.add(id, row.number))
          refuseFile(file, "expected each loan's rows together: sort the file by loan", row.number);
        latest.push(...released());
        held = { id, month: "" };
      }
      if (month > held.month && !(today && month > today)) held = { id, month, row };
    }
    yield latest;
  }
  yield released();
}

/** How many monthly payments fall on or before a day. */
function paymentsBy(day: number, first: number): number {
  const [from, to] = [civil(first), civil(day)];
  return Math.max(0, 12 * (to.year - from.year) + to.month - from.month + 1);
}

export async function agencyPortfolio(
  file: string,
  sheet: Sheet,
  agency: Agency,
  today: string | undefined,
): Promise<Sheet> {
  const opened = await open(file, sheet, agency, "months");
  const { layout, field, labelsOf } = opened;
  const titles = [
    ...["id", "type", "amortisation", "notional", "original_notional", "rate_pct", "first_payment", "maturity"],
    ...["rate_type", "io_flag", "ppm", ...Object.keys(layout.labels)],
  ];
  const day = parseDate(today ?? "");

  const noCounts = (): Record<"ended" | "later" | "penalised" | "scheduled", number> => ({
    ended: 0,
    later: 0,
    penalised: 0,
    scheduled: 0,
  });
  let counts = noCounts();
  const note = (count: number, text: (loans: string) => string): string[] =>
    count > 0 ? [text(`${fixed(count, 0)} loans`)] : [];
  const notes = (): string[] => [
    ...note(counts.ended, (loans) => `${loans} have ended, and were left out`),
    ...note(counts.later, (loans) => `${loans} have no month up to ${today}, and were left out`),
    ...note(
      counts.penalised,
      (loans) => `${loans} have a prepayment penalty, whose size it does not give: a look-up by ppm can`,
    ),
    ...note(
      counts.scheduled,
      (loans) =>
        `it has no current balance for ${loans}, so each is taken at what its schedule leaves on ${today}: what was prepaid before then is not known`,
    ),
  ];

  const loans = sheetOf(titles, async function* () {
    counts = noCounts();
    function loanOf(row: SheetRow): SheetRow[] {
      const [original, term] = [figure(field(row, "originalBalance")), Number(field(row, "term"))];
      const rate = figure(field(row, "rate") || field(row, "originalRate"));
      const firstPayment = monthDate(field(row, "firstPayment"));
      const first = parseDate(firstPayment);
      const isTerm = first !== undefined && Number.isInteger(term) && term > 0 && term <= 1200;
      const paid = isTerm && day !== undefined ? paymentsBy(day, first) : 0;
      // A modified loan no longer ends with its original term.
      const published = monthDate(field(row, "maturity"));
      const maturity =
        parseDate(published) !== undefined ? published : isTerm ? formatDate(addMonths(first, term - 1)) : "";
      if (field(row, "code") !== "" || (today !== undefined && maturity !== "" && maturity <= today)) {
        counts.ended++;
        return [];
      }
      // Fannie Mae leaves out a loan's current balance in its first months, so the scheduled one stands in.
      let notional = figure(field(row, "balance")) || original;
      if (!figure(field(row, "balance")) && paid > 0 && typeof original === "number" && typeof rate === "number") {
        notional =
          original * loanBalances(rate / 100, "annuity", new Array<number>(term).fill(1 / 12))[Math.min(paid, term)];
        counts.scheduled++;
      }
      if (field(row, "penalty") === "Y") counts.penalised++;
      const flags = (["product", "interestOnly", "penalty"] as const).map((name) => field(row, name));
      const terms = [field(row, "id"), "mortgage", "annuity", notional, original, rate, firstPayment, maturity];
      return [{ number: row.number, cells: [...terms, ...flags, ...labelsOf(row)] }];
    }
    for await (const rows of layout.holds === "both"
      ? latestRows(file, opened, today, () => counts.later++)
      : opened.rows())
      yield rows.flatMap(loanOf);
  });
  return { ...loans, notes };
}
