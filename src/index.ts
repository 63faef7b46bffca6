/** The library in Node. Each command of the command line is a function here, with rates as decimals. */
import * as breakevenCommand from "./commands/breakeven/breakeven.js";
import * as convergeCommand from "./commands/converge/converge.js";
import * as deltaHedgeCommand from "./commands/delta-hedge/delta-hedge.js";
import * as experimentCommand from "./research/experiment.js";
import * as devicesCommand from "./commands/devices/devices.js";
import * as fairRateCommand from "./commands/fair-rate/fair-rate.js";
import * as hedgeCommand from "./commands/hedge/hedge.js";
import * as revalueCommand from "./book/value-book.js";
import * as simulateCommand from "./commands/simulate/simulate.js";
import * as workerCommand from "./commands/worker/worker.js";
import { NODE } from "./node/platform.js";
import type { ReportOptions } from "./present/page/page.js";

export type { Float } from "../kernels/values.js";
export { init, type InitOptions, type InitResult } from "./commands/init/init.node.js";
export type { BreakevenOptions, BreakevenResult } from "./commands/breakeven/breakeven.js";
export type { ConvergeOptions, ConvergeResult } from "./commands/converge/converge.js";
export type { DeltaHedgeOptions, DeltaHedgeResult } from "./commands/delta-hedge/delta-hedge.js";
export type { ExperimentOptions } from "./research/experiment.js";
export type { RunningWorker, WorkerOptions, WorkerResult } from "./commands/worker/worker.js";
export type { LoanRecords } from "./contracts/loan-records.js";
export { readBins } from "./io/readers/bins.js";
export { readCurve } from "./io/readers/curve.js";
export { readHistory } from "./io/readers/history.js";
export { streamLoans } from "./io/readers/loans.js";
export type { ReadOptions } from "./io/read-options.js";
export { readPortfolio, streamPortfolio } from "./io/readers/portfolio.js";
export { readScenarios } from "./io/readers/scenarios.js";
export { readCapVols, readVols } from "./io/readers/vols.js";
export type { ReportOptions } from "./present/page/page.js";
export * from "./portable.js";

/** Values a book, with a standard error on every simulated number. */
export const revalue = (options: revalueCommand.RevalueOptions): Promise<revalueCommand.RevalueResult> =>
  revalueCommand.revalue(options, NODE);

/** The contract rate at which a loan is worth par. */
export const fairRate = (options: fairRateCommand.FairRateOptions): Promise<fairRateCommand.FairRateResult> =>
  fairRateCommand.fairRate(options, NODE);

/** A static hedge of swaps and swaptions for prepayable loans, tested on fresh paths. */
export const hedge = (options: hedgeCommand.HedgeOptions): Promise<hedgeCommand.HedgeResult> =>
  hedgeCommand.hedge(options, NODE);

/** Paths of a model's rate and deflator. */
export const simulate = (options: simulateCommand.SimulateOptions): Promise<simulateCommand.SimulateResult> =>
  simulateCommand.simulate(options, NODE);

/** Starts a worker for `revalue`'s `cluster`. It runs until it is closed. */
export const worker = (options: workerCommand.WorkerOptions): Promise<workerCommand.RunningWorker> =>
  workerCommand.worker(options, NODE);

/** The back ends, and why any cannot run. */
export const devices = (options: devicesCommand.DevicesOptions = {}): Promise<devicesCommand.DevicesResult> =>
  devicesCommand.devices(options, NODE);

/** Co-terminal smiles implied from a history of curves. */
export const breakeven = (options: breakevenCommand.BreakevenOptions): Promise<breakevenCommand.BreakevenResult> =>
  breakevenCommand.breakeven(options, NODE);

/** The distribution of a delta hedge's profit. */
export const deltaHedge = (
  options: deltaHedgeCommand.DeltaHedgeOptions = {},
): Promise<deltaHedgeCommand.DeltaHedgeResult> => deltaHedgeCommand.deltaHedge(options, NODE);

/** Error and time against paths, steps, basis, sampler, control variates and back end. */
export const converge = (options: convergeCommand.ConvergeOptions): Promise<convergeCommand.ConvergeResult> =>
  convergeCommand.converge(options, NODE);

/** Values one trade's rights with a payoff, a basis or a model step of your own. */
export const experiment = (
  options: experimentCommand.ExperimentOptions,
): ReturnType<typeof experimentCommand.experiment> => experimentCommand.experiment(options, NODE);

/** A command's result as one self-contained HTML page. The plotting packages load at the first call. */
export const report = async (options: ReportOptions): Promise<string> =>
  (await import("./present/page/page.js")).report(options);
