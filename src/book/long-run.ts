/** A run that will take minutes says so early, with the flags that would shorten it. */
import type { Census } from "../pool/census.js";
import type { PhaseListener } from "../pool/train.js";
import type { Job } from "../engine/job.js";
import type { RevalueOptions } from "./options.js";

/**
 * A phase's pace is ignored while it is `warming` and code compiles, and is then `watched`. The run is `long` if that
 * pace leaves so many more seconds.
 */
const SECONDS = { warming: 5, watched: 5, long: 120 };

/** Up to three ways to shorten a run, the most effective first. */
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
  const warmed = new Map<string, { at: number; done: number }>();
  let said = shortcuts.length === 0;
  return (phase, done, count) => {
    tell(phase, done, count);
    if (!starts.has(phase)) starts.set(phase, seconds());
    if (seconds() - starts.get(phase)! < SECONDS.warming) return;
    if (!warmed.has(phase)) warmed.set(phase, { at: seconds(), done });
    const [taken, gained] = [seconds() - warmed.get(phase)!.at, done - warmed.get(phase)!.done];
    const left = gained > 0 && count !== undefined ? (taken * (count - done)) / gained : 0;
    if (said || taken < SECONDS.watched || left < SECONDS.long) return;
    said = true;
    notice(`this run will take about ${Math.round(left / 60)} more minutes. To shorten it: ${shortcuts.join("; ")}`);
  };
}
