import { ENGINE_OPTIONS } from "../../engine/options.js";
import { tenorYears } from "../../market/dates/tenor.js";
import type { History } from "../../market/history.js";
import { tenorProblem } from "../../market/options.js";
import type { Given } from "../../options/declare.js";
import { count, expected, file, text } from "../../options/declare.js";
import { STOP_OPTION } from "../../options/signal.js";

export const HISTORY_OPTIONS = {
  history: file<History>()({
    help: "Daily par rates: date, then a column for each tenor",
    needed: "a file of daily par rates",
  }),
  maturity: text({
    help: "The swaptions' common final date, in whole years",
    default: "20Y",
    problem(value) {
      const years = tenorProblem(value) ? NaN : tenorYears(String(value));
      return Number.isInteger(years) && years >= 2 && years <= 60
        ? undefined
        : expected("whole years, from 2Y to 60Y", value);
    },
  }),
  windows: count({
    help: "How many rolling windows each expiry is hedged over; 1 is the latest alone",
    from: 1,
    to: 1024,
    default: 128,
  }),
};

export const WINDOW_ENGINE_OPTIONS = { backend: ENGINE_OPTIONS.backend, timing: ENGINE_OPTIONS.timing };

export const BREAKEVEN_OPTIONS = { ...STOP_OPTION, ...HISTORY_OPTIONS, ...WINDOW_ENGINE_OPTIONS };

export type BreakevenOptions = Given<typeof BREAKEVEN_OPTIONS>;
