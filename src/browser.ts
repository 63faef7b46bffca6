/** The library in a browser or a Web Worker: the functions of Node's that need no files, threads or sockets. */
import type { GpuJsModule } from "../kernels/backends/gpujs.js";
import type { TensorFlow } from "../kernels/backends/tfjs.js";
import { VALUATION_OPTIONS, type RevalueOptions } from "./book/options.js";
import type { RevalueResult } from "./book/value-book.js";
import type { CalibrateResult } from "./commands/calibrate/calibrate.js";
import { CALIBRATE_OPTIONS, type CalibrateOptions } from "./commands/calibrate/options.js";
import type { CashflowsResult } from "./commands/cashflows/cashflows.js";
import { CASHFLOWS_OPTIONS, type CashflowsOptions } from "./commands/cashflows/options.js";
import type { DevicesResult } from "./commands/devices/devices.js";
import { DEVICES_OPTIONS, type DevicesOptions } from "./commands/devices/options.js";
import type { ExposureResult } from "./commands/exposure/exposure.js";
import { EXPOSURE_OPTIONS, type ExposureOptions } from "./commands/exposure/options.js";
import type { FairRateResult } from "./commands/fair-rate/fair-rate.js";
import { FAIR_RATE_OPTIONS, type FairRateOptions } from "./commands/fair-rate/options.js";
import type { FitPrepayment } from "./commands/fit-prepayment/fit-prepayment.js";
import { FIT_PREPAYMENT_OPTIONS, type FitPrepaymentOptions } from "./commands/fit-prepayment/options.js";
import { HEDGE_OPTIONS, type HedgeOptions } from "./commands/hedge/options.js";
import type { Warned } from "./commands/input-warnings.js";
import type { IrrbbResult } from "./commands/irrbb/irrbb.js";
import { IRRBB_OPTIONS, type IrrbbOptions } from "./commands/irrbb/options.js";
import { callOn, type Work } from "./commands/library.js";
import { SIMULATE_OPTIONS, type SimulateOptions } from "./commands/simulate/options.js";
import type { SimulateResult } from "./commands/simulate/simulate.js";
import type { Drivers } from "./engine/drivers.js";
import { LastingRunner } from "./engine/local-runner.js";
import type { Platform } from "./engine/platform.js";
import * as devicesCommand from "./commands/devices/devices.js";
import * as fairRateCommand from "./commands/fair-rate/fair-rate.js";
import * as hedgeCommand from "./commands/hedge/hedge.js";
import * as revalueCommand from "./commands/revalue/revalue.js";
import * as simulateCommand from "./commands/simulate/simulate.js";
import * as exposureCommand from "./commands/exposure/exposure.js";
import * as cashflowsCommand from "./commands/cashflows/cashflows.js";
import { led, type MarketsOr } from "./book/currencies.js";
import * as explainCommand from "./commands/explain/explain.js";
import { EXPLAIN_OPTIONS, type ExplainOptions } from "./commands/explain/options.js";
import * as incomeCommand from "./commands/income/income.js";
import { INCOME_OPTIONS, type IncomeOptions } from "./commands/income/options.js";
import * as irrbbCommand from "./commands/irrbb/irrbb.js";
import * as calibrateCommand from "./commands/calibrate/calibrate.js";
import * as fitCommand from "./commands/fit-prepayment/fit-prepayment.js";

export * from "./portable.js";

export interface Packages {
  /** The module `@tensorflow/tfjs`. */
  readonly tfjs?: object;
  /** The class `GPU` of `gpu.js`. */
  readonly gpujs?: object;
}

let packages: Packages = {};

/** Hands over the packages of the `tfjs` and `gpujs` back ends, so that a page that uses neither loads neither. */
export function provide(more: Packages): void {
  packages = { ...packages, ...more };
}

function provided(name: keyof Packages, what: string): object {
  if (packages[name]) return packages[name];
  throw new Error(`import ${what}, and pass it to provide({ ${name} })`);
}

const drivers: Drivers = {
  mayHaveGpu: () => globalThis.navigator?.gpu !== undefined,
  async adapter() {
    if (!this.mayHaveGpu()) throw new Error("this browser has no WebGPU, or the page is not on HTTPS or localhost");
    const adapter = await navigator.gpu.requestAdapter({ powerPreference: "high-performance" });
    if (!adapter) throw new Error("this browser offers no WebGPU adapter");
    return adapter;
  },
  native: () => Promise.reject(new Error("it needs Node and a C compiler")),
  async tensorFlow() {
    const tf = provided("tfjs", "@tensorflow/tfjs") as TensorFlow;
    await tf.ready();
    return { tf, detail: `TensorFlow.js ${tf.version_core} on ${tf.getBackend()}` };
  },
  async gpuJs() {
    const GPU = provided("gpujs", "GPU from gpu.js") as GpuJsModule["GPU"];
    if (!GPU.isWebGL2Supported) throw new Error("this browser has no WebGL 2");
    const { gpuJsTensors, webGlSession } = await import("../kernels/backends/gpujs.js");
    return { tensors: gpuJsTensors(webGlSession({ GPU }, "webgl2")), detail: "gpu.js in its webgl2 mode" };
  },
};

/** A page values again and again, so its device and compiled kernels last as long as it does. */
const BROWSER: Platform = { drivers, cores: 1, local: new LastingRunner(drivers) };

const call = callOn(BROWSER);

let queue: Promise<unknown> = Promise.resolve();

/** Calls share one device, so they take turns. One that is aborted while it waits is never begun. */
function inTurn<Options, Result>(work: Work<Options, Result>): Work<Options, Result> {
  return (options, platform) => {
    const result = queue.then(() => {
      platform.signal?.throwIfAborted();
      return work(options, platform);
    });
    queue = result.catch(() => undefined);
    return result;
  };
}

/** Values a book, with a standard error on every simulated number. */
export const revalue = (options: MarketsOr<RevalueOptions>): Promise<RevalueResult> =>
  call("revalue", VALUATION_OPTIONS, inTurn(revalueCommand.revalue), led<RevalueOptions>(options));

/** The contract rate at which a loan is worth par. */
export const fairRate = (options: FairRateOptions): Promise<FairRateResult> =>
  call("fairRate", FAIR_RATE_OPTIONS, inTurn(fairRateCommand.fairRate), options);

/** A book's expected flows by bucket of time. */
export const cashflows = (options: MarketsOr<CashflowsOptions>): Promise<CashflowsResult> =>
  call("cashflows", CASHFLOWS_OPTIONS, inTurn(cashflowsCommand.cashflows), led<CashflowsOptions>(options));

/** Economic value and income under the supervisor's shocks, the outlier tests and the repricing gap. */
export const irrbb = (options: MarketsOr<IrrbbOptions>): Promise<IrrbbResult> =>
  call("irrbb", IRRBB_OPTIONS, inTurn(irrbbCommand.irrbb), led<IrrbbOptions>(options));

/** Each netting set's exposure through time, with its CVA and DVA. */
export const exposure = (options: MarketsOr<ExposureOptions>): Promise<ExposureResult> =>
  call("exposure", EXPOSURE_OPTIONS, inTurn(exposureCommand.exposure), led<ExposureOptions>(options));

/** Net interest income by bucket of time, with earnings at risk. */
export const income = (options: MarketsOr<IncomeOptions>): Promise<incomeCommand.IncomeResult> =>
  call("income", INCOME_OPTIONS, inTurn(incomeCommand.income), led<IncomeOptions>(options));

/** Why a book's value changed between two closes. */
export const explain = (options: ExplainOptions): Promise<explainCommand.ExplainResult> =>
  call("explain", EXPLAIN_OPTIONS, inTurn(explainCommand.explain), options);

/** A hedge of the whole book in lots of the instruments of `using`, or else a static hedge of each prepayable loan. */
export const hedge = ((options: HedgeOptions) =>
  call("hedge", HEDGE_OPTIONS, inTurn(hedgeCommand.hedge), led(options))) as hedgeCommand.Hedge;

/** Paths of a model's rate and deflator. */
export const simulate = (options: SimulateOptions): Promise<SimulateResult> =>
  call("simulate", SIMULATE_OPTIONS, simulateCommand.simulate, options);

/** The back ends, and why any cannot run. */
export const devices = (options: DevicesOptions = {}): Promise<DevicesResult & Warned> =>
  call("devices", DEVICES_OPTIONS, devicesCommand.devices, options);

/** Fits a model to swaptions, and gives back each quote. */
export const calibrate = (options: CalibrateOptions): Promise<CalibrateResult> =>
  call("calibrate", CALIBRATE_OPTIONS, calibrateCommand.calibrate, options);

/** Measures prepayment rates, and fits rules to them or tests one on them. */
export const fitPrepayment = ((options: FitPrepaymentOptions) =>
  call("fitPrepayment", FIT_PREPAYMENT_OPTIONS, fitCommand.fitPrepayment, options)) as FitPrepayment;
