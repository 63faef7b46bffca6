/** The library in Node. Each command of the command line is a function here, with rates as decimals. */
import type { RevalueOptions } from "./book/options.js";
import type { RevalueResult } from "./book/value-book.js";
import type { BreakevenResult } from "./commands/breakeven/breakeven.js";
import * as breakevenCommand from "./commands/breakeven/breakeven.js";
import type { BreakevenOptions } from "./commands/breakeven/options.js";
import type { ConvergeResult } from "./commands/converge/converge.js";
import * as convergeCommand from "./commands/converge/converge.js";
import type { ConvergeOptions } from "./commands/converge/options.js";
import type { DeltaHedgeResult } from "./commands/delta-hedge/delta-hedge.js";
import * as deltaHedgeCommand from "./commands/delta-hedge/delta-hedge.js";
import type { DeltaHedgeOptions } from "./commands/delta-hedge/options.js";
import type { DevicesResult } from "./commands/devices/devices.js";
import * as devicesCommand from "./commands/devices/devices.js";
import type { DevicesOptions } from "./commands/devices/options.js";
import type { ExposureResult } from "./commands/exposure/exposure.js";
import * as exposureCommand from "./commands/exposure/exposure.js";
import type { ExposureOptions } from "./commands/exposure/options.js";
import type { FairRateResult } from "./commands/fair-rate/fair-rate.js";
import * as fairRateCommand from "./commands/fair-rate/fair-rate.js";
import type { FairRateOptions } from "./commands/fair-rate/options.js";
import type { HedgeResult } from "./commands/hedge/hedge.js";
import * as hedgeCommand from "./commands/hedge/hedge.js";
import type { HedgeOptions } from "./commands/hedge/options.js";
import * as revalueCommand from "./commands/revalue/revalue.js";
import type { SimulateOptions } from "./commands/simulate/options.js";
import type { SimulateResult } from "./commands/simulate/simulate.js";
import * as simulateCommand from "./commands/simulate/simulate.js";
import type { WorkerOptions } from "./commands/worker/options.js";
import type { RunningWorker } from "./commands/worker/worker.js";
import * as workerCommand from "./commands/worker/worker.js";
import { NODE } from "./node/platform.js";
import type { ExperimentOptions } from "./research/experiment.js";
import * as experimentCommand from "./research/experiment.js";
import type { CashflowsResult } from "./commands/cashflows/cashflows.js";
import * as cashflowsCommand from "./commands/cashflows/cashflows.js";
import type { CashflowsOptions } from "./commands/cashflows/options.js";
import type { IrrbbResult } from "./commands/irrbb/irrbb.js";
import * as irrbbCommand from "./commands/irrbb/irrbb.js";
import type { IrrbbOptions } from "./commands/irrbb/options.js";

export type { Float } from "../kernels/values.js";
export type { BreakevenResult } from "./commands/breakeven/breakeven.js";
export type { BreakevenOptions } from "./commands/breakeven/options.js";
export type { ConvergeResult } from "./commands/converge/converge.js";
export type { ConvergeOptions } from "./commands/converge/options.js";
export type { DeltaHedgeResult } from "./commands/delta-hedge/delta-hedge.js";
export type { DeltaHedgeOptions } from "./commands/delta-hedge/options.js";
export { init, type InitResult } from "./commands/init/init.node.js";
export { type InitOptions } from "./commands/init/options.js";
export { report, type ReportOptions } from "./commands/report.js";
export type { WorkerOptions } from "./commands/worker/options.js";
export type { RunningWorker, WorkerResult } from "./commands/worker/worker.js";
export type { LoanRecords } from "./contracts/loan-records.js";
export type { ReadOptions } from "./io/read-options.js";
export { readBins } from "./io/readers/bins.js";
export { readCurve } from "./io/readers/curve.js";
export { readFixings } from "./io/readers/fixings.js";
export { readHistory } from "./io/readers/history.js";
export { streamLoans } from "./io/readers/loans.js";
export { readNettingSets } from "./io/readers/netting-sets.js";
export { readPortfolio, streamPortfolio } from "./io/readers/portfolio.js";
export { readScenarios } from "./io/readers/scenarios.js";
export { readCapVols, readVols } from "./io/readers/vols.js";
export * from "./portable.js";
export type { ExperimentOptions } from "./research/experiment.js";

/** Values a book, with a standard error on every simulated number. */
export const revalue = (options: RevalueOptions): Promise<RevalueResult> => revalueCommand.revalue(options, NODE);

/** The contract rate at which a loan is worth par. */
export const fairRate = (options: FairRateOptions): Promise<FairRateResult> => fairRateCommand.fairRate(options, NODE);

/** A book's expected flows by bucket of time. */
export const cashflows = (options: CashflowsOptions): Promise<CashflowsResult> =>
  cashflowsCommand.cashflows(options, NODE);

/** Economic value and income under the supervisor's shocks, the outlier tests and the repricing gap. */
export const irrbb = (options: IrrbbOptions): Promise<IrrbbResult> => irrbbCommand.irrbb(options, NODE);

/** Each netting set's exposure through time, with its CVA and DVA. */
export const exposure = (options: ExposureOptions): Promise<ExposureResult> => exposureCommand.exposure(options, NODE);

/** A static hedge of swaps and swaptions for prepayable loans, tested on fresh paths. */
export const hedge = (options: HedgeOptions): Promise<HedgeResult> => hedgeCommand.hedge(options, NODE);

/** Paths of a model's rate and deflator. */
export const simulate = (options: SimulateOptions): Promise<SimulateResult> => simulateCommand.simulate(options, NODE);

/** Starts a worker for `revalue`'s `cluster`. It runs until it is closed. */
export const worker = (options: WorkerOptions): Promise<RunningWorker> => workerCommand.worker(options, NODE);

/** The back ends, and why any cannot run. */
export const devices = (options: DevicesOptions = {}): Promise<DevicesResult> => devicesCommand.devices(options, NODE);

/** Co-terminal smiles implied from a history of curves. */
export const breakeven = (options: BreakevenOptions): Promise<BreakevenResult> =>
  breakevenCommand.breakeven(options, NODE);

/** The distribution of a delta hedge's profit. */
export const deltaHedge = (options: DeltaHedgeOptions = {}): Promise<DeltaHedgeResult> =>
  deltaHedgeCommand.deltaHedge(options, NODE);

/** Error and time against paths, steps, basis, sampler, control variates and back end. */
export const converge = (options: ConvergeOptions): Promise<ConvergeResult> => convergeCommand.converge(options, NODE);

/** Values one trade's rights with a payoff, a basis or a model step of your own. */
export const experiment = (options: ExperimentOptions): ReturnType<typeof experimentCommand.experiment> =>
  experimentCommand.experiment(options, NODE);
