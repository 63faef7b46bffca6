// Counts what decides speed on a real GPU. The counts are those of any device, so wasm stands in with a GPU's sizes.
import { openWasm } from "../dist/kernels/backends/wasm/device.js";
import { GPU_SIZES } from "../dist/kernels/backends/webgpu/device.js";
import { Tracer } from "../dist/kernels/trace.js";
import { settingsOf } from "../dist/src/commands/options.js";
import { revalue } from "../dist/src/index.js";
import { PathSource } from "../dist/src/montecarlo/path-source.js";
import { NODE } from "../dist/src/node/platform.js";
import { valueAll } from "../dist/src/portfolio/batching.js";
import { Valuer } from "../dist/src/portfolio/valuer.js";
import { TRADES } from "./bermudans.js";
import { fastest, figure, FLAT, time } from "./measure.js";

function counting(device, counts) {
  return {
    ...device,
    ...GPU_SIZES,
    table: (data) => ((counts.up += 4 * data.length), device.table(data)),
    read: (field) => (counts.fieldsRead++, device.read(field)),
    async run(kernel, dispatch) {
      const sums = await device.run(kernel, dispatch);
      counts.dispatches++;
      counts.invocations += dispatch.rows * dispatch.paths;
      counts.up += 4 * dispatch.params.length;
      counts.down += 4 * sums.length;
      if (Tracer.run(kernel).sums.length > 0) counts.trips++;
      return sums;
    },
  };
}

async function count(work, trades) {
  const counts = { dispatches: 0, trips: 0, up: 0, down: 0, invocations: 0, fieldsRead: 0 };
  const source = new PathSource(counting(openWasm(), counts));
  const settings = await settingsOf({ backend: "webgpu" }, NODE);
  const job = {
    market: FLAT,
    model: { name: "hull-white", meanReversion: 0.03, sigma: 0.01 },
    settings,
    moves: [{}],
    measures: [],
  };
  const valuer = new Valuer(job, async () => source);
  await valueAll({ lanes: 1, run: (_, task) => valuer.run(task) }, job, trades);
  const { dispatches, trips, up, down, invocations, fieldsRead } = counts;
  return {
    work,
    ours: `${dispatches} dispatches, ${trips} round trips, ${figure(invocations / dispatches)} invocations each`,
    peer: "",
    ratio: "",
    note: `${figure(up / 1024)} KiB up, ${figure(down / 1024)} KiB down, ${fieldsRead} paths read back`,
  };
}

export async function run({ backend }) {
  const alike = (count) =>
    TRADES.slice(0, count).map((trade) => ({ ...trade, start: "1Y", maturity: "11Y", frequency: "annual" }));
  const rows = [
    await count("GPU traffic: one 11nc1", alike(1)),
    await count("GPU traffic: 100 of them", alike(100)),
    await count("GPU traffic: the 1,000 Bermudans", TRADES),
  ];
  if (backend === "wasm") return rows;
  const work = () => revalue({ market: FLAT, sigma: 0.01, portfolio: TRADES, backend, threads: 1 });
  const [cold, warm] = [await fastest(1, work), await fastest(2, work)];
  return [
    ...rows,
    {
      work: `The 1,000 Bermudans on ${backend}, in one process`,
      ours: `cold ${time(cold.seconds)}, warm ${time(warm.seconds)}`,
      peer: "",
      ratio: "",
      note: "warm has the driver loaded and its shaders cached",
    },
  ];
}
