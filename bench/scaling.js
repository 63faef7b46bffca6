// What a second thread and a second worker gain, beside what a second plain busy process gains on this machine.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { fileURLToPath } from "node:url";
import { revalue } from "../dist/src/index.js";
import { inTurns, secondsOf } from "./measure.js";

const MAIN = fileURLToPath(new URL("../dist/bin/ratepath.js", import.meta.url));
const TRADES = 600;
const ROUNDS = 2;
const BUSY = "let x = 0; for (let i = 0; i < 6e8; i++) x += Math.sqrt(i); process.exitCode = Number(x < 0);";

const job = (count) => ({
  market: { curve: [{ instrument: "zero", tenor: "10Y", rate: 0.03 }] },
  sigma: 0.01,
  backend: "wasm",
  paths: 2 ** 18,
  portfolio: Array.from({ length: count }, (_, i) => ({
    id: `b${i}`,
    type: "bermudan",
    side: i % 2 ? "payer" : "receiver",
    notional: 1e6,
    rate: 0.02 + (0.02 * i) / count,
    start: "1Y",
    maturity: "20Y",
  })),
});

/** The best seconds of `work(1)` and of `work(2)`, which take turns. */
const oneAndTwo = (work) => inTurns(ROUNDS, [() => work(1), () => work(2)]);

/** Starts a process, and waits until it prints `ready`. Returns what stops it. */
async function start(command, args, ready) {
  const child = spawn(command, args);
  const exit = once(child, "exit");
  let seen = "";
  await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr])
      stream.on("data", (text) => (seen += text).includes(ready) && resolve());
    exit.then(() => reject(new Error(`${command} ended: ${seen}`)), reject);
  });
  return () => (child.kill(), exit);
}

async function timeWorkers() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  const settings = ["--bind", "127.0.0.1", "--port", String(port), "--save", "", "--dir", tmpdir()];
  const stopRedis = await start("redis-server", settings, "Ready to accept");
  const cluster = `redis://127.0.0.1:${port}`;
  try {
    return await oneAndTwo(async (count) => {
      const args = [MAIN, "worker", "--cluster", cluster, "--threads", "1", "--backend", "wasm"];
      const stops = await Promise.all(Array.from({ length: count }, () => start(process.execPath, args, "is ready")));
      try {
        // Workers outlive runs, so they are timed warm.
        await revalue({ ...job(40), cluster });
        return await secondsOf(() => revalue({ ...job(TRADES), cluster }));
      } finally {
        await Promise.all(stops.map((stop) => stop()));
      }
    });
  } finally {
    await stopRedis();
  }
}

export async function run() {
  const busy = () => once(spawn(process.execPath, ["-e", BUSY]), "exit");
  const [alone, together] = await oneAndTwo((count) =>
    secondsOf(() => Promise.all(Array.from({ length: count }, busy))),
  );
  const peer = (2 * alone) / together;
  const row = (what, [one, two]) => ({
    work: `Gain from two ${what}: ${TRADES} Bermudans, 20 years, 262,144 paths`,
    ours: `${(one / two).toFixed(2)}× (${one.toFixed(1)} s to ${two.toFixed(1)} s)`,
    peer: `${peer.toFixed(2)}× (two busy processes)`,
    ratio: `${((100 * one) / two / peer).toFixed(0)}%`,
    note: `best of ${ROUNDS}`,
  });
  const rows = [row("threads", await oneAndTwo((threads) => secondsOf(() => revalue({ ...job(TRADES), threads }))))];
  if (spawnSync("redis-server", ["--version"]).status === 0) return [...rows, row("workers", await timeWorkers())];
  return [...rows, { work: "Gain from two workers", note: "not run: no redis-server" }];
}
