/**
 * Each folder holds what a release wrote, from illustrative inputs: a fitted prepayment model, a checkpoint and that
 * run's result. They are never written again. If a change breaks this test, it needs a migration.
 */
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test, vi } from "vitest";
import { readPortfolio, report } from "../../src/index.js";
import { LocalRunner } from "../../src/engine/local-runner.js";
import { scratch } from "../support/cli.js";
import { inProcess } from "../support/in-process.js";

const file = scratch();
const FLAGS = "--greeks delta --upper-bound --paths 65536 --backend wasm --threads 1".split(" ");

test.each(["format-1"])(
  "%s: a checkpoint of another release gives its whole result, and values nothing",
  async (name) => {
    cpSync(new URL(name, import.meta.url), file(name), { recursive: true });
    const path = (entry: string) => join(file(name), entry);
    const read = (entry: string) => JSON.parse(readFileSync(path(entry), "utf8"));
    const manifest = "checkpoint/checkpoint.json";
    writeFileSync(path(manifest), JSON.stringify({ ...read(manifest), version: "0.0.1" }));

    const run = vi.spyOn(LocalRunner.prototype, "run");
    const said = vi.spyOn(process.stderr, "write").mockReturnValue(true);
    const inputs = ["portfolio", "curve", "vols"].flatMap((input) => [`--${input}`, path(`${input}.csv`)]);
    const { result } = await inProcess("revalue", ...inputs, ...FLAGS, "--checkpoint", path("checkpoint"));
    const warnings = said.mock.calls.join();
    expect(run).not.toHaveBeenCalled();
    vi.restoreAllMocks();

    // A later release may warn of more.
    const stored = read("result.json");
    expect({ version: 1, ...result }).toMatchObject({ ...stored, warnings: expect.arrayContaining(stored.warnings) });
    expect(warnings).toContain("ratepath 0.0.1 began");
    expect(await report({ command: "revalue", result: read("result.json") })).toContain("601.24");
    expect(await report({ command: "fit-prepayment", result: read("fit.json") })).toContain("step:17.875:0.75");
  },
);

test.each([
  ["format-1-pooled", ["--method", "pde"], "On 3 also valued in full"],
  ["format-1-learnt", [], "On 30 that were held out"],
])("%s: the checkpoint of an earlier pool resumes, and its result opens", async (name, more, reported) => {
  cpSync(new URL(name, import.meta.url), file(name), { recursive: true });
  const path = (entry: string) => join(file(name), entry);
  const said = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const inputs = ["portfolio", "curve"].flatMap((input) => [`--${input}`, path(`${input}.csv`)]);
  const flags = [..."--sigma 0.01 --pool on --backend wasm --threads 1".split(" "), ...more];
  const { result } = await inProcess("revalue", ...inputs, ...flags, "--checkpoint", path("checkpoint"));
  const warnings = said.mock.calls.join();
  vi.restoreAllMocks();

  const stored = JSON.parse(readFileSync(path("result.json"), "utf8"));
  expect(Math.abs(result.total.value / stored.total.value - 1)).toBeLessThan(0.1e-4);
  expect(warnings).toMatch(/resuming from/);
  expect(await report({ command: "revalue", result: stored })).toContain(reported);
});

test("format-1-history: a fit that did not record its spread gives its rule, and no spread is made up", async () => {
  cpSync(new URL("format-1-history", import.meta.url), file("history"), { recursive: true });
  const book = file("history/book.csv", "type,notional,rate_pct,maturity,prepayment\nmortgage,1,4,5Y,fit.json#step");
  const [loan] = await readPortfolio(book);
  expect(loan.prepayment).toBe(JSON.parse(readFileSync(file("history/fit.json"), "utf8")).models.step.rule);
  expect(loan.mortgageSpread).toBeUndefined();
});

test("a released config gives the result that it gave", async () => {
  const path = (entry: string) => fileURLToPath(new URL(`format-1-config/${entry}`, import.meta.url));
  const { result } = await inProcess("revalue", "--config", path("ratepath.json"), "--method", "pde");
  const stored = JSON.parse(readFileSync(path("result.json"), "utf8"));
  expect(result.total.value / stored.total.value).toBeCloseTo(1, 6);
  expect(result.scenarios.map(({ name }) => name)).toEqual(stored.scenarios.map(({ name }) => name));
});
