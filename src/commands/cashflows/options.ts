import { BUCKETINGS } from "../../book/buckets.js";
import { BOOK_OPTIONS, RUN_OPTIONS } from "../../book/options.js";
import { SCENARIO_OPTIONS, SHOCK_OPTIONS } from "../../book/scenarios.js";
import { PRICING_OPTIONS } from "../../engine/options.js";
import { word, type Given } from "../../options/declare.js";

export const FLOW_OPTIONS = {
  portfolio: BOOK_OPTIONS.portfolio,
  by: word(BUCKETINGS, { help: "The buckets", default: "year" }),
  view: word(["repricing", "liquidity"], {
    help: "Whether a loan ends at its reset, or runs to its maturity",
    default: "repricing",
  }),
  scenarios: SCENARIO_OPTIONS.scenarios,
  ...SHOCK_OPTIONS,
};

export const CASHFLOWS_OPTIONS = { ...FLOW_OPTIONS, ...RUN_OPTIONS, ...PRICING_OPTIONS };

export type CashflowsOptions = Given<typeof CASHFLOWS_OPTIONS>;
