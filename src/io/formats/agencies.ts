/** The loan-level files of Freddie Mac and Fannie Mae. They have no header, so their published layouts give one. */
import type { Agency } from "../read-options.js";
import type { Cell } from "./sheet.js";

export interface AgencyFile {
  readonly agency: Agency;
  /** A row for each loan as it was made, or for each loan and month, or for each month with the loan's terms too. */
  readonly holds: "originations" | "months" | "both";
  /** The fields that are read, by their positions from 1. */
  readonly fields: Readonly<Partial<Record<AgencyField, number>>>;
  /** The fields that only describe a loan, by position. `--group-by`, `--where` and `--lookup` can name them. */
  readonly labels: Readonly<Record<string, number>>;
  fits(cells: readonly string[]): boolean;
}

export type AgencyField =
  | "id"
  | "originalRate"
  | "originalBalance"
  | "term"
  | "firstPayment"
  | "maturity"
  | "product"
  | "interestOnly"
  | "penalty"
  | "period"
  | "rate"
  | "balance"
  | "age"
  | "remaining"
  | "code";

const YEAR_FIRST = /^(19|20)\d\d(0[1-9]|1[0-2])$/;
const MONTH_FIRST = /^(0?[1-9]|1[0-2])(\/01\/|\/)?(19|20)\d\d$/;

const FILES: readonly AgencyFile[] = [
  {
    agency: "freddie",
    holds: "originations",
    fields: {
      firstPayment: 2,
      maturity: 4,
      originalBalance: 11,
      originalRate: 13,
      penalty: 15,
      product: 16,
      id: 20,
      term: 22,
      interestOnly: 31,
    },
    labels: {
      credit_score: 1,
      occupancy: 8,
      ltv: 12,
      channel: 14,
      state: 17,
      property_type: 18,
      purpose: 21,
      seller_name: 24,
      servicer_name: 25,
    },
    fits: (cells) => cells.length >= 22 && YEAR_FIRST.test(cells[1]) && YEAR_FIRST.test(cells[3]),
  },
  {
    agency: "freddie",
    holds: "months",
    fields: { id: 1, period: 2, balance: 3, age: 5, remaining: 6, code: 9, rate: 11 },
    labels: { delinquency: 4, modified: 8 },
    fits: (cells) => cells.length >= 11 && /^[A-Z]/.test(cells[0]) && YEAR_FIRST.test(cells[1]),
  },
  {
    agency: "fannie",
    holds: "both",
    fields: {
      id: 2,
      period: 3,
      originalRate: 8,
      rate: 9,
      originalBalance: 10,
      balance: 12,
      term: 13,
      firstPayment: 15,
      age: 16,
      remaining: 17,
      maturity: 19,
      product: 35,
      penalty: 36,
      interestOnly: 37,
      code: 44,
    },
    labels: {
      channel: 4,
      seller_name: 5,
      servicer_name: 6,
      ltv: 20,
      credit_score: 24,
      purpose: 27,
      property_type: 28,
      occupancy: 30,
      state: 31,
      delinquency: 40,
      modified: 42,
    },
    fits: (cells) => cells.length >= 44 && MONTH_FIRST.test(cells[2]),
  },
  // Until October 2020 Fannie Mae published originations and monthly performance as the two files below.
  {
    agency: "fannie",
    holds: "originations",
    fields: { id: 1, originalRate: 4, originalBalance: 5, term: 6, firstPayment: 8, product: 22 },
    labels: {
      channel: 2,
      seller_name: 3,
      ltv: 9,
      credit_score: 13,
      purpose: 15,
      property_type: 16,
      occupancy: 18,
      state: 19,
    },
    fits: (cells) => cells.length >= 22 && MONTH_FIRST.test(cells[6]) && MONTH_FIRST.test(cells[7]),
  },
  {
    agency: "fannie",
    holds: "months",
    fields: { id: 1, period: 2, rate: 4, balance: 5, age: 6, remaining: 7, code: 13 },
    labels: { servicer_name: 3, delinquency: 11, modified: 12 },
    fits: (cells) => cells.length >= 13 && /^\d\d\/01\/\d{4}$/.test(cells[1]),
  },
];

/** The agency's layout that a row has the shape of, if any. */
export const agencyOf = (cells: readonly Cell[]): AgencyFile | undefined =>
  FILES.find(({ fits }) => fits(cells.map((cell) => String(cell).trim())));

/** An agency's month as YYYY-MM-01. Text that is no month comes back unchanged, for the reader to refuse. */
export function monthDate(text: string): string {
  if (YEAR_FIRST.test(text)) return `${text.slice(0, 4)}-${text.slice(4)}-01`;
  return MONTH_FIRST.test(text) ? `${text.slice(-4)}-${MONTH_FIRST.exec(text)![1].padStart(2, "0")}-01` : text;
}
