// One 30-year monthly callable mortgage, beside least-squares Monte Carlo in NumPy.
import { revalue } from "../dist/src/index.js";
import { ABSENT, fastest, figure, FLAT, python, time, times } from "./measure.js";

const LOAN = {
  id: "loan",
  type: "mortgage",
  notional: 1,
  rate: 0.045,
  maturity: "30Y",
  amortisation: "annuity",
  prepayment: "optimal",
};

export async function run({ backend }) {
  const options = { market: FLAT, sigma: 0.01, portfolio: [LOAN], threads: 1, backend };
  const exact = (await revalue({ ...options, method: "pde", upperBound: true })).trades[0];
  const { seconds, result } = await fastest(3, () => revalue(options));
  const bp = (value) => `${Number((1e4 * value).toPrecision(2))} bp`;
  const peer = python("mortgage.py");
  const scaled = peer && peer.seconds * (peer.standardError / 1e-4) ** 2;
  return [
    {
      work: "A 30-year monthly callable mortgage",
      ours: `${time(seconds)}; standard error ${bp(result.total.standardError)}, off by ${bp(result.total.value - exact.value)}`,
      ...(peer
        ? { peer: `NumPy at a standard error of 1 bp: ${time(scaled)}`, ratio: times(scaled / seconds) }
        : ABSENT),
      note: peer
        ? `target 20×; NumPy's time is scaled from ${figure(peer.paths)} paths, ${time(peer.seconds)} and ${bp(peer.standardError)} (off by ${bp(exact.optionValue - peer.value)}); at our own error, ${times((peer.seconds * (peer.standardError / result.total.standardError) ** 2) / seconds)}`
        : "target 20×",
    },
  ];
}
