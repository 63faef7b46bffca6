import { BOOK_OPTIONS, RUN_OPTIONS } from "../../book/options.js";
import { SCENARIO_OPTIONS, SHOCK_OPTIONS } from "../../book/scenarios.js";
import { RULES_OPTION, STRESS_OPTIONS } from "../../book/supervisor.js";
import { PRICING_OPTIONS } from "../../engine/options.js";
import { tenor } from "../../market/options.js";
import { number, toggle, type Given } from "../../options/declare.js";

export const TEST_OPTIONS = {
  portfolio: BOOK_OPTIONS.portfolio,
  ...RULES_OPTION,
  ...SHOCK_OPTIONS,
  horizon: tenor({ help: "Of the net interest income", default: "1Y" }),
  tier1: number({ help: "Tier 1 capital, in the reporting currency, for the outlier tests", from: 1e-6, to: 1e18 }),
  scenarios: { ...SCENARIO_OPTIONS.scenarios, help: "The bank's own, after the six and outside the outlier tests" },
  margins: toggle({
    help: "On by default; --no-margins leaves commercial margins out of the economic value",
    default: true,
  }),
};

export const IRRBB_OPTIONS = { ...TEST_OPTIONS, ...STRESS_OPTIONS, ...RUN_OPTIONS, ...PRICING_OPTIONS };

export type IrrbbOptions = Given<typeof IRRBB_OPTIONS>;
