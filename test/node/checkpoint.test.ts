import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { revalue } from "../../src/index.js";
import { digest } from "../../src/node/digest.js";
import { RecordLog } from "../../src/node/record-log.js";
import { LocalRunner } from "../../src/engine/local-runner.js";
import { bermudans, bermudansCsv, FLAT_CURVE_CSV, FLAT_MARKET } from "../support/books.js";
import { ratepath, ratepathJson, scratch } from "../support/cli.js";

const file = scratch();
const small = { market: FLAT_MARKET, sigma: 0.01, paths: 1024, threads: 1, portfolio: bermudans(2) };

test("a run that is killed half-way writes no output, and then resumes to the digits of an undisturbed run", async () => {
  const job = ["revalue", "--portfolio", file("book.csv", bermudansCsv(80)), "--sigma", "0.01", "--paths", "131072"];
  job.push("--curve", file("curve.csv", FLAT_CURVE_CSV));
  const [log, out] = [join(file("killed"), "checkpoint.log"), file("out.csv")];
  // The kill may cut a record short, and that task is rightly run again.
  const finishedTasks = () =>
    [...readFileSync(log, "utf8").matchAll(/^(\S+) (\S+) (.*)$/gm)]
      .filter(([, key, checksum, text]) => checksum === digest(key + text))
      .map(([, key]) => key);
  const killed = ratepath(...job, "--checkpoint", file("killed"), "--threads", "1", "--out", out);
  await vi.waitUntil(() => existsSync(log) && finishedTasks().length > 0, { timeout: 60_000, interval: 2 });
  killed.child.kill("SIGKILL");
  expect((await killed).status).toBeNull();
  expect(existsSync(out)).toBe(false);

  const finished = finishedTasks();
  const resumed = await ratepath(...job, "--checkpoint", file("killed"), "--threads", "1", "--json");
  const result = JSON.parse(resumed.stdout);
  expect(result.warnings).toEqual([expect.stringMatching(/resuming .* finished task/)]);
  expect({ ...result, warnings: [] }).toEqual(await ratepathJson(...job));
  const keys = finishedTasks();
  expect(keys.length).toBeGreaterThan(finished.length);
  expect(new Set(keys).size).toBe(keys.length);
});

test("a finished checkpoint gives Greeks, scenarios and bounds back without valuing anything", async () => {
  const options = { ...small, greeks: ["delta", "vega"], scenarios: "irrbb", upperBound: true } as const;
  const first = await revalue({ ...options, checkpoint: file("whole") });
  const run = vi.spyOn(LocalRunner.prototype, "run");
  expect(await revalue({ ...options, checkpoint: file("whole") })).toEqual(first);
  expect(run).not.toHaveBeenCalled();
  run.mockRestore();
});

test.each([
  ["the portfolio", { portfolio: bermudans(2).map((trade) => ({ ...trade, notional: 5 })) }],
  ["the market", { market: { curve: [{ instrument: "zero", tenor: "10Y", rate: 0.0301 }] } }],
  ["the model", { sigma: 0.011 }],
  ["the Greeks or scenarios", { greeks: ["delta"] }],
  ["--seed (it was 1)", { seed: 2 }],
  ["--backend (it was wasm)", { backend: "reference" }],
])("a change in %s is named, and the checkpoint is left as it was", async (name, change: any) => {
  const options = { ...small, backend: "wasm", checkpoint: file("changed") } as const;
  await revalue(options);
  const contents = () => readdirSync(file("changed")).map((entry) => readFileSync(join(file("changed"), entry)));
  const before = contents();
  await expect(revalue({ ...options, ...change })).rejects.toThrow(`which differs in ${name}. Give another folder`);
  expect(contents()).toEqual(before);
});

test("the same trades from a file of another name resume", async () => {
  const from = (name: string) => small.portfolio.map((trade, row) => ({ ...trade, source: { file: name, row } }));
  const onNotice = vi.fn();
  await revalue({ ...small, portfolio: from("a.csv"), checkpoint: file("moved") });
  await revalue({ ...small, portfolio: from("b.csv"), checkpoint: file("moved"), onNotice });
  expect(onNotice).toHaveBeenCalledWith(expect.stringContaining("1 finished task"));
});

test("a checkpoint of a later format, a damaged one, and a file in place of a folder are refused", async () => {
  const options = { ...small, checkpoint: file("format") };
  await revalue(options);
  const path = join(file("format"), "checkpoint.json");
  const manifest = JSON.parse(readFileSync(path, "utf8"));
  for (const [text, message] of [
    [JSON.stringify({ ...manifest, format: 99 }), "of format 99"],
    ["null", "not ratepath's"],
    ["{", "damaged"],
  ]) {
    writeFileSync(path, text);
    await expect(revalue(options)).rejects.toThrow(message);
  }
  await expect(revalue({ ...small, checkpoint: path })).rejects.toThrow("expected a folder");
});

test("wherever a log is cut or a byte of it changed, a record is right or missing, and can be written again", async () => {
  const texts = ["[1,2,3]", '"é"', "0.125"];
  const keys = texts.map((text) => digest(text));
  const property = fc.asyncProperty(fc.nat(), fc.option(fc.nat(255)), async (place, byte) => {
    const path = file("records.log", "");
    const write = async () => {
      const log = await RecordLog.open(path);
      const found = keys.map((key) => log.read(key));
      found.forEach((text, i) => (text === undefined ? log.append(keys[i], texts[i]) : expect(text).toBe(texts[i])));
      log.close();
      return found;
    };
    await write();
    const bytes = readFileSync(path);
    const at = place % bytes.length;
    writeFileSync(path, byte === null ? bytes.subarray(0, at) : bytes.fill(byte, at, at + 1));
    await write();
    expect(await write()).toEqual(texts);
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});
