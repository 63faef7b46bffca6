/** What a worker is asked and what it answers. All of it is plain data, so that it can cross threads and machines. */
import type { Sampler } from "../../kernels/random/normals.js";
import type { Assumptions } from "../contracts/assumptions.js";
import type { Trade } from "../contracts/trade.js";
import type { Problem } from "../errors.js";
import type { MarketData, MarketShift, RateFloor } from "../market/types.js";
import type { Estimate } from "../methods/montecarlo/estimate.js";
import type { ModelParameters } from "../models/definition.js";
import type { Yields } from "../prepayment/yields.js";
import type { ModelName } from "./models.js";
import type { FlowRequest, GroupFlows } from "./flows/table.js";

export const METHODS = ["mc", "pde", "lattice", "lp", "analytic"] as const;
/** The back ends that compile a kernel for a GPU, in the order in which `auto` tries them. */
export const GPU_BACKENDS = ["cuda", "webgpu"] as const;
export type GpuBackend = (typeof GPU_BACKENDS)[number];
export const isGpuBackend = (backend: string): backend is GpuBackend => GPU_BACKENDS.includes(backend as GpuBackend);

export const BACKENDS = ["webgpu", "native", "wasm", "tfjs", "gpujs", "reference", "cuda"] as const;

export type Method = (typeof METHODS)[number];
export type BackendName = (typeof BACKENDS)[number];

export interface ModelSpec extends ModelParameters {
  readonly name: ModelName;
}

/** The mean reversion for Hull-White's formulas, where they approximate a model. A lattice has none. */
export const gaussianReversion = ({ lattice, meanReversion }: ModelSpec): number => (lattice ? 0 : meanReversion);

export interface Settings {
  /** Left out, each trade takes its closed form if it has one, and Monte Carlo if that can value it. */
  readonly method?: Method;
  readonly backend: BackendName;
  readonly paths: number;
  /** The number of paths for a loan on shared paths, in place of `paths`. */
  readonly loanPaths?: number;
  readonly seed: number;
  readonly sampler: Sampler;
  readonly degree: number;
  readonly controlVariates: boolean;
  /** Left out, every Greek is bumped. If set, each measure that `isFirstOrder` comes by adjoint where there is one. */
  readonly greeksBy?: "adjoint";
}

/** What a move changes beside the market. */
export interface Stress extends Assumptions {
  readonly floor?: RateFloor;
  /** Multiplies the volatility under explicit options: all but a borrower's prepayment. */
  readonly volatility?: number;
}

/** A change of the market under which every trade is valued again. */
export interface Move {
  /** Adds `size` to these quotes of the curve and of the discount curve. */
  readonly quotes?: {
    readonly size: number;
    readonly curve: readonly number[];
    readonly discountCurve: readonly number[];
  };
  /** Adds `size` to the whole smile of one point of the cube. */
  readonly vol?: { readonly size: number; readonly expiry: string; readonly tenor: string };
  /** Its volatility shifts move `sigma` too, by their mean. */
  readonly shift?: MarketShift;
  readonly stress?: Stress;
  /** Added to the model's. */
  readonly meanReversion?: number;
  /** Exercise and step rules are softened, so that differences between such moves are steady. */
  readonly smooth?: boolean;
  /** Takes this many times the paths. It must be the same in the moves that `ruleOf` and `from` name. */
  readonly pathFactor?: number;
  /** Keeps the exercise rule of this earlier move, in place of fitting its own. */
  readonly ruleOf?: number;
  /**
   * The earlier move that this one starts from. A trade that this move cannot affect keeps its value under that one.
   */
  readonly from?: number;
}

/** A figure to report: Σ weight · (value under a move). */
export type Measure = readonly (readonly [move: number, weight: number])[];

/** Whether a measure is a central difference, ½ (up − down), under a fixed exercise rule. An adjoint can give those. */
export const isFirstOrder = ({ moves }: Pick<Job, "moves">, terms: Measure): boolean =>
  terms.length === 2 && terms.every(([move], i) => moves[move].ruleOf !== undefined && terms[i][1] === 0.5 - i);

export interface Job {
  readonly market: MarketData;
  readonly model: ModelSpec;
  readonly settings: Settings;
  /** The first is no move at all. */
  readonly moves: readonly Move[];
  readonly measures: readonly Measure[];
  readonly upperBound?: boolean;
  /** Mortgages get an average life, as pass-throughs always do. */
  readonly averageLife?: boolean;
  /** Paths are added until each trade's standard error, per unit of notional, is below this. */
  readonly tolerance?: number;
  readonly flows?: FlowRequest;
}

export interface Task {
  /** Checked already. */
  readonly trades: readonly Trade[];
  /** Where a trade's paths are split over several tasks: the first group of paths to run, and one past the last. */
  readonly groups?: readonly [number, number];
}

/** One trade's results, per unit of notional. */
export interface Valued {
  readonly value: Estimate;
  /** By the job's measures; null where no move could touch the trade. */
  readonly measures: readonly (Estimate | null)[];
  readonly method: Method;
  /** Set where the job asks for adjoints, and this trade has none. */
  readonly bumped?: true;
  /** 0 if none were needed. */
  readonly paths: number;
  /** The value of the scheduled flows without the option, and the sign with which the option adds to it. */
  readonly scheduled: number;
  readonly position: number;
  readonly accrued?: number;
  readonly matured?: true;
  /** The calibration's largest miss, in normal volatility. */
  readonly miss?: number;
  /** The calibration's largest miss in value: a swaption's price error, times its notional in the trade's right. */
  readonly missValue?: number;
  /** The most by which optimal exercise can beat the rule that was used. */
  readonly gap?: Estimate;
  /** What the right is worth to the borrower, where a servicer makes that differ from what it costs the holder. */
  readonly owned?: Estimate;
  /** The spread, on top of the trade's own, at which it is worth its price. */
  readonly oas?: { readonly value: number; readonly standardError: number };
  /** Its value at that spread, around which its measures are taken. */
  readonly atMarket?: number;
  readonly yields?: Yields;
  /** Its average life, in years. */
  readonly life?: { readonly value: number; readonly standardError: number };
  /** The flows of its whole task, in money. They are too large to keep by trade, so the task's first carries them. */
  readonly flows?: readonly GroupFlows[];
}

/** The figures that add over trades. */
export type Estimates = Pick<Valued, "value" | "measures">;

/** Either a result for every trade of the task, in order, or why some cannot be valued. */
export interface Outcome {
  readonly valued: readonly Valued[];
  readonly problems: readonly Problem[];
}

/** Somewhere that tasks run: this thread, a pool of threads, or a cluster. */
export interface Runner {
  /** How many tasks are worth having under way at once. */
  readonly lanes: number;
  /** The back end that its tasks run on, where that need not be the job's. It decides their size. */
  readonly backend?: BackendName;
  run(job: Job, task: Task): Promise<Outcome>;
  close(): Promise<void>;
}
