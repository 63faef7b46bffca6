import { BOOK_OPTIONS, RUN_OPTIONS } from "../../book/options.js";
import { SHOCK_OPTIONS } from "../../book/scenarios.js";
import { PRICING_OPTIONS } from "../../engine/options.js";
import { tenor } from "../../market/options.js";
import { number, toggle, word, type Given } from "../../options/declare.js";

export const TEST_OPTIONS = {
  portfolio: BOOK_OPTIONS.portfolio,
  rules: word(["basel", "eu"], { help: "Whose shocks, floor and outlier tests", default: "basel" }),
  ...SHOCK_OPTIONS,
  horizon: tenor({ help: "Of the net interest income", default: "1Y" }),
  tier1: number({ help: "Tier 1 capital, in the notionals' currency, for the outlier tests", from: 1e-6, to: 1e18 }),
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
    help: "On by default; --no-multipliers leaves fixed speeds of prepayment as they are",
    default: true,
  }),
  volStress: toggle({
    help: "On by default; --no-vol-stress leaves explicit options' volatility as it is",
    default: true,
  }),
};

export const IRRBB_OPTIONS = { ...TEST_OPTIONS, ...STRESS_OPTIONS, ...RUN_OPTIONS, ...PRICING_OPTIONS };

export type IrrbbOptions = Given<typeof IRRBB_OPTIONS>;
