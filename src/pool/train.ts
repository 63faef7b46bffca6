/** Values a tape's representatives, and learns from them. */
import type { Trade } from "../contracts/trade.js";
import type { Job, Runner, Valued } from "../engine/job.js";
import { runTasks } from "../engine/run-tasks.js";
import { workOf } from "../engine/tasks.js";
import { sumOf } from "../math/sums.js";
import type { Census } from "./census.js";
import { candidatesOf, chooseRepresentatives, type Family } from "./family.js";
import { coefficientsOf, learn } from "./learn.js";
import type { FamilyFit } from "./protocol.js";
import type { Lesson } from "./results.js";
import { Sketch } from "./sketch.js";

/** Is told what a run is doing, and how far that has got. `count` is left out while it is unknown, and may grow. */
export type PhaseListener = (phase: string, done: number, count?: number) => void;

export interface Trained extends Lesson, Pick<Family, "errors"> {
  readonly fit: FamilyFit;
  /** Its representatives. */
  readonly trades: readonly Trade[];
}

/** The representatives that are drawn at random: in all, shared by the families' sizes, and in any one family at least. */
const DRAWN = { all: 300, least: 40 };
/**
 * The sketch has most of a loan's risk, and a difference of two values on the same paths has little noise. So moves take
 * a share of the paths. They may cost `budget` times what the representatives' values did: where they would cost more,
 * they take only those that were chosen first.
 */
const RISK = { pathShare: 1 / 8, fewestPaths: 1024, budget: 2.5, fewestRepresentatives: 20 };

function riskJobOf(job: Job): Job {
  const { settings, upperBound, tolerance } = job;
  const fewer = Math.max(RISK.fewestPaths, Math.ceil(RISK.pathShare * settings.paths));
  const paths = upperBound || tolerance !== undefined ? settings.paths : Math.min(settings.paths, fewer);
  return { ...job, settings: { ...settings, paths }, averageLife: false };
}

function riskCount(plain: Job, risky: Job, { representatives }: Family): number {
  if (risky.measures.length === 0 && !risky.upperBound) return 0;
  const [{ trade }] = representatives;
  const share = risky.upperBound ? 0 : (RISK.budget * workOf(plain, trade)) / workOf(risky, trade);
  const count = Math.max(RISK.fewestRepresentatives, Math.ceil(share * representatives.length));
  return Math.min(representatives.length, count);
}

/** Values trades, and tells of them as one phase with all the others that it has been given. */
function valuing(
  runner: Runner,
  job: Job,
  phase: string,
  tell: PhaseListener,
): (trades: readonly Trade[]) => Promise<Valued[]> {
  let [done, count] = [0, 0];
  return async (trades) => {
    const all: Valued[] = [];
    count += trades.length;
    tell(phase, done, count);
    for await (const { valued } of runTasks(runner, job, [trades])) {
      all.push(...valued);
      done += valued.length;
      tell(phase, done, count);
    }
    return all;
  };
}

/** The families that could be pooled. A small one that needs all its loans as representatives could not. */
export async function train(
  runner: Runner,
  job: Job,
  census: Census,
  tolerance: number,
  tell: PhaseListener,
): Promise<Trained[]> {
  const sketch = new Sketch(job);
  const settings = { ...job.settings, greeksBy: undefined };
  const plain = { ...job, settings, moves: [{}], measures: [], upperBound: false };
  const valueInFull = valuing(runner, plain, "valuing representatives", tell);
  const loans = sumOf(census.families.map(([, { count }]) => count));
  // The families go side by side, so that some always have tasks while another is being fitted.
  const outcomes = await Promise.allSettled(
    census.families.map(async ([name, { sample, count }]) => {
      const drawn = Math.max(DRAWN.least, Math.round((DRAWN.all * count) / loans));
      const family = await chooseRepresentatives(name, candidatesOf(sample, sketch), { drawn, tolerance }, valueInFull);
      return family && (family.met || family.valued.length < count / 2) ? [family] : [];
    }),
  );
  const families = outcomes.flatMap((outcome) => {
    if (outcome.status === "rejected") throw outcome.reason;
    return outcome.value;
  });

  const risky = riskJobOf(job);
  const counts = families.map((family) => riskCount(plain, risky, family));
  const moved = families.flatMap(({ representatives }, f) => representatives.slice(0, counts[f]));
  const valueRisks = valuing(runner, risky, "taking representatives' risk", tell);
  const risks = moved.length > 0 ? await valueRisks(moved.map(({ trade }) => trade)) : [];
  return families.map((family, f) => {
    const own = risks.splice(0, counts[f]);
    const { value, risk } = learn(family, own, sketch);
    const fit = { ...family.geometry, value: coefficientsOf(value), risk: coefficientsOf(risk) };
    return {
      fit,
      value,
      risk,
      valued: family.valued,
      trades: family.representatives.map(({ trade }) => trade),
      errors: family.errors,
      bounded: own.some(({ gap }) => gap),
      bumped: own[0]?.bumped,
    };
  });
}
