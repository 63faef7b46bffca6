/** The supervisors' rules. docs/banking.md names the text that each comes from. */
import type { Stress } from "../engine/job.js";
import { number, toggle, word, type Checked } from "../options/declare.js";
import type { RateFloor } from "../market/types.js";
import { EU_SHOCK_SIZES, SHOCK_SIZES, SHOCK_NAMES, type ShockSizes } from "../risk/scenarios.js";

export const TESTS = ["economic value", "net interest income"] as const;

interface Rules {
  readonly sizes: Readonly<Record<string, ShockSizes>>;
  readonly floor?: RateFloor;
  /** How much of one currency's gain counts against the others' losses. */
  readonly gainShare: number;
  /** The share of Tier 1 capital that a bank may lose before it is an outlier. */
  readonly limits: Readonly<Partial<Record<(typeof TESTS)[number], number>>>;
}

export const RULES: Readonly<Record<"basel" | "eu", Rules>> = {
  basel: { sizes: SHOCK_SIZES, gainShare: 0, limits: { "economic value": 0.15 } },
  eu: {
    sizes: EU_SHOCK_SIZES,
    gainShare: 0.5,
    floor: { start: -0.015, perYear: 0.0003 },
    limits: { "economic value": 0.15, "net interest income": 0.05 },
  },
};

/** Term deposits are withdrawn faster where short rates rise, and slower where they fall. */
const SHORT_RATES_RISE = ["parallel-up", "flattener", "short-up"];

const SPEED_MULTIPLIERS: Readonly<Record<(typeof SHOCK_NAMES)[number], number>> = {
  "parallel-up": 0.8,
  "parallel-down": 1.2,
  steepener: 0.8,
  flattener: 1.2,
  "short-up": 0.8,
  "short-down": 1.2,
};

const VOLATILITY_MULTIPLIER = 1.25;

export const INCOME_SHOCKS = ["parallel-up", "parallel-down"] as const;

export const RULES_OPTION = {
  rules: word(["basel", "eu"], { help: "Whose shocks, floor and outlier tests", default: "basel" }),
};

export const STRESS_OPTIONS = {
  floor: toggle({ help: "On by default; --no-floor lets shocked rates fall freely", default: true }),
  floorRate: number({
    help: "A supervisor's own floor, the same at every tenor, in place of the rules'",
    flag: "floor-bp",
    unit: "bp",
    from: -1000,
    to: 0,
  }),
  multipliers: toggle({
    help: "On by default; --no-multipliers leaves fixed speeds of prepayment, and withdrawals, as they are",
    default: true,
  }),
  volStress: toggle({
    help: "On by default; --no-vol-stress leaves explicit options' volatility as it is",
    default: true,
  }),
};

type Stressed = Omit<Checked<typeof RULES_OPTION & typeof STRESS_OPTIONS>, "given">;

export const floorOf = ({ rules, floor, floorRate }: Stressed): RateFloor | undefined =>
  !floor ? undefined : floorRate === undefined ? RULES[rules].floor : { start: floorRate, perYear: 0 };

/** What goes with each of the six shocks. */
export const stressesOf = (options: Stressed): Map<string, Stress> =>
  new Map(
    SHOCK_NAMES.map((name) => [
      name,
      {
        floor: floorOf(options),
        speed: options.multipliers ? SPEED_MULTIPLIERS[name] : undefined,
        volatility: options.volStress ? VOLATILITY_MULTIPLIER : undefined,
        withdrawal: options.multipliers ? (SHORT_RATES_RISE.includes(name) ? 1.2 : 0.8) : undefined,
      },
    ]),
  );
