/** The type of the steps that read a portfolio's row, and the columns that give a trade's terms in a desk's own way. */
import type { Field } from "../../contracts/checks/terms.js";
import type { Trade } from "../../contracts/trade.js";
import type { SheetRow } from "../formats/sheet.js";
import { NO_VALUE } from "../table/blanks.js";
import { type ColumnSpec } from "../table/columns.js";
import type { InputTable } from "../table/table.js";
import { Vocabulary } from "../table/vocabulary.js";
import { YES_NO } from "../table/words.js";

export type MutableTrade = { -readonly [Key in keyof Trade]: Trade[Key] };

export const DIRECTIONS = new Vocabulary(["payer", "receiver", "long", "short"], {
  payer: "pay p pay-fixed paying fixed-payer pay-fix receive-float receive-floating rec-float",
  receiver: "receive rec r receive-fixed rec-fixed receiving rcv fixed-receiver rec-fix pay-float pay-floating",
  long: "buy b l bought buyer purchase purchased holder asset assets",
  short: "sell s sold seller sale written write writer liability liabilities liab issued",
});

export const isDirection = (cell: string | number): boolean => DIRECTIONS.meaning(String(cell)) !== undefined;

const time = (names: string): ColumnSpec => ({ names, kind: "time" });
const lengthFromStart = (names: string): ColumnSpec => ({
  ...time(names),
  fits: (cell) => /\d/.test(String(cell)) || NO_VALUE.test(String(cell).trim()),
});

/** A column of one leg of a swap. A title counts as that only in a file that has the other leg's rate too. */
function ofLeg(leg: "pay" | "receive", names: string, kind: ColumnSpec["kind"], evidentAbove?: number): ColumnSpec {
  const prefixes = leg === "pay" ? ["pay", "pay_leg"] : ["receive", "receive_leg", "rec", "rcv"];
  const otherRate =
    leg === "pay" ? /^(rec|receive|rcv)(leg)?(fixed)?(rate|coupon)$/ : /^pay(leg)?(fixed)?(rate|coupon)$/;
  return {
    names: names
      .split(" ")
      .flatMap((name) => prefixes.map((prefix) => `${prefix}_${name}`))
      .join(" "),
    kind,
    evidentAbove,
    fits: (_, __, all) => all.some((name) => otherRate.test(name)),
  };
}

const LEG_NAMES = {
  rate: "rate_pct fixed_rate coupon",
  type: "rate_type type fixed_or_floating fixed_float",
  spread: "spread_bp margin float_spread",
};

export const TERM_COLUMNS = {
  position: {
    names:
      "position buy_sell long_short bought_sold buy_or_sell long_or_short b_s l_s position_type asset_liability direction side pay_receive pay_rec payer_receiver",
    kind: "word",
    fits: (cell, name) => isDirection(cell) || (name === "assetliability" && /^\s*a\s*$/i.test(String(cell))),
  },
  firstExercise: time(
    "first_exercise expiry expiry_date exercise_date first_exercise_date option_expiry option_expiry_date expiration expiration_date 1st_exercise 1st_exercise_date next_exercise next_exercise_date",
  ),
  issueDate: time(
    "issue_date dated_date origination_date orig_date funding_date accrual_start_date accrual_start accrual_date issued origination originated origination_month",
  ),

  remainingTerm: {
    ...time(
      "remaining_term remaining_maturity remaining wam warm months_remaining months_to_maturity remaining_months_to_maturity remaining_months_to_legal_maturity years_to_maturity time_to_maturity rem_term stated_remaining_term months_left residual_maturity residual_term remaining_payments payments_remaining",
    ),
    standsFor: "maturity",
  },
  term: { ...time("term tenor loan_term"), descriptive: true, standsFor: "maturity" },
  originalTerm: time(
    "original_term orig_term original_loan_term orig_loan_term original_maturity swap_tenor underlying_tenor",
  ),
  interestOnlyTerm: lengthFromStart(
    "interest_only_term interest_only_period io_period io_term original_interest_only_term original_io_term",
  ),
  amortisationTerm: lengthFromStart(
    "amortisation_term amortization_term amortisation_period amortization_period amort_term original_amortization_term original_amortisation_term",
  ),
  initialFixedTerm: lengthFromStart("initial_fixed_period initial_fixed_rate_period initial_fixed_term"),
  netRate: {
    names:
      "net_rate_pct net_coupon net_interest_rate current_net_interest_rate current_net_rate net_note_rate net_wac pass_through_rate pass_thru_rate pt_rate investor_rate remittance_rate security_coupon",
    standsFor: "servicingFee",
    kind: "rate",
    fits: (cell, _, all) =>
      /\d/.test(String(cell)) &&
      all.some((name) =>
        /^(?!.*(net|through|thru|^pt|investor|remittance|security)).*(rate|coupon|cpn|wac)$/.test(name),
      ),
  },
  payRate: ofLeg("pay", LEG_NAMES.rate, "rate"),
  receiveRate: ofLeg("receive", LEG_NAMES.rate, "rate"),
  payType: ofLeg("pay", LEG_NAMES.type, "word"),
  receiveType: ofLeg("receive", LEG_NAMES.type, "word"),
  paySpread: ofLeg("pay", LEG_NAMES.spread, "rate", 20),
  receiveSpread: ofLeg("receive", LEG_NAMES.spread, "rate", 20),
  payIndex: ofLeg("pay", "index", "text"),
  receiveIndex: ofLeg("receive", "index", "text"),
  payDayCount: ofLeg("pay", "day_count", "word"),
  receiveDayCount: ofLeg("receive", "day_count", "word"),
  /** There is no `payFrequency`, since `pay_frequency` is already a name of the column `frequency`. */
  receiveFrequency: ofLeg("receive", "frequency freq", "word"),
  cpr: {
    names: "cpr_pct prepayment_rate annual_cpr cpr_assumption assumed_cpr",
    kind: "rate",
    standsFor: "prepayment",
  },
  smm: { names: "smm_pct", kind: "rate", standsFor: "prepayment" },
  psa: { names: "psa psa_speed", kind: "rate", unit: "pct", ofPar: true, standsFor: "prepayment" },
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
export type RowStep = (trade: MutableTrade, row: SheetRow) => void;

/** A step for a file, if the file has the columns that it reads. */
export type StepMaker = (table: InputTable<PortfolioKey>, today: string | undefined) => RowStep | undefined;
