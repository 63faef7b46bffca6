// Memory and time at scale: ten million paths, and a million loans.
import { appendFileSync, readFileSync } from "node:fs";
import { revalue } from "../dist/src/index.js";
import { bookFile, TRADES } from "./bermudans.js";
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
  const flags = ["--curve", usd.curve, "--vols", usd.vols, "--backend", backend, "--out", file("values.csv")];
  return wholeProcess(["revalue", "--portfolio", tape, ...flags], { memory: true });
}

export async function run({ backend }) {
  const usd = await usdMarket();
  const one = bookFile("long.csv", [{ ...TRADES[0], start: "1Y", maturity: "30Y", frequency: "annual" }]);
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

  const tenth = await valueTape(100_000, usd, backend);
  const whole = await valueTape(1_000_000, usd, backend);
  const sample = [...loans(1000)];
  const pooled = readFileSync(file("values.csv"), "utf8")
    .split("\n", 1001)
    .slice(1)
    .map((line) => Number(line.split(",")[1]));
  const options = { market: usd.data, portfolio: sample, backend };
  const exact = (await revalue({ ...options, method: "pde" })).trades.map(({ value }) => value);
  const singly = 1000 * (await fastest(1, () => revalue(options))).seconds;
  return [
    {
      work: "A 30-year Bermudan on 10 million paths",
      ours: `${figure(many.mebibytes)} MiB, ${time(many.seconds)}`,
      peer: "",
      ratio: "",
      note: "target: under 1 GiB; all cores",
    },
    {
      work: `1,000,000 monthly mortgages, calibrated to the ${usd.name} cube`,
      ours: `${time(whole.seconds)}, ${figure(whole.mebibytes)} MiB; ${errors(pooled, exact)}`,
      peer: `loan by loan: ${time(singly)}`,
      ratio: times(singly / whole.seconds),
      note: "targets 100×, 2 GiB, 1 bp rms and 3 at worst; all cores; errors against the PDE, and the peer's time, on 1,000 loans",
    },
    {
      work: "The same",
      ours: time(whole.seconds),
      peer: `100,000 loans: ${time(tenth.seconds)}`,
      ratio: `costs ${times(whole.seconds / tenth.seconds)}`,
      note: "target: at most 10×",
    },
  ];
}
