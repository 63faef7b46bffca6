import { ENGINE_OPTIONS } from "../../engine/options.js";
import type { Given } from "../../options/declare.js";
import { count, text } from "../../options/declare.js";
import { SYNTHETIC_DEFAULTS } from "../../prepayment/synthetic.js";

export const SYNTHETIC_OPTIONS = {
  prepayment: text({
    help: "A rule such as cpr:6 or logistic:0:30:-2.5:2+seasoning:30+turnover:6",
    default: SYNTHETIC_DEFAULTS.prepayment,
  }),
  count: count({ help: "The loans in each month", from: 1, to: 1e9, default: SYNTHETIC_DEFAULTS.count }),
  months: count({ help: "How many months", from: 1, to: 400, default: SYNTHETIC_DEFAULTS.months }),
  seed: ENGINE_OPTIONS.seed,
};

export type SyntheticLoansOptions = Given<typeof SYNTHETIC_OPTIONS>;
