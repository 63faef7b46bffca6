import { BACKENDS } from "../../engine/job.js";
import { TIMING_OPTION } from "../../engine/options.js";
import type { Given } from "../../options/declare.js";
import { toggle, word } from "../../options/declare.js";
import { STOP_OPTION } from "../../options/signal.js";

export const DEVICES_OPTIONS = {
  ...STOP_OPTION,
  check: toggle({ help: "Hold each back end against reference, on every simulated model" }),
  backend: word(BACKENDS, { help: "Check only this one, which must be able to run" }),
  ...TIMING_OPTION,
};

export type DevicesOptions = Given<typeof DEVICES_OPTIONS>;
