// node scripts/check-old-node.js OLD_NODE
// Installs the packed package with an old Node, and runs the commands and every format on it and on this one. Both must
// print and write the same. It needs redis-server, a C compiler, a WebGPU adapter, and Python's pandas.
import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { syntheticHistory } from "../examples/synthetic-history.js";
import { installPacked } from "./packed.js";

assert(process.argv[2], "give the path of the old Node");
const NODES = { old: resolve(process.argv[2]), current: process.execPath };
const project = mkdtempSync(join(tmpdir(), "ratepath-old-node-"));
const MAIN = join(project, "node_modules/ratepath/dist/bin/ratepath.js");
const children = [];
process.on("exit", () => {
  children.forEach((child) => child.kill("SIGKILL"));
  rmSync(project, { recursive: true, force: true });
});

const MARKET = "--curve curve.csv --vols vols.csv";
const BOOK = `--portfolio portfolio.csv ${MARKET}`;
const LOAN = "--term 5Y --frequency annual --prepayment optimal";
const SMALL = `revalue --portfolio short.csv ${MARKET} --paths 256`;
const INPUTS = "portfolio.csv book.xlsx book.json utf-16.csv windows-1252.csv /dev/stdin".split(" ");
const CODECS = ["none", "snappy", "gzip", "brotli", "zstd", "lz4"];

const RUNS = [
  ...[...INPUTS, ...CODECS.map((codec) => `${codec}.parquet`)].map((name) => `revalue --portfolio ${name} ${MARKET}`),
  ...["csv", "json", "xlsx", "parquet"].map((format) => `revalue ${BOOK} --out values.${format}`),
  `revalue ${BOOK} --paths 262144 --threads 2 --backend wasm`,
  `revalue ${BOOK} --checkpoint run`,
  `revalue ${BOOK} --checkpoint run`,
  `revalue --portfolio bonds.csv ${MARKET} --threads 2`,
  ...["native", "webgpu", "tfjs", "reference"].map((backend) => `${SMALL} --backend ${backend}`),
  "synthetic-loans --count 500 --out loans.csv",
  ...[
    `revalue ${BOOK} --greeks delta,vega --scenarios irrbb --method pde`,
    `fair-rate --curve curve.csv --sigma 0.01 ${LOAN} --model ho-lee --steps-per-year 1 --method lp`,
    `calibrate ${MARKET} --model cheyette --maturity 5Y`,
    `cashflows --portfolio bank.csv ${MARKET}`,
    `irrbb --portfolio bank.csv ${MARKET} --currency EUR`,
    `exposure --portfolio short.csv ${MARKET}`,
    "hedge --example",
    "fit-prepayment --loans loans.csv",
    "breakeven --history history.csv --maturity 3Y --windows 8",
    "delta-hedge --rehedges 12",
    "curve --curve curve.csv",
    `simulate ${MARKET} --horizon 2Y --paths 256`,
  ].map((line) => `${line} --report ${line.split(" ")[0]}.html`),
];

const CONVERT = `
import pandas
book = pandas.read_csv("portfolio.csv")
book.to_excel("book.xlsx", index=False)
book.to_json("book.json", orient="records")
book["id"] += "-é"
for encoding in ["utf-16", "windows-1252"]: book.to_csv(encoding + ".csv", index=False, encoding=encoding)
for codec in ${JSON.stringify(CODECS)}: book.to_parquet(codec + ".parquet", compression=codec)`;

function writeInputs(folder) {
  mkdirSync(folder);
  execFileSync(NODES.old, [MAIN, "init"], { cwd: folder });
  execFileSync("/usr/bin/python3", ["-c", CONVERT], { cwd: folder });
  const { dates, tenors, rates } = syntheticHistory(4, 0.008);
  const tables = {
    "history.csv": [["date", ...tenors], ...dates.map((date, day) => [date, ...rates[day].map((rate) => 100 * rate)])],
    "short.csv": ["id,type,side,notional,rate_pct,start,maturity", "b,bermudan,payer,1000000,4,1Y,3Y"],
    // Enough for the trades and the result to wait in temporary files.
    "bonds.csv": [
      "id,type,notional,rate_pct,maturity",
      ...Array.from({ length: 60_000 }, (_, i) => `${i},bond,9,4,2Y`),
    ],
  };
  for (const [name, rows] of Object.entries(tables)) writeFileSync(join(folder, name), rows.join("\n"));
}

/** Two V8s may differ in the last bit of an exponential. */
const rounded = (text) => JSON.parse(text, (_, value) => (typeof value === "number" ? +value.toFixed(3) + 0 : value));

function outputOf(age, line) {
  const args = ["-c", 'cat portfolio.csv | "$@"', "-", NODES[age], MAIN, ...line.split(" "), "--json"];
  const { status, stdout, stderr } = spawnSync("bash", args, { cwd: join(project, age), maxBuffer: 2 ** 28 });
  assert.equal(status, 0, `ratepath ${line} fails on the ${age} Node:\n${stderr}`);
  return { result: rounded(stdout), stderr: String(stderr) };
}

/** Starts a server, and waits until it prints that it is ready. */
function started(command, ...args) {
  const child = spawn(command, args, { cwd: project });
  children.push(child);
  return new Promise((ready, failed) => {
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => /ready/i.test(text) && ready());
    child.on("exit", () => failed(new Error(`${command} ${args.join(" ")} ended`)));
  });
}

async function startCluster() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  await started("redis-server", "--bind", "127.0.0.1", "--port", String(port), "--save", "");
  await started(NODES.old, MAIN, "worker", "--cluster", `redis://127.0.0.1:${port}`, "--backend", "wasm");
  return `redis://127.0.0.1:${port}`;
}

// With --engine-strict, a package that asks for a later Node fails the install.
installPacked(project, ["--engine-strict"], {
  ...process.env,
  PATH: dirname(NODES.old) + delimiter + process.env.PATH,
});
writeInputs(join(project, "old"));
cpSync(join(project, "old"), join(project, "current"), { recursive: true });

const runs = [...RUNS, `revalue ${BOOK} --cluster ${await startCluster()}`];
for (const line of runs) assert.deepEqual(outputOf("old", line), outputOf("current", line), `ratepath ${line} differs`);

// A workbook and a report hold the time of their run, so files are compared by size.
for (const name of readdirSync(join(project, "current")).filter((name) => name.includes("."))) {
  const [old, current] = Object.keys(NODES).map((age) => readFileSync(join(project, age, name)).length);
  assert(Math.abs(old / current - 1) < 0.01, `${name} has ${old} bytes on the old Node, and ${current} on this one`);
}

const version = String(execFileSync(NODES.old, ["--version"])).trim();
console.log(`${runs.length} runs give the same results on Node ${version} as on ${process.version}.`);
process.exit(0);
