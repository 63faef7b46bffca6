/** A run that will take minutes says so early, with the flags that would shorten it. */
import type { Census } from "../pool/census.js";
import type { PhaseListener } from "../pool/train.js";
import type { Job } from "../engine/job.js";
import type { RevalueOptions } from "./options.js";

/** A phase's pace is trusted after so many seconds, and the run is long if that leaves so many more. */
const SECONDS = { watched: 5, long: 120 };

/** The most telling come first. */
export function shortcutsFor(options: RevalueOptions, job: Job, census: Census): string[] {
  const { loanPaths, paths, method } = job.settings;
  const { buckets, greeks = [], upperBound } = options;
  const fewer = (loanPaths ?? paths) / 4;
  const isPooled = census.families.some(([, survey]) => !census.isShared(survey));
  const all: [unknown, string][] = [
    [census.unpooled > 0 && !isPooled, "--pool on values the loans from a few representatives"],
    [
      census.followers > 0 && !loanPaths && !isPooled,
      "--calibration market values loans that follow a rule on shared paths",
    ],
    [greeks.length > 0 && buckets !== false, "--no-buckets gives the parallel Greeks alone"],
    [upperBound, "leaving --upper-bound out spares its inner paths"],
    [isPooled, `--pool-tolerance ${2 * (options.poolToleranceBp ?? 1)} takes fewer representatives`],
    [
      (method ?? "mc") === "mc" && !job.model.lattice && fewer >= 64,
      `--paths ${Math.ceil(fewer)} does a quarter of the work, with a larger error`,
    ],
    [options.cluster === undefined, "--cluster shares the work among machines"],
  ];
  return all.flatMap(([applies, text]) => (applies ? text : [])).slice(0, 3);
}

/** Passes each phase on, and gives the notice once. */
export function watchingPace(
  tell: PhaseListener,
  notice: (message: string) => void,
  shortcuts: readonly string[],
  seconds = (): number => performance.now() / 1000,
): PhaseListener {
  const starts = new Map<string, number>();
  let said = shortcuts.length === 0;
  return (phase, done, count) => {
    tell(phase, done, count);
    if (!starts.has(phase)) starts.set(phase, seconds());
    const taken = seconds() - starts.get(phase)!;
    const left = done > 0 && count !== undefined ? (taken * (count - done)) / done : 0;
    if (said || taken < SECONDS.watched || left < SECONDS.long) return;
    said = true;
    notice(`this run will take about ${Math.round(left / 60)} more minutes. To shorten it: ${shortcuts.join("; ")}`);
  };
}
