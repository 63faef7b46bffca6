import { ENGINE_OPTIONS } from "../../engine/options.js";
import type { Given } from "../../options/declare.js";
import { count, text } from "../../options/declare.js";
import { SYNTHETIC_DEFAULTS } from "../../prepayment/synthetic.js";

export const SYNTHETIC_OPTIONS = {
  prepayment: text({
    help: "cpr:6, step:MAX:THRESHOLD or logistic:A1:A2:A3:A4",
    default: SYNTHETIC_DEFAULTS.prepayment,
  }),
  count: count({ help: "The loans in each month", from: 1, to: 1e9, default: SYNTHETIC_DEFAULTS.count }),
  months: count({ help: "How many months", from: 1, to: 400, default: SYNTHETIC_DEFAULTS.months }),
  seed: ENGINE_OPTIONS.seed,
};

export type SyntheticLoansOptions = Given<typeof SYNTHETIC_OPTIONS>;
