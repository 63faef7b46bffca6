// Bermudans under G2++, beside the same under Hull-White and beside QuantLib's finite differences at the same error.
import { revalue } from "../dist/src/index.js";
import { bookFile, randomTerms, tradesOf } from "./book.js";
import { ABSENT, errors, figure, FLAT, flatCurveFile, inTurns, rms, time, times, wholeProcess } from "./measure.js";
import { quantLib, sampleOf } from "./quantlib.js";

const MODEL = { meanReversion: 0.03, sigma: 0.012, meanReversion2: 0.5, sigma2: 0.01, correlation: -0.7 };
const FLAGS = "--model g2++ --sigma 0.012 --mean-reversion-2 0.5 --sigma-2 0.01 --correlation -0.7".split(" ");

export async function run({ backend, trades: count }) {
  const terms = randomTerms(count);
  const trades = tradesOf(terms);
  const command = ["revalue", "--portfolio", bookFile("book.csv", trades), "--curve", flatCurveFile()];
  command.push("--threads", "1", "--backend", backend, "--json");
  let found;
  const [two, one] = await inTurns(3, [
    async () => (found = await wholeProcess([...command, ...FLAGS])).seconds,
    async () => (await wholeProcess([...command, "--sigma", "0.01"])).seconds,
  ]);

  const sample = sampleOf(terms, 6);
  const precise = {
    market: FLAT,
    model: "g2++",
    ...MODEL,
    portfolio: sample.map((i) => trades[i]),
    paths: 2 ** 21,
    seed: 2,
  };
  const exact = (await revalue(precise)).trades.map(({ value }) => value);
  const values = sample.map((i) => found.json.trades[i].value);
  const errorOf = (some) => rms(some.map((value, i) => value - exact[i]));
  let peer;
  for (const size of [15, 20, 25, 30, 40, 50]) {
    const [run] = quantLib(terms, sample, [{ engine: "g2", size, model: Object.values(MODEL) }]) ?? [];
    peer = run && { size, ...run };
    if (!run || errorOf(run.values) <= errorOf(values)) break;
  }
  return [
    {
      work: `${figure(count)} Bermudans under G2++`,
      ours: time(two),
      peer: `Hull-White: ${time(one)}`,
      ratio: `costs ${times(two / one)}`,
      note: "target: at most 3×",
    },
    {
      work: "The same",
      ours: errors(values, exact),
      ...(peer
        ? {
            peer: `QuantLib ${peer.size}³: ${time(peer.seconds)}; ${errors(peer.values, exact)}`,
            ratio: times(peer.seconds / two),
          }
        : ABSENT),
      note: `target 100×; its coarsest grid at our error, up to 50³, on ${sample.length} trades; errors are against 2,097,152 paths`,
    },
  ];
}
