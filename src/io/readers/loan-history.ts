/** A servicer's history gives each month's last balance, and a code for why a loan ended. What was prepaid follows. */
import { loanBalances } from "../../contracts/amortisation.js";
import type { LoanRecords } from "../../contracts/loan-records.js";
import { LIMITS } from "../../limits.js";
import { fixed, percent } from "../../math/figure-text.js";
import { memoised } from "../../math/memoised.js";
import { cprOf, monthCount, periodText } from "../../prepayment/tally.js";
import type { Cell, SheetRow } from "../formats/sheet.js";
import { rawCell, requiring, type InputColumn } from "../table/columns.js";
import { numberIn } from "../table/number-text.js";
import type { InputTable } from "../table/table.js";
import { wordsOf } from "../table/titles.js";

export type LoanKey =
  "loan" | "period" | "balance" | "prepaid" | "ending" | "code" | "remaining" | "incentive" | "contract" | "age";

type Ending = "payoff" | "default" | "removal";

/**
 * The zero-balance codes of Fannie Mae and Freddie Mac. A removal is a repurchase or a sale, and no borrower's doing.
 */
const ENDINGS: Readonly<Record<number, Ending | undefined>> = {
  1: "payoff",
  2: "default",
  3: "default",
  9: "default",
  15: "default",
  97: "default",
  98: "default",
  6: "removal",
  16: "removal",
  96: "removal",
};

/** 0 for a cell of prepayments that is empty or says no, 1 for one that says yes, and undefined for any other. */
export function markOf(cell: Cell): number | undefined {
  if (typeof cell === "number") return undefined;
  return /^\s*(-?|no?|false)\s*$/i.test(cell) ? 0 : /^\s*(y|yes|true)\s*$/i.test(cell) ? 1 : undefined;
}

export interface Month {
  /** The balance at the start of the month. */
  readonly balance: number;
  readonly prepaid: number;
  /** The month before's contract rate, where the month's own row has none. */
  readonly rate?: number;
}

/** A loan at the end of a month. */
interface State {
  readonly period: number;
  readonly balance: number;
  readonly contract?: number;
  readonly remaining?: number;
}

/** The agencies round a young loan's balance to this. */
const ROUNDED_TO = 1000;

/** The share of a balance that is left after the next instalment, by the rate and the months to go. */
const annuityLeft = memoised((terms) => {
  const [rate, months] = terms.split(" ").map(Number);
  return loanBalances(rate, "annuity", new Array<number>(Math.ceil(months)).fill(1 / 12))[1];
});

/** What an annuity's balance fell by beyond its instalment. */
function curtailment({ balance, contract, remaining }: State, left: number): number {
  if (contract === undefined || !(remaining! > 0 && remaining! <= 12 * LIMITS.termYears)) return 0;
  const excess = balance * annuityLeft(`${contract} ${remaining}`) - left;
  const isRounded = balance % ROUNDED_TO === 0 || left % ROUNDED_TO === 0;
  return excess > (isRounded ? ROUNDED_TO : 1) ? excess : 0;
}

const counted = (count: number, noun: string): string => `${fixed(count, 0)} ${noun}${count === 1 ? "" : "s"}`;

export class LoanHistory {
  private readonly states = new Map<string, State>();
  private readonly counts = { payoff: 0, default: 0, removal: 0, curtailment: 0, unopened: 0 };
  private readonly sums = { balance: 0, defaulted: 0 };
  private taken = { count: 0, balance: 0 };

  constructor(
    private readonly table: InputTable<LoanKey>,
    private readonly balance: InputColumn,
    /** Whether `balance` holds a month's last balance, and not its first. */
    private readonly isEnding: boolean,
    private readonly code: InputColumn | undefined,
    private readonly prepaid: InputColumn | undefined,
    /** Whether `prepaid` only marks a payoff. */
    private readonly marks: boolean,
  ) {}

  /** Undefined for a month whose first balance is not known. */
  monthOf(row: SheetRow, id: string, period: number): Month | undefined {
    const { cells, columns } = this.table;
    const balance = cells.number(row, this.balance) ?? 0;
    const ending = this.endingIn(row);
    if (!this.isEnding) return this.counted({ period, balance }, 0, ending);

    const before = this.states.get(id);
    const contract = cells.number(row, columns.contract);
    if (ending) this.states.delete(id);
    // A new id is copied, since a slice of the file's text would keep all of that text.
    else
      this.states.set(before ? id : Buffer.from(id).toString(), {
        period,
        balance,
        contract,
        remaining: cells.number(row, columns.remaining),
      });
    if (before && period <= before.period) {
      const message = `expected each loan's months in order, found ${periodText(period)} after ${periodText(before.period)}: sort the file by month`;
      return cells.ask(row, columns.period!, "order", message);
    }
    // Where codes say why a loan ends, a balance of 0 without one is only hidden.
    const isHidden = balance === 0 && !ending && this.code;
    if (!before?.balance || monthCount(period) - monthCount(before.period) > 1 || isHidden) {
      this.counts.unopened++;
      return undefined;
    }
    const rate = !columns.incentive && !contract ? before.contract : undefined;
    if (this.prepaid && !this.marks)
      return {
        balance: before.balance,
        prepaid: markOf(rawCell(row, this.prepaid)) ?? cells.number(row, this.prepaid) ?? NaN,
        rate,
      };
    const isPaidOff = this.prepaid ? amountIn(row, this.prepaid) > 0 : balance === 0;
    const curtailed = ending || balance === 0 ? 0 : curtailment(before, balance);
    return { ...this.counted(before, curtailed, ending ?? (isPaidOff ? "payoff" : undefined)), rate };
  }

  /** The defaults since the last call. Undefined where the file has no codes that tell them. */
  takeDefaults(): LoanRecords["defaults"] {
    if (!this.code || (this.prepaid && !this.marks)) return undefined;
    const before = this.taken;
    this.taken = { count: this.counts.default, balance: this.sums.defaulted };
    return { count: this.taken.count - before.count, balance: this.taken.balance - before.balance };
  }

  /**
   * Warns of how the balances were taken, and of the payoffs, curtailments and defaults that were derived from them.
   */
  report(): void {
    const { counts, sums, table } = this;
    const { columns, problems } = table;
    const warn = (message: string): void => problems.warn({ column: this.balance.title, message });
    if (this.isEnding)
      warn(
        `it is taken as a month's last balance, so ${fixed(counts.unopened, 0)} rows with none for the month before are no records`,
      );
    if (this.prepaid && !this.marks) return;
    const knowsSchedule = this.isEnding && columns.contract && columns.remaining;
    const found = [
      counted(counts.payoff, "payoff"),
      knowsSchedule
        ? counted(counts.curtailment, "curtailment")
        : "no curtailments, which need ending_balance, rate_pct and remaining_months",
    ];
    const defaults = `${counted(counts.default, "default")} (${percent(cprOf(sums.defaulted / sums.balance || 0), 2)} a year)`;
    const unsorted = this.prepaid ? "" : "; without a zero_balance_code, a default counts as a payoff";
    const others = this.code ? `; ${defaults} and ${counted(counts.removal, "removal")} are not prepayments` : unsorted;
    problems.warn({
      column: (this.code ?? this.balance).title,
      message: `from it come ${found.join(" and ")}${others}`,
    });
  }

  private endingIn(row: SheetRow): Ending | undefined {
    const text = this.table.cells.text(row, this.code);
    if (text === undefined || /^(0+|-|n\/?a|nan|null)$/i.test(text)) return undefined;
    const message = `expected a zero-balance code, one of ${Object.keys(ENDINGS).join(", ")}, found ${JSON.stringify(text)}`;
    return ENDINGS[Number(text)] ?? this.table.cells.complain(row, this.code!, message);
  }

  private counted({ balance, remaining }: State, curtailed: number, ending: Ending | undefined): Month {
    // The last instalment has the code of a payoff too.
    const why = ending === "payoff" && remaining !== undefined && remaining <= 1 ? undefined : ending;
    if (why) this.counts[why]++;
    if (curtailed > 0) this.counts.curtailment++;
    this.sums.balance += balance;
    if (why === "default") this.sums.defaulted += balance;
    return { balance, prepaid: why === "payoff" ? balance : curtailed };
  }
}

function amountIn(row: SheetRow, column: InputColumn): number {
  const cell = rawCell(row, column);
  return markOf(cell) ?? numberIn(cell)?.point ?? 0;
}

/**
 * The history that derives prepayments from a file's balances or codes. Undefined for a file that needs none, since it
 * gives each month's first balance and the amount prepaid.
 */
export function historyOf(table: InputTable<LoanKey>): LoanHistory | undefined {
  const { columns, sample } = table;
  const given = columns.prepaid && sample.map((row) => amountIn(row, columns.prepaid!)).filter(Boolean);
  const balance = requiring((columns.balance ?? columns.ending)!, false);
  // A column of prepayments holds zero-balance codes if its only amounts are such as 1, 3 and 9, on balances of real
  // size.
  const looksCoded = (amounts: readonly number[]): boolean =>
    amounts.every((code) => ENDINGS[code]) &&
    amounts.includes(1) &&
    amounts.some((code) => code !== 1) &&
    sample.some((row) => amountIn(row, balance) > 10_000);
  const holdsCodes = given && (/\bzero bal/.test(wordsOf(columns.prepaid!.title)) || looksCoded(given));
  const [code, prepaid] = holdsCodes ? [columns.prepaid, undefined] : [columns.code, columns.prepaid];
  const events = sample.filter((row) => amountIn(row, prepaid ?? code ?? balance) > 0);
  const emptied = events.filter((row) => amountIn(row, balance) === 0).length;
  const isNamedSo = /\b(current|ending|closing)\b/.test(wordsOf(balance.title)) && !prepaid;
  const isEnding = !columns.balance || (events.length > 0 ? emptied > events.length / 2 : isNamedSo);
  if (prepaid && !isEnding) return undefined;
  const marks = !!given && given.every((amount) => amount === 1);
  return new LoanHistory(
    table,
    balance,
    isEnding,
    code && { ...code, spec: { names: "", kind: "text" } },
    prepaid,
    marks,
  );
}
