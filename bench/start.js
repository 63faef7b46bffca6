// The command line on one Bermudan, beside the start of Node itself.
import { spawnSync } from "node:child_process";
import { alike, bookFile } from "./book.js";
import { FLAT, flatCurveFile, inTurns, secondsOf, time, times, wholeProcess } from "./measure.js";
import { warm } from "./warm.js";
import { isCpuBackend } from "../dist/src/engine/backends.js";

const ROUNDS = 30;

export async function run({ backend }) {
  const portfolio = alike(1, 11);
  const command = [
    "revalue",
    "--portfolio",
    bookFile("one.csv", portfolio),
    "--curve",
    flatCurveFile(),
    "--sigma",
    "0.01",
  ];
  // On the CPU the command is timed as most people type it, with the search for a GPU.
  if (!isCpuBackend(backend)) command.push("--backend", backend);

  const [ours, bare] = await inTurns(ROUNDS, [
    async () => (await wholeProcess(command)).seconds,
    () => secondsOf(() => spawnSync(process.execPath, ["-e", "0"])),
  ]);
  return [
    {
      work: "One Bermudan, start to finish",
      ours: time(ours),
      warm: time((await warm({ market: FLAT, sigma: 0.01, portfolio, backend }, ROUNDS)).seconds),
      peer: `node -e 0: ${time(bare)}`,
      ratio: `costs ${times(ours / bare)}`,
      note: `target: at most 8×; the best of ${ROUNDS} on both sides`,
    },
  ];
}
