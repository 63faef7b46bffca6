import { isGpuBackend } from "../../engine/job.js";
import type { Place } from "./check.js";
import type { DevicesResult } from "./devices.js";
import { fixed } from "../../math/figure-text.js";
import { tableOf, type Table } from "../../present/table.js";

const placeText = ({ backend, card }: Place): string => (card === undefined ? backend : `${backend}, card ${card}`);

export const backendTable = ({ backends }: DevicesResult): Table =>
  tableOf(
    backends,
    [
      ["back end", ({ name }) => name],
      ["available", ({ available }) => (available ? "yes" : "no")],
      ["detail", ({ detail }) => detail],
    ],
    3,
  );

export const checkTable = ({ checks = [] }: DevicesResult): Table =>
  tableOf(
    checks,
    [
      ["back end", placeText],
      ["model", ({ model }) => model],
      ["check", ({ passed, error }) => (passed ? "passed" : `FAILED${error ? `: ${error}` : ""}`)],
      ["distance from reference, bp", ({ differenceBp }) => fixed(differenceBp, 4)],
    ],
    3,
  );

export const cardTable = ({ cards }: DevicesResult): Table =>
  tableOf(
    cards,
    [
      ["back end", ({ backend }) => backend],
      ["--gpus", ({ card }) => String(card)],
      ["card", ({ name }) => name],
    ],
    3,
  );

const WORK = { bermudans: "20nc1 Bermudans, 16,384 paths", tape: "30-year loans, 256 shared paths" };

export const speedTable = ({ speeds = [] }: DevicesResult): Table =>
  tableOf(
    speeds.toSorted((a, b) => a.work.localeCompare(b.work)),
    [
      ["work, from one thread", ({ work }) => WORK[work]],
      [
        "back end",
        (speed) => placeText(speed) + (isGpuBackend(speed.backend) && !speed.hardware ? " (not a GPU)" : ""),
      ],
      ["trades", ({ trades }) => fixed(trades, 0)],
      ["seconds", ({ seconds }) => fixed(seconds, 2)],
      ["in kernels", ({ kernelSeconds }) => fixed(kernelSeconds, 2)],
      ["trades a second", ({ trades, seconds }) => fixed(trades / seconds, 1)],
    ],
    2,
  );
