// The kernel of a loan on shared paths, beside the same step tuned by hand, on the same paths.
import { openBackend } from "../dist/src/engine/backends.js";
import { SharedPaths } from "../dist/src/engine/loans/shared.js";
import { LoanReader } from "../dist/src/engine/loans/valuer.js";
import { DAY } from "../dist/src/methods/montecarlo/loans/calendar.js";
import { loanMeans } from "../dist/src/methods/montecarlo/loans/dispatch.js";
import { horizonOf } from "../dist/src/methods/montecarlo/loans/shared-rates.js";
import { PathSource } from "../dist/src/methods/montecarlo/path-source.js";
import { NODE_DRIVERS } from "../dist/src/node/drivers.js";
import { yearlyBurnout } from "../dist/src/prepayment/rules.js";
import { TAPE_DATING } from "./loan-tape.js";
import { besideTuned, FLAT, secondsOf } from "./measure.js";

const PATHS = 256;
const ROWS = 192;
const LOAN = {
  ...{ id: "loan", type: "mortgage", notional: 1, rate: 0.055, start: "2021-05-07", maturity: "2051-05-07" },
  ...{ frequency: "monthly", amortisation: "annuity", spread: 0.01, mortgageSpread: 0.015, servicingFee: 0.0025 },
  prepayment: "logistic:4:36:-3.5:2.3+burnout:0.1",
};

/** The records that `loan_kernel.c` reads. */
function recordsOf(on, loan) {
  const { periods, rates, fee, spread, rights } = loan.contract;
  const { bounds, accruals, balances } = periods;
  const { rule, mortgageSpread } = rights.policy;
  const [earlier, later, , earlierEnd, laterEnd] = on.numbersOf(loan);
  const table = on.tableOf(loan.days);
  const dayAt = (j) => DAY.read((offset) => table[j * DAY.width + offset]);
  const last = dayAt(rates.length);
  const years = bounds.at(-1) - bounds[0];
  const basis = years / accruals.reduce((sum, accrual) => sum + accrual);
  const longer = (years / rates.length - 1 / 12) * basis;
  return rates.flatMap((rate, j) => {
    const [day, next] = [dayAt(j), dayAt(j + 1)];
    const [start, end] = [day, next].map(({ time }) => 2 * Math.floor(12 * time));
    const from = Math.max(earlierEnd, day.time + 1 / 12);
    const share = Math.min(1, Math.max(0, (last.time - from) / Math.max(1e-3, laterEnd - from)));
    const forward = (day.projection - last.projection) / (last.annuity - day.annuity);
    const open = Math.min(1, j);
    return [
      ...[later + end, earlier + start + 1, later + start + 1, (12 * day.time) % 1, (12 * next.time) % 1, share],
      ...[forward, forward * longer + basis, longer / 2, rights.rate - mortgageSpread],
      ...[rule.base, rule.range, rule.slope, rule.shift, open * day.ended, open * yearlyBurnout(rule) * next.ended],
      next.discount * Math.exp(-spread * next.time),
      ...[balances[j] * (1 + (rate - fee) * accruals[j]), open * balances[j]],
    ];
  });
}

export async function run({ backend }) {
  const source = new PathSource((await openBackend(backend, NODE_DRIVERS)).device);
  const { device } = source;
  const market = { ...FLAT, ...TAPE_DATING };
  const model = { name: "hull-white", meanReversion: 0.03, sigma: 0.01 };
  const job = { market, model, settings: { sampler: "sobol", seed: 1 }, moves: [{}], measures: [] };
  const shared = new SharedPaths(job, async () => source);
  const loan = new LoanReader(market).read(LOAN);
  const net = { group: 0, paths: PATHS };
  const on = await shared.pathsFor([loan], horizonOf(loan.contract), shared.markets.today, net, false);

  let [seconds, field] = [Infinity];
  async function timedRun(kernel, dispatch) {
    for (let round = 0; round < 30; round++)
      seconds = Math.min(seconds, (await secondsOf(() => device.run(kernel, dispatch))) / dispatch.rows);
    field = await device.read(dispatch.buffers.shared);
    return device.run(kernel, dispatch);
  }
  const timed = { table: (data) => device.table(data), stepBudget: Infinity, run: timedRun };
  const [{ value }] = await loanMeans({ ...on, device: timed }, Array(ROWS).fill(loan), "value");
  source.close();

  const periods = loan.contract.rates.length;
  const floats = [periods, PATHS, field.length / PATHS, ...recordsOf(on, loan), ...field];
  const ours = { stepsPerSecond: (PATHS * periods) / seconds, value };
  return [
    {
      work: "The kernel of a loan with burnout, on 256 shared paths",
      ...besideTuned("loan_kernel.c", [], floats, ours),
    },
  ];
}
