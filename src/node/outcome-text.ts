/** An outcome as JSON, for a checkpoint or a cluster. JSON gives every finite double back exactly. */
import { BUCKET, type FlowSum, type GroupFlows } from "../engine/flows/table.js";
import type { Job, Outcome, Task, Valued } from "../engine/job.js";
import { RESULT } from "../engine/loans/row.js";
import type { Problem } from "../errors.js";
import { exactly, type Estimate } from "../methods/montecarlo/estimate.js";
import { GROUPS } from "../methods/montecarlo/path-source.js";
import { isPoolOutcome, isPoolTask, type PoolOutcome } from "../pool/protocol.js";
import { answerLength, isExposureTask } from "../exposure/protocol.js";

/** An exact number is written once. */
const pack = (estimate: Estimate): number | number[] =>
  estimate.every((value) => value === estimate[0]) ? estimate[0] : Array.from(estimate);

function unpack(packed: unknown): Estimate {
  if (typeof packed === "number") return exactly(packed);
  if (Array.isArray(packed) && packed.length === GROUPS && packed.every(Number.isFinite)) {
    return Float64Array.from(packed);
  }
  throw new Error("a result holds something other than numbers");
}

/** A pool's numbers are many, and some are NaN, so they go as their bytes. */
const packBytes = ({ buffer, byteOffset, byteLength }: Float64Array): string =>
  Buffer.from(buffer, byteOffset, byteLength).toString("base64");
const unpackBytes = (text: unknown): Float64Array =>
  new Float64Array(new Uint8Array(Buffer.from(String(text), "base64")).buffer);

type Code = (numbers: Float64Array) => unknown;

/**
 * The width of a table of flows in a stored outcome that gives no `columns`. Such a table ends before the columns of
 * defaults.
 */
const FIRST_COLUMNS = BUCKET.offsets.defaulted;

function widened(table: Float64Array, columns: number): Float64Array {
  if (columns === BUCKET.width) return table;
  const wider = new Float64Array((table.length / columns) * BUCKET.width);
  table.forEach((amount, at) => (wider[Math.floor(at / columns) * BUCKET.width + (at % columns)] = amount));
  return wider;
}

const recodedFlows = (
  flows: readonly GroupFlows[] | undefined,
  code: Code,
  tableCode = code,
): GroupFlows[] | undefined =>
  flows?.map((one) => ({
    ...one,
    sums: one.sums.map(
      ({ exact, byGroup, shortfall, byPath }) =>
        ({
          exact: tableCode(exact),
          byGroup: byGroup.map(tableCode),
          shortfall: shortfall && code(shortfall),
          byPath: byPath && code(byPath),
        }) as FlowSum,
    ),
  }));

const recoded = ({ rows, flows }: PoolOutcome, code: Code, tableCode = code): object => ({
  valued: [],
  problems: [],
  rows: code(rows),
  flows: recodedFlows(flows, code, tableCode),
});

export function packOutcome(outcome: Outcome): object {
  if (isPoolOutcome(outcome)) return { ...recoded(outcome, packBytes), columns: BUCKET.width };
  const { valued, problems } = outcome;
  return {
    problems,
    columns: BUCKET.width,
    valued: valued.map((trade) => ({
      ...trade,
      value: pack(trade.value),
      measures: trade.measures.map((measure) => measure && pack(measure)),
      gap: trade.gap && pack(trade.gap),
      owned: trade.owned && pack(trade.owned),
      flows: recodedFlows(trade.flows, packBytes),
    })),
  };
}

/** Throws unless it answers every trade of the task and every measure of the job. */
export function unpackOutcome(packed: unknown, job: Job, task: Task): Outcome {
  const {
    valued,
    problems,
    columns = FIRST_COLUMNS,
  } = packed as { valued: Valued[]; problems: Problem[]; columns?: number };
  const unpackTable = (text: unknown): Float64Array => widened(unpackBytes(text), columns);
  if (problems.length > 0) return { valued: [], problems };
  if (isPoolTask(task) || isExposureTask(task)) {
    const outcome = recoded(packed as PoolOutcome, unpackBytes, unpackTable) as PoolOutcome;
    const length = isExposureTask(task)
      ? answerLength(task)
      : task.trades.length * (RESULT.measures + job.measures.length);
    if (outcome.rows.length === length) return outcome;
  }
  if (valued.length !== task.trades.length || valued.some(({ measures }) => measures.length !== job.measures.length)) {
    throw new Error("a result does not match its task");
  }
  return {
    problems,
    valued: valued.map((trade) => ({
      ...trade,
      value: unpack(trade.value),
      measures: trade.measures.map((measure) => (measure === null ? null : unpack(measure))),
      gap: trade.gap === undefined ? undefined : unpack(trade.gap),
      owned: trade.owned === undefined ? undefined : unpack(trade.owned),
      flows: recodedFlows(trade.flows, unpackBytes, unpackTable),
    })),
  };
}
