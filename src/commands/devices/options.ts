import { GPUS } from "../../engine/cards.js";
import { BACKENDS } from "../../engine/job.js";
import { TIMING_OPTION } from "../../engine/options.js";
import type { Given } from "../../options/declare.js";
import { path, toggle, word } from "../../options/declare.js";
import { STOP_OPTION } from "../../options/signal.js";

export const DEVICES_OPTIONS = {
  ...STOP_OPTION,
  check: toggle({ help: "Hold each back end against reference, on every simulated model, and time it" }),
  backend: word(BACKENDS, { help: "Check only this one, which must be able to run" }),
  gpus: { ...GPUS, help: "Check each of these cards, such as 0,2, or all" },
  writeKernels: path({ help: "With --backend cuda: a folder for each checked kernel's .cu file. It needs no card" }),
  ...TIMING_OPTION,
};

export type DevicesOptions = Given<typeof DEVICES_OPTIONS>;
