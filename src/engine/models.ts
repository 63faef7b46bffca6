/** The table of models. */
import { CHEYETTE } from "../models/cheyette/definition.js";
import { CIR } from "../models/cir/definition.js";
import type { ModelDefinition } from "../models/definition.js";
import { HULL_WHITE } from "../models/hull-white/definition.js";
import { SWAP_STOCK } from "../models/swap-stock/definition.js";
import { WALK_LATTICE } from "../models/walk/definition.js";
import type { WalkModel } from "../models/walk/model.js";
import { G2 } from "../models/g2/definition.js";
import type { MarketData } from "../market/types.js";

export const MODELS = {
  "hull-white": HULL_WHITE,
  cheyette: CHEYETTE,
  "swap-stock": SWAP_STOCK,
  "cir++": CIR,
  "g2++": G2,
  bdt: WALK_LATTICE,
  "ho-lee": WALK_LATTICE,
};

export type ModelName = keyof typeof MODELS;
export const MODEL_NAMES = Object.keys(MODELS) as ModelName[];

export const modelOf = ({ name }: { readonly name: string }): ModelDefinition => MODELS[name as ModelName];

export const isLattice = (name: string | undefined): name is WalkModel["name"] =>
  name !== undefined && modelOf({ name })?.lattice === true;

/** The constant volatility that a run takes in place of a calibration, if any. */
export function constantSigma(options: { model?: string; sigma?: number; market: MarketData }): number | undefined {
  const { model = "hull-white", sigma, market } = options;
  return modelOf({ name: model }).scalesSigma && market.vols ? undefined : sigma;
}
