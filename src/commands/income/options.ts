import { BOOK_OPTIONS, RUN_OPTIONS } from "../../book/options.js";
import { SCENARIO_OPTIONS, SHOCK_OPTIONS } from "../../book/scenarios.js";
import { PRICING_OPTIONS } from "../../engine/options.js";
import { tenor } from "../../market/options.js";
import { number, toggle, word, type Given } from "../../options/declare.js";

export const LONGEST_YEARS = 5;

export const INCOME_TERMS = {
  portfolio: BOOK_OPTIONS.portfolio,
  by: word(["month", "quarter", "year"], { help: "The buckets", default: "month" }),
  horizon: tenor({ help: `Up to ${LONGEST_YEARS}Y`, default: "1Y" }),
  runOff: toggle({ help: "Renew nothing, in place of keeping the balance sheet constant" }),
  scenarios: SCENARIO_OPTIONS.scenarios,
  ramp: tenor({ help: "Each scenario builds up over this long, unless it has a ramp of its own" }),
  ...SHOCK_OPTIONS,
  earningsAtRisk: toggle({ help: "Give the fall in income that the model's paths rarely exceed" }),
  confidence: number({ help: "For --earnings-at-risk", from: 0.5, to: 0.999, note: " (99% is 0.99)", default: 0.99 }),
};

export const INCOME_OPTIONS = { ...INCOME_TERMS, ...RUN_OPTIONS, ...PRICING_OPTIONS };

export type IncomeOptions = Given<typeof INCOME_OPTIONS>;
