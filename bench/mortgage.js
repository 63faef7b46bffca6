// One 30-year monthly callable mortgage, beside least-squares Monte Carlo in NumPy.
import { revalue } from "../dist/src/index.js";
import { ABSENT, figure, file, FLAT, flatCurveFile, python, time, times, wholeProcess } from "./measure.js";
import { warm } from "./warm.js";

const LOAN = {
  id: "loan",
  type: "mortgage",
  notional: 1,
  rate: 0.045,
  maturity: "30Y",
  amortisation: "annuity",
  prepayment: "optimal",
};
const CSV = "id,type,notional,rate_pct,maturity,amortisation,prepayment\nloan,mortgage,1,4.5,30Y,annuity,optimal\n";

const bp = (value) => `${Number((1e4 * value).toPrecision(2))} bp`;

export async function run({ backend }) {
  const options = { market: FLAT, sigma: 0.01, portfolio: [LOAN] };
  const exact = (await revalue({ ...options, method: "pde", upperBound: true })).trades[0];
  const flags = ["--curve", flatCurveFile(), "--sigma", "0.01", "--threads", "1", "--backend", backend, "--json"];
  const cold = await wholeProcess(["revalue", "--portfolio", file("loan.csv", CSV), ...flags], { rounds: 5 });
  const { value, standardError } = cold.json.total;
  const { seconds } = await warm({ ...options, backend }, 5);
  const row = {
    work: "A 30-year monthly callable mortgage",
    ours: `${time(cold.seconds)}; standard error ${bp(standardError)}, off by ${bp(value - exact.value)}`,
    warm: time(seconds),
  };

  const peer = python("mortgage.py");
  if (!peer) return [{ ...row, ...ABSENT, note: "target 20×" }];
  const scaledTo = (error) => peer.seconds * (peer.standardError / error) ** 2;
  const sample = `${figure(peer.paths)} paths, ${time(peer.seconds)} and ${bp(peer.standardError)}`;
  return [
    {
      ...row,
      peer: `NumPy at a standard error of 1 bp: ${time(scaledTo(1e-4))}`,
      ratio: times(scaledTo(1e-4) / seconds),
      note: `target 20×; warm on both sides; NumPy's time is scaled from ${sample} (off by ${bp(exact.optionValue - peer.value)}); at our own error, ${times(scaledTo(standardError) / seconds)}`,
    },
  ];
}
