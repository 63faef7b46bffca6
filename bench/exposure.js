// The exposure of a book of swaps and Bermudans, on one thread, as a whole process.
import { bookFile, randomTerms, tradesOf } from "./book.js";
import {
  ABSENT,
  figure,
  file,
  flatCurveFile,
  largest,
  python,
  time,
  times,
  uniforms,
  usdMarket,
  wholeProcess,
} from "./measure.js";

const PATHS = 16_384;

/** The same swaps as a desk would hold them: each has begun on a day of its own. */
function seasonedFile(terms) {
  const random = uniforms(7);
  const rows = terms.map(({ side, rate, maturity, months }, i) => {
    const start = new Date(Date.UTC(2024, 2, 18 - Math.floor(1000 * random())))
      .toISOString()
      .slice(0, 10)
      .replace("02-29", "02-28");
    const end = `${Number(start.slice(0, 4)) + maturity}${start.slice(4)}`;
    const frequency = months === 12 ? "annual" : "semiannual";
    const isSwap = i < (terms.length * 10) / 11;
    return `t${i},${isSwap ? "swap" : "bermudan"},${side},1,${(100 * rate).toFixed(2)},${start},${end},${frequency},${isSwap ? 5.3 : ""}\n`;
  });
  return file(
    "seasoned.csv",
    `id,type,side,notional,rate_pct,start,maturity,frequency,current_fixing_pct\n${rows.join("")}`,
  );
}

export async function run({ backend, trades: count }) {
  const terms = randomTerms(count + count / 10);
  const [swaps, bermudans] = [terms.slice(0, count), terms.slice(count)];
  const portfolio = bookFile(
    "exposure.csv",
    tradesOf(terms).map((trade, i) => (i < count ? { ...trade, type: "swap" } : trade)),
  );
  const command = [
    "exposure",
    "--step",
    "3M",
    "--threads",
    "1",
    "--backend",
    backend,
    "--paths",
    String(PATHS),
    "--json",
  ];
  const timed = (...flags) => wholeProcess([...command, ...flags], { rounds: 2, memory: true });
  const speed = (years, seconds) => `${figure((4 * years * PATHS) / seconds / 1e6)} M values/s`;
  const years = terms.reduce((sum, { maturity }) => sum + maturity, 0);

  const ours = await timed("--portfolio", portfolio, "--curve", flatCurveFile(), "--sigma", "0.01");
  const peer = python("exposure.py", { swaps, bermudans, paths: PATHS });
  const [{ profile }] = ours.json.nettingSets;
  const apart = peer && largest(peer.epe.map((epe, k) => epe - profile[k].epe)) / largest(peer.epe);

  const usd = await usdMarket();
  const dated = ["--curve", usd.curve, "--vols", usd.vols, "--date", "2024-03-19", "--conventions", "usd-sofr"];
  const seasoned = await timed("--portfolio", seasonedFile(terms), ...dated);
  return [
    {
      work: `Exposure of ${figure(count)} swaps and ${figure(count / 10)} Bermudans`,
      ours: `${time(ours.seconds)}; ${speed(years, ours.seconds)}; ${figure(ours.mebibytes)} MiB`,
      ...(peer
        ? {
            peer: `NumPy: ${time(peer.seconds)}; ${speed(years, peer.seconds)}`,
            ratio: times(peer.seconds / ours.seconds),
          }
        : ABSENT),
      note: `target 50 M values/s of live trades, under 2 GiB${peer ? `; the two EPEs lie within ${figure(100 * apart)}% of the peak` : ""}`,
    },
    {
      work: "The same, seasoned, each trade on its own dates",
      // On average a trade has run for 500 days.
      ours: `${time(seasoned.seconds)}; ${speed(years - (terms.length * 500) / 365, seasoned.seconds)}; ${figure(seasoned.mebibytes)} MiB`,
      note: `on the ${usd.name} market`,
    },
  ];
}
