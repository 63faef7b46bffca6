import { existsSync, readdirSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { describe, expect, test, vi } from "vitest";
import { openRunner, withRunner } from "../../src/engine/runners.js";
import { NODE } from "../../src/node/platform.js";
import { processRunner } from "../../src/node/processes.js";
import { threadRunner } from "../../src/node/threads.js";
import { LocalRunner } from "../../src/engine/local-runner.js";
import { bermudans, bermudansCsv, FLAT_CURVE_CSV, FLAT_MARKET } from "../support/books.js";
import { ratepath, scratch } from "../support/cli.js";
import { noBackend } from "../support/devices.js";

const file = scratch();
const noGpu = await noBackend("webgpu");

const job: any = {
  market: FLAT_MARKET,
  model: { name: "hull-white", meanReversion: 0.03, sigma: 0.01 },
  settings: { backend: "wasm", paths: 1024, seed: 1, sampler: "sobol", degree: 3, controlVariates: true },
  moves: [{}],
  measures: [],
};
const built = (name: string) => new URL(`../../dist/src/node/${name}.js`, import.meta.url).href;
const runOn = (runner, asked = job) =>
  withRunner(runner, () => Promise.all(bermudans(5).map((trade) => runner.run(asked, { trades: [trade] }))));

describe("a child process", () => {
  const valueOn = (name: string, source: string) => runOn(processRunner(2, pathToFileURL(file(name, source))));

  test.skipIf(noGpu)("shares a GPU with another, and no digit changes", async () => {
    const onGpu = { ...job, settings: { ...job.settings, backend: "webgpu", sampler: "pseudo", degree: 1 } };
    expect(await runOn(processRunner(2), onGpu)).toEqual(await runOn(new LocalRunner(NODE.drivers), onGpu));
  });

  test.skipIf(noGpu)(
    "is started only for a large book under webgpu, and only where threads are asked for",
    async () => {
      const kind = async (backend, threads, small = false) => {
        let started = "local";
        const named = (name: string) => async () => ((started = name), { close: async () => {} }) as any;
        const platform = { ...NODE, cores: 2, threads: named("threads"), processes: named("processes") };
        const workload: any = { steps: 0, isSmall: () => small };
        await (await openRunner({ threads, backend }, workload, platform)).close();
        return started;
      };
      expect([await kind("webgpu", 2), await kind("wasm", undefined)]).toEqual(["processes", "threads"]);
      expect([await kind("webgpu", undefined), await kind("webgpu", 2, true)]).toEqual(["local", "local"]);
    },
  );

  test("that dies is replaced, and no digit changes", async () => {
    const marker = file("killed");
    const result = await valueOn(
      "killed.mjs",
      `import { existsSync, writeFileSync } from "node:fs";
       import ${JSON.stringify(built("child"))};
       process.on("message", () => {
         if (existsSync(${JSON.stringify(marker)})) return;
         writeFileSync(${JSON.stringify(marker)}, "");
         process.kill(process.pid, "SIGKILL");
       });`,
    );
    expect(existsSync(marker)).toBe(true);
    expect(result).toEqual(await runOn(new LocalRunner(NODE.drivers)));
  });

  test.each([
    ["exits as it loads", "process.exit(3);"],
    ["fails every task", "process.on('message', () => process.send({ error: 'no' }));"],
  ])("that %s ends in a message", async (name, source) => {
    await expect(valueOn(`child ${name}.mjs`, source)).rejects.toThrow(/a worker process failed 3 times/);
  });
});

describe("a thread", () => {
  const valueOn = (name: string, source: string) => runOn(threadRunner(2, pathToFileURL(file(name, source)).href));

  test("that dies is replaced, and no digit changes", async () => {
    const marker = file("died");
    const result = await valueOn(
      "once.mjs",
      `import { existsSync, writeFileSync } from "node:fs";
       import run from ${JSON.stringify(built("thread"))};
       export default (message) => {
         if (existsSync(${JSON.stringify(marker)})) return run(message);
         writeFileSync(${JSON.stringify(marker)}, "");
         process.exit(1);
       };`,
    );
    expect(existsSync(marker)).toBe(true);
    expect(result).toEqual(await runOn(new LocalRunner(NODE.drivers)));
  });

  test.each([
    ["exits at every task", "export default () => process.exit(1);"],
    ["throws outside its task", "export default () => new Promise(() => setTimeout(() => { throw Error('x'); }));"],
    ["cannot load", "throw new Error('no such module');"],
    ["exits as it loads", "process.exit(1);"],
  ])("that %s ends in a message", { timeout: 15_000 }, async (name, source) => {
    await expect(valueOn(`${name}.mjs`, source)).rejects.toThrow(/a worker thread failed/);
  });
});

test.skipIf(process.platform === "win32").each([
  ["on threads", ["--threads", "2", "--paths", "1048576"]],
  ["on one thread", ["--threads", "1", "--paths", "1048576"]],
  ["in the PDE", ["--threads", "1", "--method", "pde", "--greeks", "delta,gamma,vega"]],
])("Ctrl-C %s ends the run with a message, and leaves the old output as it was", async (name, flags) => {
  const [out, checkpoint] = [file("out.csv", "yesterday"), file(name)];
  const files = ["--portfolio", file("book.csv", bermudansCsv(2000)), "--curve", file("curve.csv", FLAT_CURVE_CSV)];
  const run = ratepath("revalue", ...files, "--sigma", "0.01", ...flags, "--out", out, "--checkpoint", checkpoint);
  await vi.waitUntil(() => existsSync(`${checkpoint}/checkpoint.log`), { timeout: 60_000 });
  run.child.kill("SIGINT");
  expect(await run).toEqual({ status: 130, stdout: "", stderr: "ratepath: interrupted: no result was written\n" });
  expect(readFileSync(out, "utf8")).toBe("yesterday");
  expect(readdirSync(file(".")).filter((entry) => entry.endsWith(".part"))).toEqual([]);
});
