// A book of random Bermudans, by every method, on one thread: cold as a whole process, and warm.
import { revalue } from "../dist/src/index.js";
import { bookFile, randomTerms, tradesOf } from "./book.js";
import { ABSENT, errors, figure, FLAT, flatCurveFile, rms } from "./measure.js";
import { inTurns, mainIn, python, time, times, usdMarket, wholeProcess } from "./measure.js";
import { quantLib, sampleOf } from "./quantlib.js";
import { warm } from "./warm.js";

const GRID = { engine: "grid", size: 50 };
const valuesOf = ({ trades }) => trades.map(({ value }) => value);
const pick = (items, indices) => indices.map((i) => items[i]);

async function ladder({ terms, trades, command, backend }, usd) {
  const market = { curve: usd.data.curve };
  const options = { market, sigma: 0.01, greeks: ["delta"] };
  const ours = await wholeProcess([...command, "--curve", usd.curve, "--sigma", "0.01", "--greeks", "delta"]);
  const sample = sampleOf(terms, 5);
  const bumped = market.curve.flatMap((_, j) =>
    [1e-4, -1e-4].map((size) => ({
      ...GRID,
      data: { curve: market.curve.map((q, i) => (i === j ? { ...q, rate: q.rate + size } : q)) },
    })),
  );
  const peer = quantLib(terms, sample, bumped);
  const buckets = (valued) => valued.flatMap(({ delta }) => market.curve.map(({ tenor }) => delta.buckets[tenor]));
  const exact = buckets((await revalue({ ...options, method: "pde", portfolio: pick(trades, sample) })).trades);
  const central = (t) => market.curve.map((_, j) => (peer[2 * j].values[t] - peer[2 * j + 1].values[t]) / 2);
  const seconds = peer?.reduce((sum, run) => sum + run.seconds, 0);
  return {
    work: `Their ${market.curve.length}-bucket delta ladder`,
    ours: `${time(ours.seconds)}; ${errors(buckets(pick(ours.json.trades, sample)), exact)}`,
    warm: time((await warm({ ...options, portfolio: trades, backend }, 1)).seconds),
    ...(peer
      ? {
          peer: `QuantLib 50×50, bumped: ${time(seconds)}; ${errors([...sample.keys()].flatMap(central), exact)}`,
          ratio: times(seconds / ours.seconds),
        }
      : ABSENT),
    note: `target 50×; ours by adjoint; QuantLib timed, and both errors taken, on ${sample.length} trades`,
  };
}

async function calibrated({ trades, command, backend }, usd) {
  const constant = await wholeProcess([...command, "--curve", usd.curve, "--sigma", "0.01"], { rounds: 3 });
  const cube = [...command, "--curve", usd.curve, "--vols", usd.vols];
  const ours = await wholeProcess(cube, { rounds: 3 });
  const exact = valuesOf((await wholeProcess([...cube, "--method", "pde"])).json);
  return {
    work: `The same, calibrated to the ${usd.name} cube`,
    ours: `${time(ours.seconds)}; ${errors(valuesOf(ours.json), exact)}`,
    warm: time((await warm({ market: usd.data, portfolio: trades, backend })).seconds),
    peer: `ours with --sigma: ${time(constant.seconds)}`,
    ratio: `costs ${times(ours.seconds / constant.seconds)}`,
    note: "target: at most 1.5×",
  };
}

async function allRisk({ command }, usd) {
  const price = [...command, "--curve", usd.curve, "--vols", usd.vols];
  let mebibytes;
  const [risk, value] = await inTurns(3, [
    async () => {
      const run = await wholeProcess([...price, "--greeks", "delta,vega"], { memory: true });
      ({ mebibytes } = run);
      return run.seconds;
    },
    async () => (await wholeProcess(price)).seconds,
  ]);
  return {
    work: "Every delta and vega of the calibrated book",
    ours: `${time(risk)}; ${figure(mebibytes)} MiB`,
    peer: `our price of it: ${time(value)}`,
    ratio: `costs ${times(risk / value)}`,
    note: "target: at most 4×, and under 1 GiB",
  };
}

/** The two take turns. Each has its best time, so neither pays for compiling its kernels. */
async function besideRelease(args, release, exact) {
  const found = [];
  const timings = [undefined, mainIn(release)].map((main, i) => async () => {
    const { seconds, json } = await wholeProcess(args, { main });
    found[i] = errors(valuesOf(json), exact);
    return seconds;
  });
  const [ours, theirs] = await inTurns(7, timings);
  return {
    work: "The same",
    ours: `${time(ours)}; ${found[0]}`,
    peer: `the release: ${time(theirs)}; ${found[1]}`,
    ratio: times(theirs / ours),
    note: "target 1.5×; the best of 7, in turns",
  };
}

/** QuantLib's first size that is within 1 bp in root mean square on the sample, or else its last. */
function coarsest(terms, sample, exact, engine, sizes) {
  let found;
  for (const size of sizes) {
    const [run] = quantLib(terms, sample, [{ engine, size }]) ?? [];
    if (!run) break;
    found = { size, ...run };
    if (rms(run.values.map((value, i) => value - exact[sample[i]])) <= 1e-4) break;
  }
  return found;
}

export async function* run({ backend, full, release, trades: count }) {
  const usd = await usdMarket();
  const terms = randomTerms(count);
  const trades = tradesOf(terms);
  const portfolio = bookFile("book.csv", trades);
  const command = ["revalue", "--portfolio", portfolio, "--threads", "1", "--backend", backend, "--json"];
  const flat = ["--curve", flatCurveFile(), "--sigma", "0.01"];
  const options = { market: FLAT, sigma: 0.01, portfolio: trades, backend };

  const pde = await wholeProcess([...command, ...flat, "--method", "pde"], { rounds: 3 });
  const exact = valuesOf(pde.json);
  const mc = await wholeProcess([...command, ...flat], { rounds: 3 });
  const sample = sampleOf(terms, full ? count : 100);
  const [grid] = quantLib(terms, sample, [GRID]) ?? [];
  const beside = (label, peer, chosen, { seconds }) =>
    peer
      ? {
          peer: `${label}: ${time(peer.seconds)}; ${errors(peer.values, pick(exact, chosen))}`,
          ratio: times(peer.seconds / seconds),
        }
      : ABSENT;
  yield {
    work: `${figure(count)} Bermudans by Monte Carlo`,
    ours: `${time(mc.seconds)}; ${errors(valuesOf(mc.json), exact)}`,
    warm: time((await warm(options)).seconds),
    ...beside("QuantLib 50×50", grid, sample, mc),
    note: `target 70×; QuantLib timed on ${sample.length} trades; errors are against our PDE`,
  };

  if (release) yield besideRelease([...command, ...flat], release, exact);

  const error = rms(sample.map((i) => valuesOf(mc.json)[i] - exact[i]));
  const request = { trades: pick(terms, sample), exact: pick(exact, sample), error };
  for (const { hedged, paths, values, seconds } of python("least_squares.py", request) ?? [{}]) {
    const label = `Numba${hedged ? " with our control variate" : ""}, ${paths && figure(paths)} paths`;
    const peer = values && { values, seconds: (seconds * count) / sample.length };
    const note = `target 10×; its fewest paths at our error on ${sample.length} trades, and its compiling is not timed`;
    yield { work: "The same", ...beside(label, peer, sample, mc), note };
  }

  const few = sampleOf(terms, 20);
  const coarse = coarsest(terms, few, exact, "grid", [20, 25, 30, 40, 50, 60, 75, 100, 150, 200]);
  const tree = coarsest(terms, few, exact, "tree", [50, 100, 150, 200, 300, 400, 500, 600, 800, 1000, 1500]);
  for (const [label, peer] of [
    [`QuantLib ${coarse?.size}×${coarse?.size}`, coarse],
    [`QuantLib's tree, ${tree?.size} steps`, tree],
  ]) {
    const note = `its coarsest within 1 bp rms, on ${few.length} trades`;
    if (peer) yield { work: "The same", ...beside(label, peer, few, mc), note };
  }

  const book = { terms, trades, command, backend };
  yield calibrated(book, usd);
  yield ladder(book, usd);
  yield allRisk(book, usd);

  const short = few.slice(0, 12).filter((_, i) => i % 4 === 3);
  const [fine] = quantLib(terms, short, [{ engine: "grid", size: 600 }]) ?? [];
  yield {
    work: "The same book by PDE",
    ours: `${time(pde.seconds)}${fine ? `; ${errors(pick(exact, short), fine.values)}` : ""}`,
    warm: time((await warm({ ...options, method: "pde" })).seconds),
    ...beside("QuantLib 50×50", grid, sample, pde),
    note: `target 500×; always on the CPU; our error is against QuantLib 600×600, on ${short.length} trades`,
  };
}
