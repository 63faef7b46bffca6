/** What the library exports alike in Node and in a browser. */
import * as curveCommand from "./commands/curve/curve.js";
import { CURVE_OPTIONS, type CurveOptions, type CurveResult } from "./commands/curve/curve.js";
import { callNow } from "./commands/library.js";
import { SYNTHETIC_OPTIONS, type SyntheticLoansOptions } from "./commands/synthetic-loans/options.js";
import * as syntheticCommand from "./commands/synthetic-loans/synthetic-loans.js";
import type { LoanRecords } from "./contracts/loan-records.js";
import { carrying, type WithWarnings } from "./options/carried-warnings.js";

export type { TradeResult } from "./book/figures.js";
export type { RevalueOptions } from "./book/options.js";
export type { RevalueResult } from "./book/value-book.js";
export type { CalibrateResult } from "./commands/calibrate/calibrate.js";
export { type CalibrateOptions } from "./commands/calibrate/options.js";
export type { CurveResult } from "./commands/curve/curve.js";
export type { DevicesResult } from "./commands/devices/devices.js";
export type { DevicesOptions } from "./commands/devices/options.js";
export type { FairRateResult } from "./commands/fair-rate/fair-rate.js";
export type { FairRateOptions } from "./commands/fair-rate/options.js";
export type { FitPrepaymentResult, RuleTestResult } from "./commands/fit-prepayment/result.js";
export { type FitPrepaymentOptions } from "./commands/fit-prepayment/options.js";
export type { ExplainResult } from "./commands/explain/explain.js";
export type { ExplainOptions } from "./commands/explain/options.js";
export type { IncomeResult } from "./commands/income/income.js";
export type { IncomeOptions } from "./commands/income/options.js";
export type { BookHedgeResult, HedgeResult } from "./commands/hedge/hedge.js";
export type { BookHedgeOptions, HedgeOptions } from "./commands/hedge/options.js";
export type { SimulateOptions } from "./commands/simulate/options.js";
export type { SimulateResult } from "./commands/simulate/simulate.js";
export { type SyntheticLoansOptions } from "./commands/synthetic-loans/options.js";
export type { Trade } from "./contracts/trade.js";
export { InputError } from "./errors.js";
export type { CapVolQuote, CurveQuote, Fixing, MarketData, VolQuote } from "./market/types.js";
export { bachelierPrice, bachelierVol, blackPrice, blackVol } from "./market/vols/option-formulas.js";
export type { ExposureResult } from "./commands/exposure/exposure.js";
export type { ExposureOptions } from "./commands/exposure/options.js";
export type { CashflowsResult } from "./commands/cashflows/cashflows.js";
export type { CashflowsOptions } from "./commands/cashflows/options.js";
export type { IrrbbResult } from "./commands/irrbb/irrbb.js";
export type { IrrbbOptions } from "./commands/irrbb/options.js";

/** Builds the curve, and gives it at each quote in order of time. */
export const curve = (options: CurveOptions): CurveResult =>
  callNow("curve", CURVE_OPTIONS, curveCommand.curve, options);

/** Made-up loan-by-month records, in chunks, for trying `fitPrepayment` on a known answer. */
export function syntheticLoans(options: SyntheticLoansOptions = {}): WithWarnings<Iterable<LoanRecords>> {
  const make = (given: SyntheticLoansOptions): { records: Iterable<LoanRecords> } => ({
    records: syntheticCommand.syntheticLoans(given),
  });
  const { records, warnings } = callNow("syntheticLoans", SYNTHETIC_OPTIONS, make, options);
  return carrying(records, warnings);
}
