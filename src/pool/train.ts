/** Values a tape's representatives, and learns from them. */
import type { Trade } from "../contracts/trade.js";
import type { Job, Runner, Valued } from "../engine/job.js";
import type { Loan } from "../engine/loans/method.js";
import { RESULT } from "../engine/loans/row.js";
import { LoanReader } from "../engine/loans/valuer.js";
import { View } from "../engine/loans/view.js";
import { valueAll } from "../engine/run-tasks.js";
import { workOf } from "../engine/tasks.js";
import { meanOf } from "../math/statistics.js";
import { sumOf } from "../math/sums.js";
import { fewerPaths, GROUPS } from "../methods/montecarlo/path-source.js";
import type { Census } from "./census.js";
import { chooseRepresentatives, sampleOf, type Candidate, type Family } from "./family.js";
import { describeLoan, FEATURE, errorScaleOf } from "./features.js";
import { learnFlows, type FlowLesson } from "./flows.js";
import { coefficientsOf, learnRisks, learnValues } from "./learn.js";
import type { FamilyFit } from "./protocol.js";
import { sketchRaw } from "./raw.js";
import type { Lesson } from "./results.js";
import { needsModel, sketchMarkets } from "./sketch.js";
import { staged } from "./stages.js";
import { Survey } from "./survey.js";

/** Is told what a run is doing, and how far that has got. `count` is left out while it is unknown, and may grow. */
export type PhaseListener = (phase: string, done: number, count?: number) => void;

export interface Trained extends Lesson, Pick<Family, "errors"> {
  readonly fit: FamilyFit;
  readonly flows?: FlowLesson;
}

/**
 * How many representatives are drawn at random: `all` are shared among the families by size, with the `least` for each.
 * A family on shared paths takes `onNets`, only to measure its errors.
 */
const DRAWN = { all: 300, least: 40, onNets: 48 };
/** The most representatives of a family whose flows are taken. A total needs far fewer than one loan's value does. */
const FLOW_REPRESENTATIVES = 120;
/**
 * The sketch has most of a loan's risk, and a difference of two values on the same paths has little noise. So moves
 * take a share of the paths. They may cost `budget` times what the representatives' values did: where they would cost
 * more, they take only those that were chosen first.
 */
const RISK = { paths: { share: 1 / 8, fewest: 1024 }, budget: 2.5, fewestRepresentatives: 20 };

function riskJobOf(job: Job): Job {
  const { settings, upperBound, tolerance } = job;
  const paths = upperBound || tolerance !== undefined ? settings.paths : fewerPaths(settings.paths, RISK.paths);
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
  return (trades) => {
    count += trades.length;
    tell(phase, done, count);
    return valueAll(runner, job, trades, (more) => {
      done += more;
      tell(phase, done, count);
    });
  };
}

/** A price that lies further from a loan's own spread is too rare, and too odd, to learn from. */
const FURTHEST_SPREAD = 0.05;

/**
 * Sketches a sample. A loan with a price is valued at its own spread, but has its risk taken at the spread of its
 * price, so the fit must cover both. Every second such loan is therefore moved to its price's spread. A loan that stood
 * at both could not be held out.
 */
async function candidatesOf(runner: Runner, job: Job, sample: readonly Trade[], today?: View): Promise<Candidate[]> {
  const priced = sample.filter(({ price }, i) => price !== undefined && i % 2 === 1);
  const spreads = new Map((await sketchRaw(runner, job, priced)).rows.map((row, i) => [priced[i], row[RESULT.oas]]));
  const trades = sample.map((trade): Trade => {
    const added = spreads.get(trade) ?? NaN;
    return {
      ...trade,
      price: undefined,
      ...(Math.abs(added) <= FURTHEST_SPREAD && { spread: (trade.spread ?? 0) + added }),
    };
  });
  const reader = new LoanReader(job.market);
  return (await sketchRaw(runner, job, trades)).rows.flatMap((row, i) => {
    const loan = Number.isNaN(row[RESULT.value]) ? undefined : reader.read(trades[i]);
    if (!loan || !needsModel(loan)) return [];
    const own = today && staged(loan, today);
    const features = describeLoan(new Float64Array(FEATURE.width), loan, own, row[RESULT.value]);
    return features.every(Number.isFinite) ? { trade: trades[i], row, features, scale: errorScaleOf(loan) } : [];
  });
}

/** Learns each family. One that misses the tolerance, with half of its loans as representatives, is left out. */
export async function train(
  runner: Runner,
  job: Job,
  census: Census,
  tolerance: number,
  tell: PhaseListener,
): Promise<Trained[]> {
  const { loanPaths } = job.settings;
  const markets = sketchMarkets(job);
  const reader = new LoanReader(job.market);
  const onAllNets = (own: Job): Job =>
    loanPaths ? { ...own, settings: { ...own.settings, loanPaths: GROUPS * loanPaths } } : own;
  const settings = { ...job.settings, greeksBy: undefined };
  const plain = { ...job, settings, moves: [{}], measures: [], upperBound: false, flows: undefined };
  const valueInFull = valuing(runner, onAllNets(plain), "valuing representatives", tell);
  const { families: surveys, largest } = census;
  const pooled = surveys.filter(([, survey]) => !census.isShared(survey));
  const [loans, notional] = [sumOf(pooled.map(([, { count }]) => count)), sumOf(pooled.map(([, own]) => own.notional))];

  async function familyFrom(name: string, survey: Survey): Promise<Family | undefined> {
    if (census.isShared(survey))
      return sampleOf(name, await candidatesOf(runner, plain, survey.drawn.trades.slice(0, DRAWN.onNets)), valueInFull);
    const sample = new Map([...survey.drawn.trades, ...survey.heavy.trades].map((trade) => [trade.id, trade]));
    const trades = [...sample.values()].filter((trade) => Math.abs(trade.notional) <= largest);
    const drawn = Math.max(
      DRAWN.least,
      Math.round(DRAWN.all * meanOf([survey.count / loans, survey.notional / notional || 0])),
    );
    const aim = { drawn, tolerance, share: survey.count / loans, meanNotional: survey.notional / survey.count };
    const candidates = await candidatesOf(runner, plain, trades, markets.today);
    const family = await chooseRepresentatives(name, candidates, aim, valueInFull);
    return family && (family.met || family.valued.length < survey.count / 2) ? family : undefined;
  }

  const risky = riskJobOf({ ...job, flows: undefined });
  const valueRisks = valuing(runner, onAllNets(risky), "taking representatives' risk", tell);
  const flowsDone = { done: 0, count: 0 };
  async function learnt(family: Family): Promise<Trained> {
    const chosen = family.representatives.map(({ trade }) => trade);
    const count = family.factor || job.measures.length === 0 ? riskCount(plain, risky, family) : chosen.length;
    const moved = chosen.slice(0, count);
    const [risks, { rows }] = await Promise.all([count > 0 ? valueRisks(moved) : [], sketchRaw(runner, risky, moved)]);
    const value = learnValues(family);
    const loansOf = (trades: readonly Trade[]): Loan[] => trades.map((trade) => reader.read(trade)!);
    const risk = learnRisks(family, loansOf(moved), risks, rows, markets);
    const ofFlows = job.flows ? loansOf(chosen.slice(0, FLOW_REPRESENTATIVES)) : [];
    flowsDone.count += ofFlows.length;
    const onDone = (more: number): void => {
      flowsDone.done += more;
      tell("taking representatives' flows", flowsDone.done, flowsDone.count);
    };
    const flows = job.flows && (await learnFlows(runner, [onAllNets(job), job], family, ofFlows, onDone));
    const fit = {
      ...family.geometry,
      value: coefficientsOf(value),
      risk: coefficientsOf(risk),
      flows: flows?.flows ?? coefficientsOf([]),
      ranges: flows?.ranges ?? [],
    };
    const { valued, errors, factor } = family;
    const own = {
      netPaths: factor ? undefined : loanPaths,
      bounded: risks.some(({ gap }) => gap),
      bumped: risks[0]?.bumped,
    };
    return { fit, value, risk, flows, valued, errors, ...own };
  }

  // The families go side by side, so that some always have tasks while another is being fitted.
  const families = await allOf(surveys.map(([name, survey]) => familyFrom(name, survey)));
  return allOf(families.filter((family) => family !== undefined).map(learnt));
}

/** As `Promise.all`, but it waits for all the work to end before it rejects. */
async function allOf<T>(work: readonly Promise<T>[]): Promise<T[]> {
  return (await Promise.allSettled(work)).map((outcome) => {
    if (outcome.status === "rejected") throw outcome.reason;
    return outcome.value;
  });
}
