/** The risks that a book's hedge is chosen by, as one list in the reporting currency. */
import { tailSums } from "../../contracts/strips.js";
import { parseTenor, yearsOf } from "../../market/dates/tenor.js";
import { groupsOf } from "../../math/groups.js";
import { SHOCK_NAMES } from "../../risk/scenarios.js";
import type { CurrencyValuation } from "../../book/sums.js";
import { sumOf } from "../../math/sums.js";
import { summarise } from "../../methods/montecarlo/estimate.js";
import type { Limits } from "../../risk/lots.js";
import type { BookHedgeOptions } from "./options.js";
import type { Estimates } from "../../engine/job.js";
import { tenorOfBucket } from "../../risk/greeks.js";

export interface Risk {
  readonly kind: string;
  readonly currency?: string;
  readonly bucket?: string;
  /** Whether it is all of a Greek's buckets at once. */
  readonly isParallel?: boolean;
  readonly size: number;
}

/** The risks are listed currency by currency, since one's rates do not hedge another's. */
export const risksIn = (
  parts: readonly CurrencyValuation[],
  sumsOf: (part: CurrencyValuation) => Estimates | undefined,
): Risk[] =>
  parts.flatMap((part) => {
    const measures = sumsOf(part)?.measures ?? [];
    const sizeOf = (m: number): number => (measures[m] ? summarise(measures[m], part.fx).value : 0);
    return [
      ...part.layout.greeks.flatMap(({ name: kind, parallel, buckets }) => [
        { kind, isParallel: true, size: sizeOf(parallel) },
        ...buckets.map(([bucket, m]) => ({ kind, currency: part.currency, bucket, size: sizeOf(m) })),
      ]),
      ...part.layout.scenarios.map(([, m]) => ({ kind: "shock", size: sizeOf(m) })),
    ];
  });

/** Rates mostly move together, so the parallel risk counts for more than a bucket. */
const PARALLEL_WEIGHT = 3;

/** Deltas from the shortest tenor to the longest. Where a curve's quotes are not all tenors, they keep their order. */
function inOrder(deltas: readonly Risk[]): readonly Risk[] {
  const tenors = new Map(deltas.map((risk) => [risk, parseTenor(tenorOfBucket(risk.bucket!))]));
  if ([...tenors.values()].includes(undefined)) return deltas;
  return deltas.toSorted((a, b) => yearsOf(tenors.get(a)!) - yearsOf(tenors.get(b)!));
}

/**
 * A par swap has delta in its own quote alone, and a curve may have many more quotes than there are swaps. So the sum
 * of the deltas beyond each quote counts too, which sets each swap against the quotes around it.
 */
export function weighed(risks: readonly Risk[]): number[] {
  const deltas = risks.filter(({ kind, bucket }) => kind === "delta" && bucket !== undefined);
  const beyond = [...groupsOf(deltas, ({ currency }) => currency).values()].flatMap((own) => [
    ...tailSums(inOrder(own).map(({ size }) => size)),
  ]);
  return [...risks.map(({ isParallel, size }) => (isParallel ? PARALLEL_WEIGHT * size : size)), ...beyond];
}

/** A limit on losses holds for the whole book, so several currencies share it equally. */
export function limitsOf(
  risks: readonly Risk[],
  { deltaLimit, vegaLimit, lossLimit }: Pick<BookHedgeOptions, "deltaLimit" | "vegaLimit" | "lossLimit">,
): Omit<Limits, "costs"> {
  const currencies = risks.filter(({ kind }) => kind === "shock").length / SHOCK_NAMES.length;
  const limits: Record<string, number | undefined> = {
    delta: deltaLimit,
    vega: vegaLimit,
    shock: lossLimit && lossLimit / currencies,
  };
  return {
    lowest: risks.map(({ kind }) => -(limits[kind] ?? Infinity)),
    highest: risks.map(({ kind }) => (kind === "shock" ? Infinity : (limits[kind] ?? Infinity))),
  };
}

const sizesOf = (risks: readonly Risk[], kind: string, isParallel = false): number[] =>
  risks.filter((risk) => risk.kind === kind && !!risk.isParallel === isParallel).map(({ size }) => size);

const MEASURES: Readonly<Record<string, (risks: readonly Risk[]) => number>> = {
  bucketedDelta: (risks) => sumOf(sizesOf(risks, "delta").map(Math.abs)),
  parallelDelta: (risks) => sumOf(sizesOf(risks, "delta", true).map(Math.abs)),
  bucketedVega: (risks) => sumOf(sizesOf(risks, "vega").map(Math.abs)),
  parallelVega: (risks) => sumOf(sizesOf(risks, "vega", true).map(Math.abs)),
  worstLoss: (risks) => -Math.min(0, ...sizesOf(risks, "shock")),
};

export const sharesRemoved = (before: readonly Risk[], after: readonly Risk[]): Record<string, number> =>
  Object.fromEntries(
    Object.entries(MEASURES).flatMap(([name, sizeOf]) =>
      sizeOf(before) > 0 ? [[name, 1 - sizeOf(after) / sizeOf(before)]] : [],
    ),
  );
