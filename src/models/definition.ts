/** The interface that each model gives to the table of models. */
import type { Option } from "../contracts/linear/form.js";
import { InputError } from "../errors.js";
import type { Curve } from "../market/types.js";
import type { Declarations } from "../options/declare.js";
import type { FittedQuote } from "./hull-white/calibrate.js";
import { HullWhite } from "./hull-white/model.js";
import type { LocalVolDiffusion } from "./local-vol/calibrate.js";
import type { Miss } from "./misses.js";
import type { PathModel, QuoteFit, Repair } from "./model.js";
import { smileFor, type MarketCalibration, type OptionInMarket, type Smile } from "./swaptions.js";
import type { WalkModel } from "./walk/model.js";

export interface ModelParameters extends MarketCalibration {
  readonly name: string;
  readonly meanReversion: number;
  /** A constant normal volatility, in place of a calibration. */
  readonly sigma?: number;
  /** Multiplies the number of time steps, in a model whose step is not exact. */
  readonly stepFactor?: number;
  /** For `cir++`, whose `sigma` multiplies √x: the mean that x reverts to, and its start. */
  readonly cirMean?: number;
  readonly cirStart?: number;
  /** For `g2++`. `volRatio` is its second volatility over `sigma`. */
  readonly meanReversion2?: number;
  readonly volRatio?: number;
  readonly correlation?: number;
  /** For `swap-stock`: `frozen` if left out. */
  readonly annuity?: "frozen" | "moving";
  /** For `bdt` and `ho-lee`, whose one volatility function serves the whole book. */
  readonly lattice?: WalkModel;
  /**
   * Set if `lattice` was calibrated: to the swaptions that end within this many years. A market move then refits it.
   */
  readonly latticeYears?: number;
}

/** What a model is fitted for. `curve` discounts the option, spread included. */
export interface PricingContext extends OptionInMarket {
  readonly curve: Curve;
  readonly spec: ModelParameters;
  /** Every date that paths stop at, where that is more than the option's rights. */
  readonly stops?: readonly number[];
  /** Whether the value depends on a smile beyond its quoted strikes. */
  readonly wings?: boolean;
}

export interface Calibration {
  readonly parameters: Readonly<Record<string, unknown>>;
  readonly fit: readonly QuoteFit[];
  /** From a smile model: the quotes that it moved, and why. */
  readonly repairs?: readonly Repair[];
}

/**
 * A model fitted to one option. It can value that option with other amounts too. Of `paths`, `lattice`, `pde` and
 * `europeans`, it has only those that the model supports.
 */
export interface CalibratedModel {
  /** The furthest that it lies from a quote that it was fitted to, where that matters. */
  readonly miss?: Miss;
  /** What Hull-White was fitted to, for its adjoint. */
  readonly quotes?: readonly FittedQuote[];
  readonly paths?: PathModel;
  readonly lattice?: HullWhite | WalkModel;
  readonly pde?: HullWhite | LocalVolDiffusion;
  /** Each right's value as a European option. */
  europeans?(option: Option): number[];
  describe(): Calibration;
}

/** A model's options as the caller gave them. */
type GivenParameters = Partial<Omit<ModelParameters, "name">> & { readonly sigma2?: number };

export interface ModelDefinition {
  /** Options of its own, and shared ones whose range it changes. */
  readonly options?: Declarations;
  /**
   * What those options put in its parameters. Defaults are left out, since a checkpoint identifies a job by its
   * parameters.
   */
  parametersOf?(given: GivenParameters): Partial<Omit<ModelParameters, "name">>;
  /**
   * Whether the model is calibrated even where `sigma` is given, which then only sets the ratio of its volatilities.
   */
  readonly scalesSigma?: boolean;
  /** It is only a lattice, and has no paths. */
  readonly lattice?: boolean;
  /** False if it has no use for a mean reversion. */
  readonly meanReverts?: boolean;
  /** It discounts on today's curve, and not along its paths. */
  readonly frozenDiscounts?: boolean;
  /** It is fitted to whole smiles, and not to one strike of each. */
  readonly fitsSmile?: boolean;
  /** Its deltas and vegas can come by adjoint. */
  readonly adjoint?: boolean;
  /** Once calibrated, it takes this many times the default paths. */
  readonly pathFactor?: number;
  /**
   * Whether it takes steps between dates, whose number bears on a value. With no `method`, it answers for Monte Carlo.
   */
  takesSteps(run: { readonly sigma?: number; readonly method?: string }): boolean;
  fit(context: PricingContext): CalibratedModel;
  /**
   * A cheap fingerprint of the fit: given the same curve over the option's life, these change whenever the fit would.
   */
  inputs(context: PricingContext): number[];
}

/** A fault of the run and not of any one trade, so it is said once. */
export class MissingVolatility extends InputError {}

export function smileOf(context: PricingContext): Smile {
  const { spec } = context;
  const smile = smileFor(context);
  if (!smile)
    throw new MissingVolatility(`--model ${spec.name} needs a volatility: give --vols FILE, or --sigma such as 0.01`);
  return smile;
}
