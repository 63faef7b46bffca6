// Installs the package outside the checkout as a user would, and runs it there. The git route takes the last commit.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { pack, ROOT } from "./packed.js";

const scratch = mkdtempSync(join(tmpdir(), "ratepath-install-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

function run(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: "utf8" });
  assert(status === 0, `${command} ${args.join(" ")} failed:\n${stdout}${stderr}`);
  return stdout;
}

/** Enough paths for threads to be worth starting. */
const PATHS = 2 ** 18;
const FILES = ["--portfolio", "portfolio.csv", "--curve", "curve.csv", "--vols", "vols.csv"];
const JOB = ["revalue", ...FILES, "--backend", "wasm", "--paths", String(PATHS), "--json"];

/** Loaded first, it reports each thread that starts. */
const SPY = `process.on("worker", () => console.error("a thread started"));`;

const LIBRARY = `
  import { readCurve, readPortfolio, readVols, revalue } from "ratepath";
  const market = { curve: await readCurve("curve.csv"), vols: await readVols("vols.csv") };
  const portfolio = await readPortfolio("portfolio.csv");
  console.log(JSON.stringify(await revalue({ market, portfolio, backend: "wasm", paths: ${PATHS}, threads: 2 })));`;

const TYPED = `
  import { revalue, type RevalueResult } from "ratepath";
  import { fairRate } from "ratepath/browser";
  const market = { curve: [] };
  export const results: [Promise<RevalueResult>, unknown] = [revalue({ market, portfolio: [] }), fairRate({ market, term: "5Y" })];
  // @ts-expect-error: there is no such model.
  void revalue({ market, portfolio: [], model: "none" });`;

function onThreads(folder, command, ...args) {
  const env = { ...process.env, NODE_OPTIONS: `--require ${JSON.stringify(join(folder, "spy.cjs"))}` };
  const { status, stdout, stderr } = spawnSync(command, args, { cwd: folder, encoding: "utf8", env });
  assert.equal(status, 0, stderr);
  assert.match(stderr, /a thread started/);
  return JSON.parse(stdout).total;
}

/** Returns what `devices` says there, by back end. */
function check(name, spec, ...flags) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  const files = {
    "package.json": '{ "private": true, "type": "module" }',
    "spy.cjs": SPY,
    "use.js": LIBRARY,
    "typed.ts": TYPED,
  };
  for (const [file, text] of Object.entries(files)) writeFileSync(join(folder, file), text);
  run(folder, "npm", "install", "--no-audit", "--prefer-offline", ...flags, spec);
  const ratepath = ["--no-install", "ratepath"];
  run(folder, "npx", ...ratepath, "init");

  const { total } = JSON.parse(
    run(folder, process.execPath, join(ROOT, "dist/bin/ratepath.js"), ...JOB, "--threads", "1"),
  );
  assert.deepEqual(onThreads(folder, "npx", ...ratepath, ...JOB, "--threads", "2"), total);
  assert.deepEqual(onThreads(folder, process.execPath, "use.js"), total);
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  run(folder, process.execPath, tsc, "--noEmit", "--strict", "--module", "nodenext", "typed.ts");
  for (const file of ["LICENSE", "dist/bin/LICENSES.txt"])
    assert(existsSync(join(folder, "node_modules/ratepath", file)));

  const { backends } = JSON.parse(run(folder, "npx", ...ratepath, "devices", "--json"));
  console.log(`Installed from ${name}: the command, the library, its types and threads work.`);
  return Object.fromEntries(backends.map((backend) => [backend.name, backend]));
}

const tarball = pack(scratch);

assert(check("npm-pack", tarball).tfjs.available);
assert(check("git", `git+${pathToFileURL(ROOT).href}`).tfjs.available);

const bare = check("npm-pack-without-gpu-packages", tarball, "--omit=optional");
for (const [backend, name] of Object.entries({
  webgpu: "webgpu",
  native: "koffi",
  cuda: "koffi",
  tfjs: "@tensorflow/tfjs",
  gpujs: "gpu.js",
})) {
  assert.equal(bare[backend].available, false);
  assert(bare[backend].detail.includes(`npm install ${name}`), bare[backend].detail);
}
