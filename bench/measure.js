// What the benchmarks share: timing, peers, data and formats.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { EXAMPLE_MARKET } from "../dist/src/book/example.js";
import { readCurve, readVols } from "../dist/src/index.js";

// Extra certificates slow every start of Node, which would flatter us beside `node -e 0`.
delete process.env.NODE_EXTRA_CA_CERTS;

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
/** The command line of a built checkout or package. */
export const mainIn = (root) => join(root, JSON.parse(readFileSync(join(root, "package.json"), "utf8")).bin.ratepath);
const MAIN = mainIn(here(".."));
const folder = mkdtempSync(join(tmpdir(), "ratepath-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));

/** A path in a folder that goes at exit, holding `text` if that is given. */
export function file(name, text) {
  if (text !== undefined) writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/** Work that has taken this many seconds in all is not timed again. */
const PATIENCE = 30;

/** The least of several timings, in seconds, since other work on the machine only ever adds. */
export async function fastest(rounds, work) {
  let best = Infinity;
  let result;
  const until = performance.now() + 1000 * PATIENCE;
  for (let round = 0; round < rounds && performance.now() < until; round++) {
    const started = performance.now();
    result = await work();
    best = Math.min(best, (performance.now() - started) / 1000);
  }
  return { seconds: best, result };
}

export const secondsOf = async (work) => (await fastest(1, work)).seconds;

/** The least seconds that each of `timings` gives. They take turns, since a shared machine's speed drifts. */
export async function inTurns(rounds, timings) {
  const best = timings.map(() => Infinity);
  for (let round = 0; round < rounds; round++) {
    for (const [i, timing] of timings.entries()) best[i] = Math.min(best[i], await timing());
  }
  return best;
}

const REPORT_MEMORY = `data:text/javascript,process.on("exit",()=>process.stderr.write("\\npeak "+process.resourceUsage().maxRSS))`;

/** Times the command line as a whole process. With `memory`, also gives its peak in MiB. */
export async function wholeProcess(args, { rounds = 1, memory = false, main = MAIN } = {}) {
  const argv = [...(memory ? ["--import", REPORT_MEMORY] : []), main, ...args];
  const { seconds, result } = await fastest(rounds, () =>
    spawnSync(process.execPath, argv, { encoding: "utf8", maxBuffer: 2 ** 29 }),
  );
  if (result.status !== 0) throw new Error(`ratepath ${args.join(" ")} failed: ${result.stderr}`);
  const peaks = [...result.stderr.matchAll(/peak (\d+)/g)].map((match) => match[1] / 1024);
  return {
    seconds,
    mebibytes: Math.max(...peaks),
    text: result.stdout,
    said: result.stderr,
    json: args.includes("--json") && JSON.parse(result.stdout),
  };
}

const ONE_THREAD = { ...process.env, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" };
// Where these are set they hold NumPy to an older, slower kernel.
delete ONE_THREAD.OPENBLAS_CORETYPE;
delete ONE_THREAD.OPENBLAS_L2_SIZE;

function jsonFrom(command, args, input) {
  const { status, stdout } = spawnSync(command, args, { input, encoding: "utf8", env: ONE_THREAD, maxBuffer: 2 ** 28 });
  return status === 0 ? JSON.parse(stdout) : undefined;
}

/** A Python peer's answer, from `PYTHON` or else the system's, whichever has its package; undefined if none has. */
export function python(script, request) {
  for (const interpreter of [process.env.PYTHON ?? "python3", "/usr/bin/python3"]) {
    const answer = jsonFrom(interpreter, [here(`peers/${script}`)], JSON.stringify(request ?? {}));
    if (answer) return answer;
  }
  return undefined;
}

/** A C or C++ peer's answer; undefined where it does not compile, as for want of a compiler or of QuantLib's headers. */
export function compiled(compiler, source, flags, args = []) {
  const built = spawnSync(compiler, [
    "-O3",
    "-march=native",
    "-w",
    here(`peers/${source}`),
    ...flags,
    "-o",
    file("peer"),
  ]);
  return built.status === 0 ? jsonFrom(file("peer"), args) : undefined;
}

/** The USD market beside the checkout, or else the illustrative one, as data and as files. */
export async function usdMarket() {
  const [curve, vols] = ["curve", "vols"].map((name) => here(`../../shared/data/usd-sofr-2024-03-19/${name}.csv`));
  if (existsSync(curve))
    return { name: "USD", curve, vols, data: { curve: await readCurve(curve), vols: await readVols(vols) } };
  const curveRows = EXAMPLE_MARKET.curve.map(({ tenor, rate }) => `swap,${tenor},${100 * rate}\n`);
  const volRows = EXAMPLE_MARKET.vols.map(
    (q) => `${q.expiry},${q.tenor},${Math.round(1e4 * q.offset)},${1e4 * q.normalVol}\n`,
  );
  return {
    name: "illustrative",
    curve: file("example-curve.csv", `instrument,tenor,rate_pct\n${curveRows.join("")}`),
    vols: file("example-vols.csv", `expiry,tenor,offset_bp,normal_vol_bp\n${volRows.join("")}`),
    data: EXAMPLE_MARKET,
  };
}

export const FLAT = { curve: [{ instrument: "zero", tenor: "1Y", rate: 0.04 }] };
export const flatCurveFile = () => file("flat.csv", "instrument,tenor,rate_pct\nzero,1Y,4\n");

/** Seeded uniform numbers, from the minimal standard generator. */
export function uniforms(seed) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

export const figure = (value) => Number(value.toPrecision(3)).toLocaleString("en", { maximumFractionDigits: 6 });
export const time = (seconds) => (seconds < 1 ? `${figure(1000 * seconds)} ms` : `${figure(seconds)} s`);
export const times = (ratio) => `${figure(ratio)}×`;
export const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);
export const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** The errors of values per unit of notional, in words. */
export function errors(values, exact) {
  const bp = values.map((value, i) => 1e4 * (value - exact[i]));
  return `${Number(rms(bp).toPrecision(2))} bp rms, ${Number(largest(bp).toPrecision(2))} worst`;
}

export const ABSENT = { peer: "not installed" };

/** A kernel's speed, beside the best build of a peer in C that reads `floats`. Every build must give our value. */
export function besideTuned(source, flags, floats, ours) {
  const input = file("kernel.bin", Float32Array.from(floats));
  const build = (compiler, ways) =>
    compiled(compiler, source, ["-mavx2", "-ffp-contract=off", `-DWAYS=${ways}`, ...flags], [input]) ?? [];
  const peers = ["gcc", "clang"].flatMap((compiler) => [1, 2, 4, 8].flatMap((ways) => build(compiler, ways)));
  const other = peers.find(({ value }) => !(Math.abs(value - ours.value) < 3e-6));
  if (other) throw new Error(`${source} gives ${other.value}, and our kernel ${ours.value}`);
  const best = Math.max(...peers.map(({ stepsPerSecond }) => stepsPerSecond));
  const rate = (steps) => `${figure(steps / 1e6)} M steps/s`;
  if (peers.length === 0) return { ours: rate(ours.stepsPerSecond), ...ABSENT };
  return {
    ours: rate(ours.stepsPerSecond),
    peer: `tuned by hand: ${rate(best)}`,
    ratio: `${figure((100 * ours.stepsPerSecond) / best)}%`,
    note: `target 85%; the best of ${peers.length} builds, which all give our value`,
  };
}
