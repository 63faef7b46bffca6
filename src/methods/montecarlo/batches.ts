/** Which rows go to a device together. A row's result depends on nothing else in its batch. */
import type { Device } from "../../../kernels/device.js";
import { groupsOf } from "../../math/groups.js";
import type { Plan } from "./plan.js";

const MAX_ROWS = 1 << 15;

/**
 * The path steps that one dispatch may take. A step that tallies takes longer, and leaves partial sums on a GPU, so a
 * dispatch that is `tallying` takes an eighth as many.
 */
export const stepsAllowed = ({ stepBudget }: Device, tallying: boolean): number => stepBudget / (tallying ? 8 : 1);

/** Rounds a number of steps up to one of few sizes, so that many trades share their normals. */
export function sharedSteps(steps: number): number {
  if (steps <= 4) return Math.max(1, steps);
  const power = 2 ** Math.floor(Math.log2(steps - 2));
  return 1 + (steps - 1 <= 1.5 * power ? 1.5 * power : 2 * power);
}

/** The rows that can walk in one dispatch: they have one kernel, and the same normals. */
export const batchesByKernel = <Row extends { readonly plan: Plan }>(rows: readonly Row[]): Row[][] => [
  ...groupsOf(rows, ({ plan }) => `${plan.shape.key}, ${sharedSteps(plan.steps)}`).values(),
];

/** Where each of some lengths starts when they are laid end to end. */
export function endToEnd(lengths: readonly number[]): { starts: number[]; end: number } {
  const starts: number[] = [];
  let end = 0;
  for (const length of lengths) {
    starts.push(end);
    end += length;
  }
  return { starts, end };
}

/** Cuts a list into slices of at most `size` items, and of at least one. */
export function* slices<T>(items: readonly T[], size: number): Generator<T[]> {
  const length = Math.max(1, Math.min(Math.floor(size), MAX_ROWS));
  for (let start = 0; start < items.length; start += length) yield items.slice(start, start + length);
}

/** Cuts a list into slices whose sizes add up to at most `room`. Each has at least one item. */
export function* batchesWithin<T>(items: readonly T[], sizeOf: (item: T) => number, room: number): Generator<T[]> {
  let batch: T[] = [];
  let used = 0;
  for (const item of items) {
    if (batch.length === MAX_ROWS || (batch.length > 0 && used + sizeOf(item) > room)) {
      yield batch;
      batch = [];
      used = 0;
    }
    batch.push(item);
    used += sizeOf(item);
  }
  if (batch.length > 0) yield batch;
}
