/** Each run would take a minute or more, and several would not pause in that time. The limits are far above what stopping takes. */
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { MAIN, node, ratepath, scratch } from "../support/cli.js";
import { referenceFile } from "../support/needs.js";

const file = scratch();
const INTERRUPTED = "ratepath: interrupted: no result was written\n";
const LIMIT_MS = 8000;
const CURVE = ["--curve", referenceFile("curve-flat.csv")];
const FINE_LATTICE = [...CURVE, "--model", "bdt", "--lattice-vol", "constant:4,constant:2", "--steps-per-year", "24"];
const loan = file(
  "loan.csv",
  "type,notional,rate_pct,maturity,amortisation,prepayment\nmortgage,1,4.5,30Y,annuity,partial:10",
);

async function expectStopped(run: ReturnType<typeof node>, signal: "SIGINT" | "SIGTERM") {
  run.child.kill(signal);
  const ended = await Promise.race([run, sleep(LIMIT_MS, undefined, { ref: false })]);
  run.child.kill("SIGKILL");
  expect(ended).toMatchObject({ stdout: "", stderr: INTERRUPTED });
  // A shell shows both as the same status.
  expect([signal, signal === "SIGINT" ? 130 : 143]).toContain(ended!.status ?? run.child.signalCode);
}

describe.skipIf(process.platform === "win32")("the command line", () => {
  test.each([
    ["SIGINT", "revalue", ["--portfolio", loan, ...FINE_LATTICE]],
    [
      "SIGTERM",
      "fair-rate",
      [...FINE_LATTICE, "--term", "30Y", "--amortisation", "annuity", "--prepayment", "partial:10"],
    ],
    ["SIGTERM", "delta-hedge", ["--paths", "1048576", "--rehedges", "20000", "--backend", "wasm"]],
  ] as const)("%s stops %s", async (signal, command, flags) => {
    const run = ratepath(command, ...flags, "--out", file("never.json"));
    await sleep(3000);
    await expectStopped(run, signal);
    expect(existsSync(file("never.json"))).toBe(false);
  });

  test("SIGTERM stops a run that waits for a pipe", async () => {
    execFileSync("mkfifo", [file("pipe")]);
    const run = ratepath("revalue", "--portfolio", file("pipe"), ...CURVE);
    await sleep(3000);
    await expectStopped(run, "SIGTERM");
  });

  // From its first draft on, this holds the main thread for good.
  const stuck = file(
    "stuck.cjs",
    `const fs = require("node:fs");
if (require("node:worker_threads").isMainThread)
  setInterval(() => {
    if (fs.readdirSync(".").some((name) => name.endsWith(".part"))) for (;;);
  }, 1);`,
  );

  test.each([
    ["as it is written", []],
    ["by a thread that never pauses", ["--require", stuck]],
  ])("a file that is left half-done %s is removed, and the old one stays", async (name, preload) => {
    const cwd = file(name);
    mkdirSync(cwd);
    const out = file(`${name}/loans.csv`, "yesterday");
    const run = node([...preload, MAIN, "synthetic-loans", "--count", "1000000", "--out", out], { cwd });
    await vi.waitUntil(() => readdirSync(cwd).length > 1, { timeout: 30_000 });
    await sleep(500);
    await expectStopped(run, "SIGTERM");
    expect(readdirSync(cwd)).toEqual(["loans.csv"]);
    expect(readFileSync(out, "utf8")).toBe("yesterday");
  });
});

describe("an aborted call rejects with its reason, and leaves nothing that keeps its program running", () => {
  const LIBRARY = new URL("../../dist/src/index.js", import.meta.url);
  const model = { market: { curve: [{ instrument: "zero", tenor: "1Y", rate: 0.04 }] }, sigma: 0.01 };
  const lattice = { market: model.market, model: "bdt", latticeVol: "constant:4,constant:2", stepsPerYear: 24 };
  const terms = { amortisation: "annuity", prepayment: "optimal" };
  const trade = { id: "a", type: "mortgage", notional: 1, rate: 0.045, maturity: "30Y", ...terms };
  const endless = { ...model, portfolio: [trade], paths: 2 ** 24, backend: "wasm" };
  const vols = [1, 2, 5, 10].flatMap((expiry) =>
    [1, 5, 10].map((tenor) => ({ expiry: `${expiry}Y`, tenor: `${tenor}Y`, normalVol: 0.01 - expiry / 1e4 })),
  );
  const fitted = { market: { ...model.market, vols }, model: "bdt", factors: 2 };

  test.each([
    ["revalue", "on this thread", { ...endless, threads: 1 }],
    ["revalue", "on threads, with a checkpoint", { ...endless, threads: 2, checkpoint: file("saved") }],
    ["revalue", "on a lattice", { ...lattice, portfolio: [{ ...trade, prepayment: "partial:10" }], threads: 1 }],
    ["revalue", "as it fits a lattice", { ...fitted, portfolio: [trade] }],
    ["cashflows", "", endless],
    ["irrbb", "", endless],
    ["exposure", "", { ...endless, paths: 2 ** 20 }],
    ["hedge", "", { ...endless, paths: 2 ** 20, backend: "auto" }],
    ["converge", "", endless],
    ["experiment", "", { ...model, trade, paths: 2 ** 24 }],
    ["fairRate", "on a lattice", { ...lattice, ...terms, term: "30Y", prepayment: "partial:10" }],
    ["calibrate", "", { ...fitted, maturity: "20Y", compare: true }],
    ["deltaHedge", "", { paths: 2 ** 20, rehedges: [20_000] }],
    ["fitPrepayment", "", {}],
  ])("%s %s", async (name, _, options) => {
    const program = `import * as library from "${LIBRARY}";
const options = ${JSON.stringify(options)};
if ("${name}" === "fitPrepayment") options.loans = library.syntheticLoans({ count: 1e7 });
const signal = AbortSignal.timeout(2000);
await library.${name}({ ...options, signal }).catch((error) => console.log(error === signal.reason || error));`;
    const run = node([file("program.mjs", program)], { timeout: 3000 + LIMIT_MS, killSignal: "SIGKILL" });
    expect(await run).toEqual({ status: 0, stdout: "true\n", stderr: "" });
  });
});
