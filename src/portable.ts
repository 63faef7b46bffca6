/** What the library exports alike in Node and in a browser. */
export { calibrate, type CalibrateOptions, type CalibrateResult } from "./commands/calibrate.js";
export { curve, type CurveResult } from "./commands/curve.js";
export type { DevicesOptions, DevicesResult } from "./commands/devices.js";
export type { FairRateOptions, FairRateResult } from "./commands/fair-rate.js";
export { fitPrepayment, type FitPrepaymentOptions, type FitPrepaymentResult } from "./commands/fit-prepayment.js";
export type { HedgeOptions, HedgeResult } from "./commands/hedge.js";
export type { TradeResult } from "./commands/revalue-results.js";
export type { RevalueOptions, RevalueResult } from "./commands/revalue.js";
export type { SimulateOptions, SimulateResult } from "./commands/simulate.js";
export { syntheticLoans, type SyntheticLoansOptions } from "./commands/synthetic-loans.js";
export type { Trade } from "./contracts/trade.js";
export { InputError } from "./errors.js";
export { bachelierPrice, bachelierVol, blackPrice, blackVol } from "./market/option-formulas.js";
export type { CapVolQuote, CurveQuote, MarketData, VolQuote } from "./market/types.js";
