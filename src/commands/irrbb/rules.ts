/** The supervisors' rules. docs/banking.md names the text that each comes from. */
import type { RateFloor } from "../../market/types.js";
import { EU_SHOCK_SIZES, SHOCK_SIZES, type SHOCK_NAMES, type ShockSizes } from "../../risk/scenarios.js";

export const TESTS = ["economic value", "net interest income"] as const;

interface Rules {
  readonly sizes: Readonly<Record<string, ShockSizes>>;
  readonly floor?: RateFloor;
  /** The share of Tier 1 capital that a bank may lose before it is an outlier. */
  readonly limits: Readonly<Partial<Record<(typeof TESTS)[number], number>>>;
}

export const RULES: Readonly<Record<"basel" | "eu", Rules>> = {
  basel: { sizes: SHOCK_SIZES, limits: { "economic value": 0.15 } },
  eu: {
    sizes: EU_SHOCK_SIZES,
    floor: { start: -0.015, perYear: 0.0003 },
    limits: { "economic value": 0.15, "net interest income": 0.05 },
  },
};

export const SPEED_MULTIPLIERS: Readonly<Record<(typeof SHOCK_NAMES)[number], number>> = {
  "parallel-up": 0.8,
  "parallel-down": 1.2,
  steepener: 0.8,
  flattener: 1.2,
  "short-up": 0.8,
  "short-down": 1.2,
};

export const VOLATILITY_MULTIPLIER = 1.25;

export const INCOME_SHOCKS = ["parallel-up", "parallel-down"] as const;
