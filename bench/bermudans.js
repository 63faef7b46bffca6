// A book of 1,000 random Bermudans, by every method, as a whole process on one thread.
import { spawnSync } from "node:child_process";
import { revalue } from "../dist/src/index.js";
import { buildMarket } from "../dist/src/market/market.js";
import {
  ABSENT,
  errors,
  fastest,
  file,
  FLAT,
  flatCurveFile,
  python,
  rms,
  time,
  times,
  uniforms,
  usdMarket,
  wholeProcess,
} from "./measure.js";

const random = uniforms(20240319);
const between = (low, high) => low + Math.floor(random() * (high - low + 1));
const BOOK = Array.from({ length: 1000 }, () => ({
  side: between(0, 1) ? "payer" : "receiver",
  rate: between(200, 600) / 1e4,
  start: between(1, 3),
  maturity: between(5, 30),
  months: between(0, 1) ? 12 : 6,
}));

export const TRADES = BOOK.map(({ side, rate, start, maturity, months }, i) => ({
  id: `b${i}`,
  type: "bermudan",
  side,
  notional: 1,
  rate,
  start: `${start}Y`,
  maturity: `${maturity}Y`,
  frequency: months === 12 ? "annual" : "semiannual",
}));

export function bookFile(name, trades) {
  const rows = trades.map(
    (t) => `${t.id},bermudan,${t.side},1,${(100 * t.rate).toFixed(2)},${t.start},${t.maturity},${t.frequency}\n`,
  );
  return file(name, `id,type,side,notional,rate_pct,start,maturity,frequency\n${rows.join("")}`);
}

/** QuantLib's cost grows with a trade's dates, so a sample takes trades evenly from the book in that order. */
function sampleOf(size) {
  const dates = (i) => (BOOK[i].maturity - BOOK[i].start) / BOOK[i].months;
  const sorted = [...BOOK.keys()].sort((a, b) => dates(a) - dates(b));
  return Array.from({ length: size }, (_, i) => sorted[Math.floor(((i + 0.5) * BOOK.length) / size)]);
}

const MONTHS = Array.from({ length: 63 }, (_, i) => 6 * i);

/** Each run's values on the sample, and its time scaled to the whole book. QuantLib is handed its curves ready built. */
function quantLib(sample, runs) {
  const request = runs.map(({ data = FLAT, ...run }) => {
    const { curve } = buildMarket(data);
    return { ...run, months: MONTHS, discounts: MONTHS.map((months) => curve.discount(months / 12)) };
  });
  const answer = python("bermudans.py", { trades: sample.map((i) => BOOK[i]), runs: request });
  return answer?.map(({ values, seconds }) => ({ values, seconds: (seconds * BOOK.length) / sample.length }));
}

const valuesOf = ({ trades }) => trades.map(({ value }) => value);
const GRID = { engine: "grid", size: 50 };

async function ladder(command, usd) {
  const ours = await wholeProcess([...command, "--curve", usd.curve, "--sigma", "0.01", "--greeks", "delta"]);
  const sample = sampleOf(5);
  const data = { curve: usd.data.curve };
  const bumped = data.curve.flatMap((_, j) =>
    [1e-4, -1e-4].map((size) => ({
      ...GRID,
      data: { curve: data.curve.map((q, i) => (i === j ? { ...q, rate: q.rate + size } : q)) },
    })),
  );
  const peer = quantLib(sample, bumped);
  const exact = await revalue({
    market: data,
    sigma: 0.01,
    method: "pde",
    greeks: ["delta"],
    portfolio: sample.map((i) => TRADES[i]),
  });
  const buckets = (trades) => trades.flatMap(({ delta }) => data.curve.map(({ tenor }) => delta.buckets[tenor]));
  const theirs =
    peer && sample.flatMap((_, t) => data.curve.map((_, j) => (peer[2 * j].values[t] - peer[2 * j + 1].values[t]) / 2));
  const seconds = peer?.reduce((sum, run) => sum + run.seconds, 0);
  return {
    work: `Their ${data.curve.length}-bucket delta ladder`,
    ours: `${time(ours.seconds)}; ${errors(buckets(sample.map((i) => ours.json.trades[i])), buckets(exact.trades))}`,
    ...(peer
      ? {
          peer: `QuantLib 50×50, bumped: ${time(seconds)}; ${errors(theirs, buckets(exact.trades))}`,
          ratio: times(seconds / ours.seconds),
        }
      : ABSENT),
    note: `target 50×; central bumps on both sides; QuantLib timed, and both errors taken, on ${sample.length} trades`,
  };
}

async function startUp(market) {
  const one = await wholeProcess(
    [
      "revalue",
      "--portfolio",
      bookFile("one.csv", [{ ...TRADES[0], start: "1Y", maturity: "11Y", frequency: "annual" }]),
      ...market,
    ],
    { rounds: 20 },
  );
  const bare = await fastest(20, () => spawnSync(process.execPath, ["-e", "0"]));
  return {
    work: "One Bermudan, start to finish",
    ours: time(one.seconds),
    peer: `node -e 0: ${time(bare.seconds)}`,
    ratio: `costs ${times(one.seconds / bare.seconds)}`,
    note: "target: at most 8×",
  };
}

export async function run({ backend, full }) {
  const usd = await usdMarket();
  const command = [
    "revalue",
    "--portfolio",
    bookFile("book.csv", TRADES),
    "--threads",
    "1",
    "--backend",
    backend,
    "--json",
  ];
  const flat = ["--curve", flatCurveFile(), "--sigma", "0.01"];
  const pde = await wholeProcess([...command, ...flat, "--method", "pde"], { rounds: 3 });
  const exact = valuesOf(pde.json);
  const mc = await wholeProcess([...command, ...flat], { rounds: 3 });
  const constant = await wholeProcess([...command, "--curve", usd.curve, "--sigma", "0.01"], { rounds: 3 });
  const cube = [...command, "--curve", usd.curve, "--vols", usd.vols];
  const calibrated = await wholeProcess(cube, { rounds: 3 });
  const calibratedExact = valuesOf((await wholeProcess([...cube, "--method", "pde"])).json);

  const sample = sampleOf(full ? BOOK.length : 100);
  const [grid] = quantLib(sample, [GRID]) ?? [];
  const beside = (label, run, chosen, seconds) =>
    run
      ? {
          peer: `${label}: ${time(run.seconds)}; ${errors(
            run.values,
            chosen.map((i) => exact[i]),
          )}`,
          ratio: times(run.seconds / seconds),
        }
      : ABSENT;
  const few = sampleOf(20);
  const coarsest = (engine, sizes) => {
    let found;
    for (const size of grid ? sizes : []) {
      found = { size, ...quantLib(few, [{ engine, size }])[0] };
      if (rms(found.values.map((value, i) => value - exact[few[i]])) <= 1e-4) break;
    }
    return found;
  };
  const tree = coarsest("tree", [50, 100, 150, 200, 300, 400, 500, 600, 800, 1000, 1500]);
  const coarse = coarsest("grid", [20, 25, 30, 40, 50, 60, 75, 100, 150, 200]);
  const three = few.slice(0, 12).filter((_, i) => i % 4 === 3);
  const [fine] = quantLib(three, [{ engine: "grid", size: 600 }]) ?? [];
  const ours = `${time(mc.seconds)}; ${errors(valuesOf(mc.json), exact)}`;

  return [
    {
      work: "1,000 Bermudans by Monte Carlo, whole process",
      ours,
      ...beside("QuantLib 50×50", grid, sample, mc.seconds),
      note: `target 20×; QuantLib timed on ${sample.length} trades; errors are against our PDE`,
    },
    {
      work: "The same",
      ours,
      ...beside(`QuantLib's tree, ${tree?.size} steps`, tree, few, mc.seconds),
      note: `its fewest steps within 1 bp rms, on ${few.length} trades`,
    },
    {
      work: "The same",
      ours,
      ...beside(`QuantLib ${coarse?.size}×${coarse?.size}`, coarse, few, mc.seconds),
      note: `its coarsest grid within 1 bp rms, on ${few.length} trades`,
    },
    {
      work: `The same, calibrated to the ${usd.name} cube`,
      ours: `${time(calibrated.seconds)}; ${errors(valuesOf(calibrated.json), calibratedExact)}`,
      peer: `ours with --sigma: ${time(constant.seconds)}`,
      ratio: `costs ${times(calibrated.seconds / constant.seconds)}`,
      note: "target: at most 1.5×",
    },
    await ladder(command, usd),
    {
      work: "The same book by PDE",
      ours: `${time(pde.seconds)}${
        fine
          ? `; ${errors(
              three.map((i) => exact[i]),
              fine.values,
            )}`
          : ""
      }`,
      ...beside("QuantLib 50×50", grid, sample, pde.seconds),
      note: `target 200×; our error is against QuantLib 600×600, on ${three.length} trades`,
    },
    await startUp(flat),
  ];
}
