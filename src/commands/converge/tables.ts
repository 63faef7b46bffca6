import { fixed } from "../../math/figure-text.js";
import { tableOf, type Table } from "../../present/table.js";
import type { ConvergenceRun } from "./converge.js";
import type { Study } from "./options.js";

/** What each study varies. */
const SETTINGS: Readonly<Record<Study, (run: ConvergenceRun) => string>> = {
  paths: ({ sampler, paths }) => `${sampler}, ${fixed(paths, 0)}`,
  steps: ({ stepFactor }) => `${stepFactor} × the usual`,
  degree: ({ degree }) => `degree ${degree}`,
  "control-variates": ({ sampler, controlVariates }) => `${sampler}, ${controlVariates ? "on" : "off"}`,
  backend: ({ backend }) => backend,
};

export const settingOf = (run: ConvergenceRun): string => SETTINGS[run.study](run);

export const studyTable = (title: string, runs: readonly ConvergenceRun[]): Table =>
  tableOf(runs, [
    [title, settingOf],
    ["bias bp", ({ biasBp }) => fixed(biasBp, 3)],
    ["±", ({ biasErrorBp }) => fixed(biasErrorBp, 3)],
    ["noise bp", ({ noiseBp }) => fixed(noiseBp, 3)],
    ["error bp", ({ errorBp }) => fixed(errorBp, 3)],
    ["time ms", ({ seconds }) => fixed(1000 * seconds, 1)],
  ]);
