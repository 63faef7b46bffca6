// Memory and time at scale: ten million paths, and a million loans.
import { appendFileSync, readFileSync } from "node:fs";
import { revalue } from "../dist/src/index.js";
import { alike, bookFile } from "./book.js";
import {
  errors,
  fastest,
  figure,
  file,
  flatCurveFile,
  time,
  times,
  uniforms,
  usdMarket,
  wholeProcess,
} from "./measure.js";

/** Monthly loans of 2 to 8%, with 1 to 30 years left, three amortisations and penalties of 0 to 3%. */
function* loans(count) {
  const random = uniforms(7);
  const pick = (items) => items[Math.floor(random() * items.length)];
  for (let i = 0; i < count; i++) {
    yield {
      id: `L${i}`,
      type: "mortgage",
      notional: 1,
      rate: (2000 + Math.floor(6000 * random())) / 1e5,
      maturity: `${12 + Math.floor(349 * random())}M`,
      amortisation: pick(["annuity", "annuity", "linear", "bullet"]),
      prepayment: "optimal",
      penalty: pick([0, 0.005, 0.01, 0.02, 0.03]),
    };
  }
}

async function valueTape(count, usd, backend) {
  const tape = file("tape.csv", "id,type,notional,rate_pct,maturity,amortisation,prepayment,penalty_pct\n");
  const lines = [];
  for (const { id, rate, maturity, amortisation, penalty } of loans(count)) {
    lines.push(`${id},mortgage,1,${(100 * rate).toFixed(3)},${maturity},${amortisation},optimal,${100 * penalty}\n`);
    if (lines.length === 10_000) appendFileSync(tape, lines.splice(0).join(""));
  }
  appendFileSync(tape, lines.join(""));
  const flags = ["--curve", usd.curve, "--vols", usd.vols, "--backend", backend, "--out", file("values.csv")];
  return wholeProcess(["revalue", "--portfolio", tape, ...flags], { memory: true });
}

export async function run({ backend, loans: count }) {
  const usd = await usdMarket();
  const one = bookFile("long.csv", alike(1, 30));
  const many = await wholeProcess(
    [
      "revalue",
      "--portfolio",
      one,
      "--curve",
      flatCurveFile(),
      "--sigma",
      "0.01",
      "--backend",
      backend,
      "--paths",
      "10000000",
    ],
    { memory: true },
  );

  const fewer = Math.round(count / 10);
  const tenth = await valueTape(fewer, usd, backend);
  const whole = await valueTape(count, usd, backend);
  const sample = [...loans(Math.min(1000, fewer))];
  const pooled = readFileSync(file("values.csv"), "utf8")
    .split("\n", sample.length + 1)
    .slice(1)
    .map((line) => Number(line.split(",")[1]));
  const options = { market: usd.data, portfolio: sample, backend };
  const exact = (await revalue({ ...options, method: "pde" })).trades.map(({ value }) => value);
  const singly = (count / sample.length) * (await fastest(1, () => revalue(options))).seconds;
  return [
    {
      work: "A 30-year Bermudan on 10 million paths",
      ours: `${figure(many.mebibytes)} MiB, ${time(many.seconds)}`,
      note: "target: under 1 GiB; all cores",
    },
    {
      work: `${count.toLocaleString("en")} monthly mortgages, calibrated to the ${usd.name} cube`,
      ours: `${time(whole.seconds)}, ${figure(whole.mebibytes)} MiB; ${errors(pooled, exact)}`,
      peer: `loan by loan: ${time(singly)}`,
      ratio: times(singly / whole.seconds),
      note: `targets, for a million: 100×, 2 GiB, 1 bp rms and 3 at worst; all cores; errors against the PDE, and the peer's time, on ${figure(sample.length)} loans`,
    },
    {
      work: "The same",
      ours: time(whole.seconds),
      peer: `${fewer.toLocaleString("en")} loans: ${time(tenth.seconds)}`,
      ratio: `costs ${times(whole.seconds / tenth.seconds)}`,
      note: "target: at most 10×",
    },
  ];
}
