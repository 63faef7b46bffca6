import { isAscii } from "node:buffer";
import type { LoanRecords } from "../../contracts/loan-records.js";
import { LIMITS } from "../../limits.js";
import { HUGE_RATE, shortPercent, TINY_RATE } from "../../market/sizes.js";
import { medianOf } from "../../math/statistics.js";
import { checked } from "../../options/declare.js";
import { byteChunks, firstBytes } from "../formats/bytes.js";
import { LoanBuffer, LoanScanner, ColumnRole } from "../formats/loan-bytes.js";
import type { SheetRow, Sheet } from "../formats/sheet.js";
import { utf16Of } from "../formats/text.js";
import { READ_OPTIONS, type ReadOptions } from "../read-options.js";
import { Cells, MULTIPLES, PER_RATE_UNIT } from "../table/cells.js";
import { parseWrittenMonth } from "../table/date-text.js";
import { rawCell, requiring, type InputColumn, type TableSpec } from "../table/columns.js";
import { HASH_START, hashEnd, hashStep } from "../../math/id-set.js";
import { openTable, type InputTable } from "../table/table.js";
import { agencyHistory } from "./agency-sheets.js";
import { INCENTIVE } from "./bins.js";
import { AGE, LoanAges, LoanGroups } from "./loan-labels.js";
import { historyOf, markOf, type LoanHistory, type LoanKey } from "./loan-history.js";
import { isSameName } from "../table/titles.js";

type Key = LoanKey;

export interface LoanReadOptions extends ReadOptions {
  /** The column whose text puts each record in a group. */
  readonly groupBy?: string;
}

const SAYS_WHY = /\bzero bal|^(loan )?status$|\b(reason|terminat\w*|disposition|liquidat\w*|foreclos\w*|default\w*)\b/;

const LOANS: TableSpec<Key> = {
  what: "a file of loan records",
  input: "loans",
  past: true,
  maxRows: Infinity,
  lacks: (has) => [
    ...(["loan", "period"] as const).filter((key) => !has(key)),
    ...(has("balance") || has("ending") ? [] : (["balance"] as const)),
    ...(has("prepaid") || has("code") || has("ending") ? [] : (["prepaid"] as const)),
    ...(has("incentive") || has("contract") ? [] : (["contract"] as const)),
  ],
  // Without codes, a balance of 0 is taken as a payoff. A column that says why loans ended may show some to be
  // defaults.
  suspect: (words, _, has) => (!has("prepaid") && !has("code") && SAYS_WHY.test(words) ? { key: "code" } : undefined),
  columns: {
    loan: {
      names: "loan_id loan_number loan_sequence_number loan id",
      kind: "text",
      required: true,
      descriptive: true,
    },
    period: {
      names: "period reporting_period monthly_reporting_period month date",
      kind: "time",
      required: true,
      descriptive: true,
    },
    balance: {
      names: "starting_balance start_balance beginning_balance opening_balance balance",
      hint: /\b(bal|balance|upb)\b/,
      best: /\b(start\w*|begin\w*|open\w*|prior|previous)\b/,
      never: /\b(orig\w*|issu\w*|end\w*|clos\w*|zero|deferred|escrow)\b/,
      kind: "number",
      required: true,
    },
    prepaid: {
      names:
        "prepaid_amount prepayment_amount prepaid prepayment prepayments prepaid_flag prepay_flag prepayment_flag is_prepaid paid_off prepay payoff payoff_flag paid_in_full prepaid_in_full prepay_ind prepaid_indicator prepayment_indicator",
      hint: /prepa|pay ?off|paid/,
      kind: "number",
      required: true,
    },
    ending: {
      names: "ending_balance end_balance closing_balance current_upb current_actual_upb current_balance",
      kind: "number",
      descriptive: true,
    },
    code: { names: "zero_balance_code zero_bal_code zb_code cd_zero_bal", kind: "text", descriptive: true },
    remaining: {
      names: "remaining_months remaining_months_to_legal_maturity remaining_months_to_maturity months_remaining",
      kind: "number",
      descriptive: true,
    },
    incentive: INCENTIVE,
    contract: {
      names: "rate_pct contract_rate note_rate interest_rate coupon current_interest_rate current_rate",
      kind: "rate",
    },
    age: AGE,
  },
};

const CHUNK_RECORDS = 2 ** 15;
const LINE_FEED = 10;

function periodOf(cells: Cells, row: SheetRow, column: InputColumn): number | undefined {
  const cell = cells.cell(row, column);
  if (cell === undefined) return undefined;
  if (/^\d{1,4}(\.0+)?$/.test(String(cell))) return Number(cell);
  const month = parseWrittenMonth(String(cell), cells.style.lastYear);
  if (month !== undefined) return month;
  const date = cells.date(row, column, cell, "a month such as 2024-03, a date, or the number of a period");
  return date === undefined ? undefined : Number(date.slice(0, 4) + date.slice(5, 7));
}

/** Gathers records from bytes or from rows, and hands them over in chunks. */
class RecordGatherer {
  private buffer = new LoanBuffer(CHUNK_RECORDS);
  private readonly numbers: readonly InputColumn[];
  private readonly rateKind: LoanRecords["rateKind"];
  private checked = false;
  /** Whether the column of prepayments only marks them with a 1. The first chunk with any shows that. */
  private marks: boolean | undefined;
  readonly history: LoanHistory | undefined;
  private readonly ages: LoanAges | undefined;
  private readonly groups: LoanGroups | undefined;

  constructor(
    private readonly table: InputTable<Key>,
    groupBy: string | undefined,
  ) {
    this.ages = LoanAges.of(table);
    this.groups = groupBy === undefined ? undefined : new LoanGroups(table, groupBy);
    const { balance, ending, prepaid, code, incentive, contract } = table.columns;
    this.numbers = [
      requiring((balance ?? ending)!, false),
      (prepaid ?? code ?? ending)!,
      requiring((incentive ?? contract)!),
    ];
    this.history = historyOf(table);
    if (this.history) this.marks = false;
    this.rateKind = incentive ? "incentive" : "contract";
  }

  get isFull(): boolean {
    return this.buffer.count === this.buffer.capacity;
  }

  /** Whatever has been gathered, unless there has been a problem. */
  *take(): Generator<LoanRecords> {
    const { count, capacity, loan, period, group, numbers } = this.buffer;
    if (count === 0) return;
    this.buffer = new LoanBuffer(capacity);
    const [balance, prepaid, rate, age] = numbers.map((values) => values.subarray(0, count));
    if (!this.checked && this.table.problems.raised === 0) this.checkSize(rate);
    this.checked = true;
    if (this.marks !== false) this.repayMarked(balance, prepaid);
    for (let i = 0; i < count; i++) loan[i] = hashEnd(loan[i]);
    if (this.table.problems.raised > 0) return;
    const defaults = this.history?.takeDefaults();
    yield {
      loan: loan.subarray(0, count),
      period: period.subarray(0, count),
      balance,
      prepaid,
      rate,
      rateKind: this.rateKind,
      ...(this.ages && { ageMonths: this.ages.inMonths(age) }),
      ...(this.groups && { group: { index: group.subarray(0, count), names: [...this.groups.names] } }),
      ...(defaults && { defaults }),
    };
  }

  /** Nobody prepays exactly one unit of money every time: such a column marks the loans that were repaid in full. */
  private repayMarked(balance: Float64Array, prepaid: Float64Array): void {
    const { problems } = this.table;
    const column = this.numbers[ColumnRole.Prepaid].title;
    const amount = prepaid.find((value) => value !== 0 && value !== 1);
    if (amount !== undefined) {
      if (this.marks)
        problems.add(
          { column, message: `it starts with only 0 and 1, as marks of full repayment, but later holds ${amount}` },
          "marks",
        );
      this.marks ??= false;
    } else if (prepaid.includes(1)) {
      if (!this.marks)
        problems.warn({ column, message: "it holds only 0 and 1, so a 1 is taken as repayment of the whole balance" });
      this.marks = true;
      prepaid.forEach((mark, i) => (prepaid[i] = mark && balance[i]));
    }
  }

  private checkSize(rates: Float64Array): void {
    const sizes = Array.from(rates, Math.abs);
    const typical = medianOf(sizes);
    const small = typical > 0 && sizes.every((size) => size < TINY_RATE);
    if (!small && typical <= HUGE_RATE) return;
    const message = `a typical size of ${shortPercent(typical)} looks a hundred times too ${small ? "small" : "large"}: end the column's name in its unit, _pct, _bp or _decimal`;
    this.table.problems.doubt([{ column: this.numbers[ColumnRole.Rate].title, strong: !small, message }]);
  }

  addRow(row: SheetRow): void {
    const { cells, columns } = this.table;
    const { buffer } = this;
    const id = cells.text(row, columns.loan) ?? "";
    const period = periodOf(cells, row, columns.period!) ?? 0;
    const [balance, prepaid, rate] = this.numbers;
    const month = this.history
      ? this.history.monthOf(row, id, period)
      : {
          balance: cells.number(row, balance) ?? NaN,
          prepaid: markOf(rawCell(row, prepaid)) ?? cells.number(row, prepaid) ?? NaN,
        };
    if (!month) return;
    const at = buffer.count++;
    let hash = HASH_START;
    for (let i = 0; i < id.length; i++) hash = hashStep(hash, id.charCodeAt(i));
    buffer.loan[at] = hash;
    buffer.period[at] = period;
    buffer.numbers[ColumnRole.Balance][at] = month.balance;
    buffer.numbers[ColumnRole.Prepaid][at] = month.prepaid;
    buffer.numbers[ColumnRole.Rate][at] = ("rate" in month ? month.rate : undefined) ?? cells.number(row, rate) ?? NaN;
    if (this.ages) buffer.numbers[ColumnRole.Age][at] = this.ages.in(row);
    if (this.groups) buffer.group[at] = this.groups.in(row);
  }

  /**
   * Reads the records straight from the file's bytes, for as long as its lines are plain. If it must stop early, it
   * returns the number of the last row that it read, and the general reader goes on from there.
   */
  async *fromBytes(): AsyncGenerator<LoanRecords, number | undefined> {
    const { file, sheet, header, columns, cells, holdsData } = this.table;
    const unit = cells.style.unitOf(this.numbers[ColumnRole.Rate]);
    const scaled = this.numbers.some((column) => MULTIPLES[column.unit ?? ""]);
    const byRole = [...this.numbers, this.ages?.column, columns.loan, columns.period, this.groups?.column];
    const read = byRole.filter((column) => column !== undefined);
    // The scanner gives each of the file's columns one role. It cannot read a column from `--set`, or one with two
    // uses.
    const plain = new Set([-1, ...read.map(({ index }) => index)]).size > read.length;
    const { separator } = sheet;
    if (this.history || !this.table.isSettled) return header.lastRow;
    if (!separator || !/^[,;|\t]$/.test(separator) || !unit || scaled || !plain || utf16Of(await firstBytes(file)))
      return header.lastRow;

    const roles = new Uint8Array(header.row.cells.length).fill(ColumnRole.Unread);
    for (const [role, column] of byRole.entries()) if (column) roles[column.index] = role;
    const mark = { point: ".", comma: ",", unknown: separator }[cells.style.decimalMark ?? "unknown"];
    const scanner = new LoanScanner({
      roles,
      separator: separator.charCodeAt(0),
      decimalMark: mark === separator ? -1 : mark.charCodeAt(0),
      periodOf: (text) => periodOf(cells.quiet(), { number: 0, cells: [text] }, { ...columns.period!, index: 0 }),
      groupOf: (name) => this.groups?.numberOf(name),
    });
    const perUnit = PER_RATE_UNIT[unit];
    let number = 0;
    let rest: Buffer = Buffer.alloc(0);
    for await (const chunk of byteChunks(file)) {
      const bytes = Buffer.concat([rest, chunk]);
      const end = bytes.lastIndexOf(LINE_FEED) + 1;
      rest = bytes.subarray(end);
      for (let at = 0; at < end;) {
        const { buffer } = this;
        const before = buffer.count;
        if (number >= header.lastRow) at = scanner.scan(bytes, at, end, buffer);
        divide(buffer.numbers[ColumnRole.Rate], before, buffer.count, perUnit);
        number += buffer.count - before;
        if (at < end && !this.isFull) {
          const next = bytes.indexOf(LINE_FEED, at) + 1;
          const cells = simpleCells(bytes.subarray(at, next), separator, number < header.lastRow);
          if (!cells) return Math.max(number, header.lastRow);
          const row = { number: ++number, cells };
          if (number > header.lastRow && holdsData(row)) this.addRow(row);
          at = next;
        }
        if (this.isFull) yield* this.take();
      }
      if (rest.length > LIMITS.lineCharacters) return Math.max(number, header.lastRow);
    }
    const last = simpleCells(rest, separator, false);
    if (!last || number <= header.lastRow) return Math.max(number, header.lastRow);
    const row = { number: number + 1, cells: last };
    if (holdsData(row)) this.addRow(row);
    return undefined;
  }
}

/** The cells of a line, unless it needs the general reader's knowledge of quotes, line ends or code pages. */
function simpleCells(line: Buffer, separator: string, anyEncoding: boolean): string[] | undefined {
  if (!anyEncoding && !isAscii(line)) return undefined;
  const text = line.toString("latin1").replace(/^\xef\xbb\xbf|\r?\n$/g, "");
  const cells = text.split(separator).map((cell) => cell.replace(/^"(.*)"$/, "$1"));
  return cells.some((cell) => /["\r]/.test(cell)) ? undefined : cells;
}

function divide(values: Float64Array, from: number, to: number, divisor: number): void {
  for (let i = from; i < to; i++) values[i] /= divisor;
}

export function openLoans(file: string, options: LoanReadOptions): Promise<InputTable<Key>> {
  const { layout: agency } = checked(READ_OPTIONS, { layout: options.layout });
  const fromAgency = agency && ((sheet: Sheet) => agencyHistory(file, sheet, agency));
  const isLabel = (title: string): boolean => options.groupBy !== undefined && isSameName(title, options.groupBy);
  return openTable(file, { ...LOANS, fromAgency, isLabel }, options);
}

/**
 * Loan-by-month records, in chunks that the caller may keep. Whether a record makes sense, such as more prepaid than
 * owed, is for the fit to count. After a bad row it yields no more, reads on to list the others, and then throws.
 */
export async function* streamLoans(file: string, options: LoanReadOptions = {}): AsyncGenerator<LoanRecords> {
  const table = await openLoans(file, options);
  const gatherer = new RecordGatherer(table, options.groupBy);
  const after = yield* gatherer.fromBytes();
  for await (const rows of after === undefined ? [] : table.rows(after)) {
    for (const row of rows) {
      gatherer.addRow(row);
      if (gatherer.isFull) yield* gatherer.take();
    }
  }
  yield* gatherer.take();
  table.problems.throwIfAny();
  gatherer.history?.report();
}
