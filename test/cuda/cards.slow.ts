/** The command line on a machine whose cards are stand-ins: several of them, with faults, and under `auto`. */
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { revalue } from "../../src/index.js";
import { bermudans, bermudansCsv, FLAT_CURVE_CSV, FLAT_MARKET } from "../support/books.js";
import { MAIN, node, ratepathJson, scratch } from "../support/cli.js";
import { built } from "../support/gpu.js";
import { noRedis, printed, startRedis } from "../support/redis.js";
import { largest } from "../support/reference.js";
import { noStandIn, NVRTCS, standIn } from "./stand-in.js";

const file = scratch();
const bookOf = (name: string, text: string) => [
  ...["revalue", "--portfolio", file(name, text), "--curve", file("curve.csv", FLAT_CURVE_CSV)],
  ...["--sigma", "0.01", "--paths", "1024"],
];
const BOOK = bookOf("book.csv", bermudansCsv(40));
/** Enough trades for three tasks. */
const rows = Array.from({ length: 4100 }, (_, i) => `b${i},bermudan,payer,1,${2 + i / 2000},1Y,3Y\n`);
const LONG_BOOK = bookOf("long.csv", `id,type,side,notional,rate_pct,start,maturity\n${rows.join("")}`);

/** Every simulation repays a GPU, and the stand-in passes for one. */
const AS_HARDWARE = `
  import { REPAYING_STEPS } from ${built("engine/placement")};
  import { NODE_DRIVERS } from ${built("node/drivers")};
  REPAYING_STEPS.gpu = 1;
  const { cuda } = NODE_DRIVERS;
  Object.assign(NODE_DRIVERS, {
    mayHaveGpu: () => true,
    showsNvidia: () => true,
    adapter: () => Promise.reject(new Error("none")),
    async cuda() {
      const host = await cuda.call(this);
      return process.env.HONEST ? host : { ...host, describe: async () => ({ ...(await host.describe()), software: false }) };
    },
  });
  process.argv.splice(1, 0, "ratepath");
  await import(${built("cli/main")});`;

let runs = 0;
/** `settings` are the stand-in's. Without `--backend`, it passes for hardware. */
async function onStandIn(args: string[], settings: Record<string, string> = {}) {
  const logPath = file(`log-${runs++}`, "");
  const start = args.includes("--backend") ? [MAIN] : ["--input-type=module", "-e", AS_HARDWARE, "--"];
  const env = { ...process.env, ...standIn(), STAND_IN_LOG: logPath, ...settings };
  const { status, stdout, stderr } = await node([...start, ...args, "--json"], { env });
  expect(stderr).not.toMatch(/the stand-in refuses|\n\s+at /);
  const log = readFileSync(logPath, "utf8").split("\n");
  const count = (line: string) => log.filter((own) => own === line).length;
  return { status, stderr, count, result: stdout && JSON.parse(stdout) };
}

const distanceBp = ({ trades }, right) =>
  largest(right.trades.map(({ value, notional }, i) => (1e4 * (trades[i].value - value)) / notional));
const CUDA = ["--backend", "cuda"];

describe.skipIf(noStandIn())("on stand-ins for cards", () => {
  let right, sound;
  beforeAll(async () => {
    right = await ratepathJson(...BOOK, "--backend", "reference");
    sound = await onStandIn([...BOOK, ...CUDA]);
  });

  test("a run is within 0.2 bp of reference, waits for the card twice, and says that it met no GPU", () => {
    expect(distanceBp(sound.result, right)).toBeLessThan(0.2);
    expect(sound.result.warnings).toEqual([expect.stringMatching(/cuda ran on Stand-in.*not a GPU/)]);
    // Closing waits too.
    expect([sound.count("wait") <= 4, sound.count("launch on 0") > 25]).toEqual([true, true]);
  });

  test("both of two cards pass the check on every model, and no time passes for a GPU's", async () => {
    const { status, result } = await onStandIn(["devices", "--check", ...CUDA, "--gpus", "all"], {
      STAND_IN_CARDS: "75,75",
    });
    expect([status, result.passed, result.checks.length]).toEqual([0, true, 10]);
    expect(result.auto).not.toBe("cuda");
    expect(result.cards.filter(({ backend }) => backend === "cuda").map(({ card }) => card)).toEqual([0, 1]);
    expect(result.speeds.map(({ backend, hardware }) => [backend === "cuda", hardware])).toEqual(
      [true, true, true, true, false, false].map((onCard) => [onCard, false]),
    );
  });

  test("like cards share a run and change no digit, and a card that is not named stays idle", async () => {
    const cards = { STAND_IN_CARDS: "80,80,80" };
    const one = await onStandIn([...LONG_BOOK, ...CUDA, "--gpus", "1"], cards);
    const two = await onStandIn([...LONG_BOOK, ...CUDA, "--gpus", "0,2"], cards);
    expect(two.result).toEqual(one.result);
    // The process that shares the work out has let go of the card that it tried.
    expect([two.count("open 0"), two.count("close 0")]).toEqual([2, 1]);
    const used = ({ count }) => [0, 1, 2].map((card) => count(`launch on ${card}`) > 0);
    expect([used(one), used(two)]).toEqual([
      [false, true, false],
      [true, false, true],
    ]);
    expect(distanceBp(two.result, await ratepathJson(...LONG_BOOK, "--backend", "reference"))).toBeLessThan(0.2);
  });

  test("unlike cards are warned of, and a card that is not there is refused", async () => {
    const cards = { STAND_IN_CARDS: "80,86" };
    expect((await onStandIn([...BOOK, ...CUDA, "--gpus", "all"], cards)).stderr).toContain("the cards differ");
    const { status, stderr } = await onStandIn([...BOOK, ...CUDA, "--gpus", "2"], cards);
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/no card 2: expected some of 0 \(Stand-in 80.*1 \(Stand-in 86/),
    ]);
  });

  const CALLS = [
    "cuMemAlloc_v2 9",
    "cuMemcpyHtoDAsync_v2 9",
    "cuLaunchKernel 9",
    "cuModuleLoadData 3",
    "cuStreamQuery 2",
  ];
  test.each([...CALLS, "cuMemcpyDtoHAsync_v2 1", "cuModuleGetFunction 2"])(
    "a failure of %s is tried again",
    async (call) => {
      const { result, count } = await onStandIn([...BOOK, ...CUDA], { STAND_IN_FAULT: `${call} 999` });
      expect([count("fault"), result]).toEqual([1, sound.result]);
    },
  );

  test("a card with little memory takes smaller batches", async () => {
    const { result, count } = await onStandIn([...BOOK, ...CUDA], { STAND_IN_BYTES: "2500000" });
    expect(count("refused")).toBeGreaterThan(0);
    expect(distanceBp(result, right)).toBeLessThan(0.2);
  });

  test("a card that is lost for good ends a run on cuda, and auto goes on on the CPU", async () => {
    const lost = await onStandIn([...BOOK, ...CUDA], { STAND_IN_FAULT: "cuLaunchKernel 9 700" });
    expect([lost.status, lost.stderr]).toEqual([1, expect.stringContaining("CUDA_ERROR_ILLEGAL_ADDRESS")]);
    await onStandIn(BOOK);
    const { result } = await onStandIn(BOOK, { STAND_IN_FAULT: "cuLaunchKernel 9 700" });
    expect([result.backend, result.warnings]).toEqual(["wasm", [expect.stringMatching(/went on on the CPU.*ILLEGAL/)]]);
    expect(distanceBp(result, right)).toBeLessThan(0.2);
  });

  test("auto tries a card and its driver once, and never takes a stand-in as it is", async () => {
    const own = { XDG_CACHE_HOME: file("tried") };
    const launches = async (more = {}) => {
      const { result, count } = await onStandIn(BOOK, { ...own, ...more });
      expect(result.backend).toBe("cuda");
      return count("launch on 0") - sound.count("launch on 0");
    };
    const [first, second, newDriver] = [
      await launches(),
      await launches(),
      await launches({ STAND_IN_VERSION: "13010" }),
    ];
    expect([first > 0, second, newDriver]).toEqual([true, 0, first]);
    expect((await onStandIn(BOOK, { HONEST: "yes" })).result.backend).toBe("wasm");
  });

  test("auto leaves out a card whose values differ, with a warning", async () => {
    const wrong = { XDG_CACHE_HOME: file("wrong"), STAND_IN_WRONG: "0", STAND_IN_CARDS: "80,80" };
    const alone = await onStandIn(BOOK, wrong);
    const warning = expect.stringMatching(/cuda was not used on Stand-in.* bp from the CPU's/);
    expect([alone.result.backend, alone.result.warnings]).toEqual(["wasm", [warning]]);
    const { result } = await onStandIn([...BOOK, "--gpus", "all"], wrong);
    expect([result.backend, result.warnings, result.trades]).toEqual(["cuda", [warning], sound.result.trades]);
  });

  test("cubins are kept, and a damaged one is compiled again", async () => {
    const own = { XDG_CACHE_HOME: file("cubins") };
    const compiles = async () => (await onStandIn([...BOOK, ...CUDA], own)).count("compiled");
    expect([(await compiles()) > 4, await compiles()]).toEqual([true, 0]);
    const [name] = readdirSync(own.XDG_CACHE_HOME, { recursive: true }).filter((path) =>
      String(path).endsWith(".cubin"),
    );
    writeFileSync(join(own.XDG_CACHE_HOME, String(name)), "damaged");
    expect(await compiles()).toBe(1);
  });

  test("the latest NVRTC gives the same, and is refused by a driver that is older than it", async () => {
    const latest = standIn(NVRTCS.at(-1));
    expect((await onStandIn([...BOOK, ...CUDA], latest)).result.trades).toEqual(sound.result.trades);
    const { stderr } = await onStandIn([...BOOK, ...CUDA], { ...latest, STAND_IN_VERSION: "12040" });
    expect(stderr).toMatch(/NVRTC 13.\d+ is too new for a driver of CUDA 12.4: install/);
  });

  test.each([
    [{ RATEPATH_NVRTC: "/no/libnvrtc.so.12" }, /\/no\/libnvrtc.so.12 does not load.*pip install/],
    [{ STAND_IN_VERSION: "11080" }, /for CUDA 11.8: CUDA 12 needs driver 525/],
    [{ STAND_IN_CARDS: "990" }, /cannot compile for sm_990/],
    [{ STAND_IN_CARDS: "" }, /CUDA_ERROR_NO_DEVICE from cuInit/],
  ])("with %j, cuda says what is missing, and auto that the card was not used", async (settings, reason) => {
    const named = await onStandIn([...BOOK, ...CUDA], settings);
    expect([named.status, named.stderr]).toEqual([1, expect.stringMatching(reason)]);
    expect((await onStandIn(BOOK, settings)).result.warnings).toEqual([expect.stringMatching(reason)]);
  });

  test.skipIf(noRedis())("a worker takes only its own cards", async () => {
    const { url: cluster } = await startRedis();
    const env = { ...process.env, ...standIn(), STAND_IN_CARDS: "80,80,80", STAND_IN_LOG: file("worker.log") };
    const running = node([MAIN, "worker", "--cluster", cluster, ...CUDA, "--gpus", "1,2"], { env });
    onTestFinished(() => void running.child.kill("SIGTERM"));
    await printed(running.child.stderr, "is ready");
    const found = await revalue({ market: FLAT_MARKET, sigma: 0.01, paths: 1024, portfolio: bermudans(40), cluster });
    expect([found.backend, found.trades]).toEqual(["cuda", sound.result.trades]);
    expect(existsSync(env.STAND_IN_LOG) && readFileSync(env.STAND_IN_LOG, "utf8")).not.toContain("launch on 0");
  });
});
