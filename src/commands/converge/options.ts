import { PORTFOLIO_NEEDED } from "../../book/options.js";
import type { Trade } from "../../contracts/trade.js";
import { BACKENDS } from "../../engine/job.js";
import { CALIBRATION_OPTIONS, ENGINE_OPTIONS, SIMULATED } from "../../engine/options.js";
import type { Given } from "../../options/declare.js";
import { count, file, libraryOnly, listOf, word } from "../../options/declare.js";

export const STUDIES = ["paths", "steps", "degree", "control-variates", "backend"] as const;
export type Study = (typeof STUDIES)[number];

export const STUDY_OPTIONS = {
  portfolio: file<readonly Trade[]>()({ help: "The trades; a few are enough", needed: PORTFOLIO_NEEDED }),
  studies: listOf(word(STUDIES, { help: "All by default, or any of these" })),
  repeats: count({ help: "The seeds that each run is repeated under", from: 2, to: 1000, default: 8 }),
  backends: listOf(
    word(BACKENDS, { help: "For the backend study: by default wasm, reference and --backend, or any of these" }),
  ),
  onProgress: libraryOnly<(done: number, count: number) => void>(),
};

export const STUDY_ENGINE_OPTIONS = {
  method: SIMULATED,
  backend: ENGINE_OPTIONS.backend,
  seed: ENGINE_OPTIONS.seed,
  threads: ENGINE_OPTIONS.threads,
  paths: count({
    help: "Of the other studies; the paths study runs from 1024 to four times this",
    from: 1024,
    to: 2 ** 24,
  }),
  timing: ENGINE_OPTIONS.timing,
};

export const CONVERGE_OPTIONS = { ...STUDY_OPTIONS, ...CALIBRATION_OPTIONS, ...STUDY_ENGINE_OPTIONS };

export type ConvergeOptions = Given<typeof CONVERGE_OPTIONS>;
