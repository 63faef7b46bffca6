/** What the library exports alike in Node and in a browser. */
export { calibrate, type CalibrateOptions, type CalibrateResult } from "./commands/calibrate/calibrate.js";
export { curve, type CurveResult } from "./commands/curve/curve.js";
export type { DevicesOptions, DevicesResult } from "./commands/devices/devices.js";
export type { FairRateOptions, FairRateResult } from "./commands/fair-rate/fair-rate.js";
export {
  fitPrepayment,
  type FitPrepaymentOptions,
  type FitPrepaymentResult,
} from "./commands/fit-prepayment/fit-prepayment.js";
export type { HedgeOptions, HedgeResult } from "./commands/hedge/hedge.js";
export type { TradeResult } from "./book/figures.js";
export type { RevalueOptions, RevalueResult } from "./book/value-book.js";
export type { SimulateOptions, SimulateResult } from "./commands/simulate/simulate.js";
export { syntheticLoans, type SyntheticLoansOptions } from "./commands/synthetic-loans/synthetic-loans.js";
export type { Trade } from "./contracts/trade.js";
export { InputError } from "./errors.js";
export { bachelierPrice, bachelierVol, blackPrice, blackVol } from "./market/vols/option-formulas.js";
export type { CapVolQuote, CurveQuote, MarketData, VolQuote } from "./market/types.js";
