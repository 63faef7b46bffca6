import fc from "fast-check";
import { expect, test } from "vitest";
import { checkJob, checkTask } from "../../../src/commands/worker/check-job.js";
import { bermudans, FLAT_MARKET } from "../../support/books.js";

const JOB = {
  market: FLAT_MARKET,
  model: { name: "hull-white", meanReversion: 0.03, sigma: 0.01 },
  settings: { backend: "wasm", paths: 1024, seed: 1, sampler: "sobol", degree: 3, controlVariates: true },
  moves: [
    {},
    { quotes: { size: 1e-4, curve: [0], discountCurve: [] }, from: 0, ruleOf: 0 },
    { vol: { size: 1e-4, expiry: "1Y", tenor: "2Y" } },
    { shift: { years: [0], rates: [0.01], vols: [0] } },
  ],
  measures: [[[1, 0.5]]],
  tolerance: 1e-4,
};
const TASK = { trades: bermudans(1), groups: [0, 4] };

const leaves = (value, path: string[] = []): string[][] =>
  typeof value === "object" ? Object.keys(value).flatMap((key) => leaves(value[key], [...path, key])) : [path];

function changed(value, [key, ...rest]: string[], leaf) {
  const copy = structuredClone(value);
  copy[key] = rest.length > 0 ? changed(value[key], rest, leaf) : leaf;
  return copy;
}

test("a sound job and task pass", () => {
  expect(checkTask(TASK, checkJob(JOB, "wasm"))).toEqual(TASK);
});

test("code, a list, an object or null in any place of a job or a task is refused", () => {
  const both = { job: JOB, task: TASK };
  const places = leaves(both).filter((path) => path.at(-1) !== "id");
  const junk = fc.constantFrom<unknown>("1); process.exit(", ["x"], { length: 1 }, null);
  fc.assert(
    fc.property(fc.constantFrom(...places), junk, (place, leaf) => {
      const { job, task } = changed(both, place, leaf);
      expect(() => checkTask(task, checkJob(job, "wasm"))).toThrow(expect.objectContaining({ name: "InputError" }));
    }),
    { seed: 1, numRuns: 600 },
  );
});

test.each([
  [["settings", "paths"], 2 ** 40],
  [["settings", "degree"], 1000],
  [["settings", "backend"], "reference"],
  [["moves", "1", "ruleOf"], 1],
  [["moves", "1", "quotes", "curve", "0"], 1],
  [["measures", "0", "0", "0"], 4],
  [["model", "name"], "bdt"],
])("a job whose %j is %j is refused", (place, leaf) => {
  expect(() => checkJob(changed(JOB, place, leaf), "wasm")).toThrow("expected");
});
