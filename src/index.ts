/** The library in Node. Each command of the command line is a function here, with rates as decimals. */
import { VALUATION_OPTIONS, type RevalueOptions } from "./book/options.js";
import type { RevalueResult } from "./book/value-book.js";
import type { BreakevenResult } from "./commands/breakeven/breakeven.js";
import * as breakevenCommand from "./commands/breakeven/breakeven.js";
import { BREAKEVEN_OPTIONS, type BreakevenOptions } from "./commands/breakeven/options.js";
import type { ConvergeResult } from "./commands/converge/converge.js";
import * as convergeCommand from "./commands/converge/converge.js";
import { CONVERGE_OPTIONS, type ConvergeOptions } from "./commands/converge/options.js";
import type { DeltaHedgeResult } from "./commands/delta-hedge/delta-hedge.js";
import * as deltaHedgeCommand from "./commands/delta-hedge/delta-hedge.js";
import { DELTA_HEDGE_OPTIONS, type DeltaHedgeOptions } from "./commands/delta-hedge/options.js";
import type { DevicesResult } from "./commands/devices/devices.js";
import * as devicesCommand from "./commands/devices/devices.js";
import { DEVICES_OPTIONS, type DevicesOptions } from "./commands/devices/options.js";
import type { ExposureResult } from "./commands/exposure/exposure.js";
import * as exposureCommand from "./commands/exposure/exposure.js";
import { EXPOSURE_OPTIONS, type ExposureOptions } from "./commands/exposure/options.js";
import type { FairRateResult } from "./commands/fair-rate/fair-rate.js";
import * as fairRateCommand from "./commands/fair-rate/fair-rate.js";
import { FAIR_RATE_OPTIONS, type FairRateOptions } from "./commands/fair-rate/options.js";
import * as hedgeCommand from "./commands/hedge/hedge.js";
import { HEDGE_OPTIONS, type HedgeOptions } from "./commands/hedge/options.js";
import * as revalueCommand from "./commands/revalue/revalue.js";
import { SIMULATE_OPTIONS, type SimulateOptions } from "./commands/simulate/options.js";
import type { SimulateResult } from "./commands/simulate/simulate.js";
import * as simulateCommand from "./commands/simulate/simulate.js";
import { WORKER_OPTIONS, type WorkerOptions } from "./commands/worker/options.js";
import type { RunningWorker } from "./commands/worker/worker.js";
import * as workerCommand from "./commands/worker/worker.js";
import type { Timed } from "./engine/timing.js";
import { NODE } from "./node/platform.js";
import { EXPERIMENT_OPTIONS, type ExperimentOptions } from "./research/experiment.js";
import * as experimentCommand from "./research/experiment.js";
import type { CashflowsResult } from "./commands/cashflows/cashflows.js";
import * as cashflowsCommand from "./commands/cashflows/cashflows.js";
import { CASHFLOWS_OPTIONS, type CashflowsOptions } from "./commands/cashflows/options.js";
import type { IrrbbResult } from "./commands/irrbb/irrbb.js";
import { led, type MarketsOr } from "./book/currencies.js";
import * as explainCommand from "./commands/explain/explain.js";
import { EXPLAIN_OPTIONS, type ExplainOptions } from "./commands/explain/options.js";
import * as incomeCommand from "./commands/income/income.js";
import { INCOME_OPTIONS, type IncomeOptions } from "./commands/income/options.js";
import * as irrbbCommand from "./commands/irrbb/irrbb.js";
import { IRRBB_OPTIONS, type IrrbbOptions } from "./commands/irrbb/options.js";
import * as calibrateCommand from "./commands/calibrate/calibrate.js";
import type { CalibrateResult } from "./commands/calibrate/calibrate.js";
import { CALIBRATE_OPTIONS, type CalibrateOptions } from "./commands/calibrate/options.js";
import * as fitCommand from "./commands/fit-prepayment/fit-prepayment.node.js";
import type { FitPrepayment } from "./commands/fit-prepayment/fit-prepayment.js";
import { FIT_PREPAYMENT_OPTIONS, type FitPrepaymentOptions } from "./commands/fit-prepayment/options.js";
import type { Warned } from "./commands/input-warnings.js";
import { callOn } from "./commands/library.js";
import { apart } from "./commands/apart.node.js";
import * as initCommand from "./commands/init/init.node.js";
import type { InitResult } from "./commands/init/init.node.js";
import { INIT_OPTIONS, type InitOptions } from "./commands/init/options.js";
import * as inspectCommand from "./commands/inspect/inspect.node.js";
import type { InspectResult } from "./commands/inspect/inspect.node.js";
import { INSPECT_OPTIONS, type InspectOptions } from "./commands/inspect/options.node.js";

export type { Float } from "../kernels/values.js";
export type { BreakevenResult } from "./commands/breakeven/breakeven.js";
export type { BreakevenOptions } from "./commands/breakeven/options.js";
export type { ConvergeResult } from "./commands/converge/converge.js";
export type { ConvergeOptions } from "./commands/converge/options.js";
export type { DeltaHedgeResult } from "./commands/delta-hedge/delta-hedge.js";
export type { DeltaHedgeOptions } from "./commands/delta-hedge/options.js";
export type { InitResult } from "./commands/init/init.node.js";
export { type InitOptions } from "./commands/init/options.js";
export type { InspectResult } from "./commands/inspect/inspect.node.js";
export type { InspectOptions } from "./commands/inspect/options.node.js";
export { report, type ReportOptions } from "./commands/report.js";
export type { WorkerOptions } from "./commands/worker/options.js";
export type { RunningWorker, WorkerResult } from "./commands/worker/worker.js";
export type { LoanRecords } from "./contracts/loan-records.js";
export type { ReadOptions } from "./io/read-options.js";
export type { PortfolioFile } from "./io/readers/book.js";
export {
  readBins,
  readCapVols,
  readCurve,
  readFixings,
  readHistory,
  readNettingSets,
  readPortfolio,
  readScenarios,
  readVols,
  streamLoans,
  streamPortfolio,
} from "./io/readers/library.js";
export * from "./portable.js";
export type { ExperimentOptions } from "./research/experiment.js";

const call = callOn(NODE);

/** Values a book, with a standard error on every simulated number. */
export const revalue = (options: MarketsOr<RevalueOptions>): Promise<RevalueResult> =>
  call("revalue", VALUATION_OPTIONS, revalueCommand.revalue, led<RevalueOptions>(options));

/** The contract rate at which a loan is worth par. */
export const fairRate = (options: FairRateOptions): Promise<FairRateResult> =>
  call("fairRate", FAIR_RATE_OPTIONS, apart("fairRate", fairRateCommand.fairRate), options);

/** A book's expected flows by bucket of time. */
export const cashflows = (options: MarketsOr<CashflowsOptions>): Promise<CashflowsResult> =>
  call("cashflows", CASHFLOWS_OPTIONS, cashflowsCommand.cashflows, led<CashflowsOptions>(options));

/** Economic value and income under the supervisor's shocks, the outlier tests and the repricing gap. */
export const irrbb = (options: MarketsOr<IrrbbOptions>): Promise<IrrbbResult> =>
  call("irrbb", IRRBB_OPTIONS, irrbbCommand.irrbb, led<IrrbbOptions>(options));

/** Each netting set's exposure through time, with its CVA and DVA. */
export const exposure = (options: MarketsOr<ExposureOptions>): Promise<ExposureResult> =>
  call("exposure", EXPOSURE_OPTIONS, apart("exposure", exposureCommand.exposure), led<ExposureOptions>(options));

/** Net interest income by bucket of time, with earnings at risk. */
export const income = (options: MarketsOr<IncomeOptions>): Promise<incomeCommand.IncomeResult> =>
  call("income", INCOME_OPTIONS, incomeCommand.income, led<IncomeOptions>(options));

/** Why a book's value changed between two closes. */
export const explain = (options: ExplainOptions): Promise<explainCommand.ExplainResult> =>
  call("explain", EXPLAIN_OPTIONS, explainCommand.explain, options);

/** A hedge of the whole book in lots of the instruments of `using`, or else a static hedge of each prepayable loan. */
export const hedge = ((options: HedgeOptions) =>
  call("hedge", HEDGE_OPTIONS, hedgeCommand.hedge, led(options))) as hedgeCommand.Hedge;

/** Paths of a model's rate and deflator. */
export const simulate = (options: SimulateOptions): Promise<SimulateResult> =>
  call("simulate", SIMULATE_OPTIONS, simulateCommand.simulate, options);

/** Starts a worker for `revalue`'s `cluster`. It runs until it is closed. */
export const worker = (options: WorkerOptions): Promise<RunningWorker & Warned> =>
  call("worker", WORKER_OPTIONS, workerCommand.worker, options);

/** The back ends, and why any cannot run. */
export const devices = (options: DevicesOptions = {}): Promise<DevicesResult & Warned> =>
  call("devices", DEVICES_OPTIONS, devicesCommand.devices, options);

/** Co-terminal smiles implied from a history of curves. */
export const breakeven = (options: BreakevenOptions): Promise<BreakevenResult> =>
  call("breakeven", BREAKEVEN_OPTIONS, apart("breakeven", breakevenCommand.breakeven), options);

/** The distribution of a delta hedge's profit. */
export const deltaHedge = (options: DeltaHedgeOptions = {}): Promise<DeltaHedgeResult & Warned> =>
  call("deltaHedge", DELTA_HEDGE_OPTIONS, deltaHedgeCommand.deltaHedge, options);

/** Error and time against paths, steps, basis, sampler, control variates and back end. */
export const converge = (options: ConvergeOptions): Promise<ConvergeResult> =>
  call("converge", CONVERGE_OPTIONS, convergeCommand.converge, options);

/** Values one trade's rights with a payoff, a basis or a model step of your own. */
export const experiment = (
  options: ExperimentOptions,
): Promise<Awaited<ReturnType<typeof experimentCommand.experiment>> & Timed> =>
  call("experiment", EXPERIMENT_OPTIONS, experimentCommand.experiment, options);

/** Fits a model to swaptions, and gives back each quote. */
export const calibrate = (options: CalibrateOptions): Promise<CalibrateResult> =>
  call("calibrate", CALIBRATE_OPTIONS, apart("calibrate", calibrateCommand.calibrate), options);

/** Measures prepayment rates, and fits rules to them or tests one on them. */
export const fitPrepayment = ((options: FitPrepaymentOptions) =>
  call("fitPrepayment", FIT_PREPAYMENT_OPTIONS, fitCommand.fitPrepayment, options)) as FitPrepayment;

/** How a file would be read: its columns, the rows left out, its totals, and a config and look-up tables to fill in. */
export const inspect = (options: InspectOptions): Promise<InspectResult> =>
  call("inspect", INSPECT_OPTIONS, inspectCommand.inspect, options);

/** Writes input files that run as they are. If any of them exists, it writes none. */
export const init = (options: InitOptions = {}): Promise<InitResult & Warned> =>
  call("init", INIT_OPTIONS, initCommand.init, options);
