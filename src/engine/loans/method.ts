/** What a way of valuing many loans at once must give. All is per unit of notional. */
import type { Trade } from "../../contracts/trade.js";
import type { DatedLoan } from "../../methods/montecarlo/loans/calendar.js";
import type { DebtFlows } from "../flows/debt.js";
import type { View } from "./view.js";

export interface Loan extends DatedLoan {
  readonly trade: Trade;
}

/** A value's derivatives by the logarithms of discount factors. Those that are left out are 0. */
export interface Slopes {
  /** At each period's payment. */
  readonly paid: number[];
  /** At each period's start and at the last one's end: on the discount curve, and on the projection curve. */
  readonly bounds?: number[];
  readonly projected?: number[];
  /** The derivatives by the cube's volatility, at some points. */
  readonly vols?: readonly { expiry: number; tenor: number; slope: number }[];
  /** What recalibrating the model adds to the parallel delta. */
  readonly refit?: number;
}

/** What is wanted beside the loans' values. */
export interface LoanRequest {
  readonly flows?: boolean;
  readonly slopes?: boolean;
}

/** One loan's expectations under one market. */
export interface Expected {
  readonly value: number;
  readonly flows?: DebtFlows;
  readonly slopes?: Slopes;
}

export type LoanMethod = (loans: readonly Loan[], view: View, wanted: LoanRequest) => Promise<Expected[]>;
