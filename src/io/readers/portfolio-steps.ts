/** What a step that reads a row of a portfolio is, and the columns that only steps read. */
import type { Field } from "../../contracts/checks/terms.js";
import type { Trade } from "../../contracts/trade.js";
import type { Row } from "../formats/sheet.js";
import type { ColumnSpec } from "../table/columns.js";
import type { Table } from "../table/table.js";
import { Vocabulary } from "../table/vocabulary.js";
import { YES_NO } from "../table/words.js";

export type MutableTrade = { -readonly [Key in keyof Trade]: Trade[Key] };

export const DIRECTIONS = new Vocabulary(["payer", "receiver", "long", "short"], {
  payer: "pay p pay-fixed paying fixed-payer pay-fix receive-float receive-floating rec-float",
  receiver: "receive rec r receive-fixed rec-fixed receiving rcv fixed-receiver rec-fix pay-float pay-floating",
  long: "buy b l bought buyer purchase purchased holder asset",
  short: "sell s sold seller sale written write writer liability issued",
});

export const isDirection = (cell: string | number): boolean => DIRECTIONS.meaning(String(cell)) !== undefined;

const time = (names: string): ColumnSpec => ({ names, kind: "time" });

export const TERM_COLUMNS = {
  position: {
    names:
      "position buy_sell long_short bought_sold buy_or_sell long_or_short b_s l_s position_type asset_liability direction side pay_receive pay_rec payer_receiver",
    kind: "word",
    fits: isDirection,
  },
  firstExercise: time(
    "first_exercise expiry expiry_date exercise_date first_exercise_date option_expiry option_expiry_date expiration expiration_date 1st_exercise 1st_exercise_date next_exercise next_exercise_date",
  ),
  issueDate: time(
    "issue_date dated_date origination_date orig_date funding_date accrual_start_date accrual_start accrual_date issued origination originated origination_month",
  ),

  remainingTerm: time(
    "remaining_term remaining_maturity remaining wam warm months_remaining months_to_maturity remaining_months_to_maturity remaining_months_to_legal_maturity years_to_maturity time_to_maturity rem_term",
  ),
  term: { ...time("term tenor loan_term"), descriptive: true },
  originalTerm: time(
    "original_term orig_term original_loan_term orig_loan_term original_maturity swap_tenor underlying_tenor",
  ),
  cpr: { names: "cpr_pct prepayment_rate annual_cpr cpr_assumption assumed_cpr", kind: "rate" },
  smm: { names: "smm_pct", kind: "rate" },
  psa: { names: "psa psa_speed", kind: "rate", unit: "pct", ofPar: true },
  factor: { names: "factor pool_factor current_factor", kind: "number" },
  nextCall: time("next_call next_call_date nxt_call_date"),
  callPrice: {
    names: "call_price next_call_price nxt_call_px first_call_price call_px",
    kind: "rate",
    unit: "pct",
    evidentAbove: 5,
    ofPar: true,
  },
  callable: {
    names: "callable is_callable call_flag callable_flag",
    kind: "word",
    fits: (cell) => YES_NO.meaning(String(cell)) !== undefined,
  },
} satisfies Record<string, ColumnSpec>;

export type PortfolioKey = Field | keyof typeof TERM_COLUMNS;

/** Changes a trade by what its row says. */
export type RowStep = (trade: MutableTrade, row: Row) => void;

/** A step for a file, if the file has the columns that it reads. */
export type StepMaker = (table: Table<PortfolioKey>, today: string | undefined) => RowStep | undefined;
