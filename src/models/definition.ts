/** What the table of models asks of each. */
import type { Option } from "../contracts/contract.js";
import type { ModelSpec } from "../engine/job.js";
import { InputError } from "../errors.js";
import type { Curve } from "../market/types.js";
import type { LatticeModel } from "../methods/lattice/model.js";
import type { Miss } from "./misses.js";
import type { PathModel, QuoteFit, Repair } from "./model.js";
import { smileFor, type OptionInMarket, type Smile } from "./swaptions.js";

/** `curve` discounts the option, spread included. */
export interface PricingContext extends OptionInMarket {
  readonly curve: Curve;
  readonly spec: ModelSpec;
}

export interface Calibration {
  readonly parameters: Readonly<Record<string, unknown>>;
  readonly fit: readonly QuoteFit[];
  /** From a smile model: the quotes that it moved, and why. */
  readonly repairs?: readonly Repair[];
}

/** A model fitted to one option. It also values that option with other amounts. Each method that it lacks is left out. */
export interface CalibratedModel {
  /** The furthest that it lies from a quote that it was fitted to, where that matters. */
  readonly miss?: Miss;
  readonly paths?: PathModel;
  readonly lattice?: LatticeModel;
  /** Each right's value as a European option. */
  europeans?(option: Option): number[];
  /** `fine` asks for the accuracy that differences of values need. */
  pde?(option: Option, fine?: boolean): number;
  describe(): Calibration;
}

export interface ModelDefinition {
  fit(context: PricingContext): CalibratedModel;
  /** Numbers that change whenever the fit does, given the same curve over the option's life. Costs far less. */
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
