import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { cashflows, exposure, readNettingSets, revalue, simulate } from "../../../src/index.js";
import { quantileIn } from "../../../src/math/statistics.js";
import { sumOf } from "../../../src/math/sums.js";
import { FLAT_CURVE_CSV } from "../../support/books.js";
import { scratch } from "../../support/cli.js";
import { noBackend } from "../../support/devices.js";
import { plainHullWhite } from "../../support/hull-white.js";
import { inProcess } from "../../support/in-process.js";
import { MARKETS, randomTrades } from "../../support/random-trades.js";
import { flatMarket, largest, mean } from "../../support/reference.js";

const file = scratch();
const ZERO = 0.04;
const base = { market: flatMarket(ZERO), sigma: 0.01, threads: 1, backend: "wasm" } as const;
const G2 = { model: "g2++", sigma2: 0.012, meanReversion2: 0.4, correlation: -0.6 } as const;
const trade = (type: string, terms: object = {}): any => ({
  ...{ id: type, type, side: "receiver", notional: 1e6, rate: 0.042, maturity: "6Y" },
  ...terms,
});
const swap = trade("swap");
const allowance = trade("mortgage", { side: undefined, frequency: "annual", prepayment: "partial:50" });
const setOf = async (portfolio: any[], options: object = {}) =>
  (await exposure({ ...base, portfolio, ...options })).nettingSets[0];
const valuesOf = async (portfolio: any[], options: object = {}) =>
  (await revalue({ ...base, portfolio, ...options })).trades.map(({ value }) => value);
const column = ({ profile }, name: string): number[] => profile.map((point) => point[name]);
const sizeOf = (set) => largest([...column(set, "epe"), ...column(set, "ene")]);

describe.each([{}, G2, { model: "cheyette" }, { model: "cir++", sigma: 0.05 }])("under %j", (model: any) => {
  test("a swap's EPE and ENE on each reset date are the swaptions on the rest of it", async () => {
    const { profile } = await setOf([swap], { ...model, step: "1Y" });
    const rest = (type, side) => [1, 2, 3, 4, 5].map((k) => trade(type, { id: `${k}`, side, start: `${k}Y` }));
    // Cheyette with a constant volatility is Hull-White, which has a closed form.
    const exact = model.model === "cheyette" ? {} : model;
    const [receivers, payers] = [
      await valuesOf(rest("swaption", "receiver"), exact),
      await valuesOf(rest("swaption", "payer"), exact),
    ];
    const swaps = await valuesOf(rest("swap", "receiver"));
    const steps = model.model === "cir++" ? 10 : 0;
    profile.slice(1, 6).forEach(({ epe, epeError, ene, eneError }, k) => {
      expect(Math.abs(epe - receivers[k])).toBeLessThan(3 * epeError + steps);
      expect(Math.abs(ene - payers[k])).toBeLessThan(3 * eneError + steps);
      expect(Math.abs(epe - ene - swaps[k])).toBeLessThan(3 * (epeError + eneError));
      expect(epeError).toBeLessThan(0.005 * epe);
    });
    expect(profile.at(-1)).toMatchObject({ time: 6, epe: 0, ene: 0, pfe: 0 });
  });

  test("a cap less its floor is a swap on every date, between resets too", async () => {
    const terms = { frequency: "semiannual", maturity: "3Y", side: undefined };
    const portfolio = [
      trade("cap", terms),
      trade("floor", { ...terms, notional: -1e6 }),
      trade("swap", { ...terms, side: "receiver" }),
    ];
    const closedForm = model.model === undefined || model === G2;
    expect(sizeOf(await setOf(portfolio, { ...model, step: "2M", paths: 4096 }))).toBeLessThan(closedForm ? 2 : 100);
  });
});

describe.each([{}, G2])("with closed forms, under %j", (model) => {
  test("a swaption keeps its value until it expires, and then is its swap unless it settles in cash", async () => {
    const option = trade("swaption", { start: "2Y" });
    const [value] = await valuesOf([option], model);
    const cash = await setOf([{ ...option, settlement: "cash" }], { ...model, step: "6M" });
    expect(cash.value).toBeCloseTo(value, 0);
    for (const { time, epe, epeError } of cash.profile)
      expect(Math.abs(epe - (time < 2 ? value : 0))).toBeLessThan(3.5 * epeError + 1);
    const parity = [
      option,
      { ...option, id: "payer", side: "payer", notional: -1e6 },
      trade("swap", { start: "2Y", side: "payer" }),
    ];
    expect(sizeOf(await setOf(parity, { ...model, step: "5M" }))).toBeLessThan(2);
  });
});

describe("against a full revaluation on each path", async () => {
  const { bond, grid, read, rollBack } = plainHullWhite(ZERO, 0.03, 0.01);
  const times = Array.from({ length: 25 }, (_, k) => k / 4);
  const { paths } = await simulate({ ...base, horizon: "6Y", stepsPerYear: 4, paths: 65536, seed: 5 });
  const stateOf = ({ rates }, k: number) => rates[k] - ZERO;

  const fixedLeg = (t: number, x: number) =>
    [1, 2, 3, 4, 5, 6].reduce((sum, T) => sum + (T > t ? (0.042 + Number(T === 6)) * bond(t, T, x) : 0), 0);
  /** The running period keeps the rate that fixed at its start. */
  function swapOn(path, k: number) {
    const [t, start] = [times[k], Math.floor(times[k])];
    return t === 6
      ? 0
      : fixedLeg(t, stateOf(path, k)) -
          bond(t, start + 1, stateOf(path, k)) / bond(start, start + 1, stateOf(path, 4 * start));
  }
  const isRight = (t: number) => Number.isInteger(t) && t >= 1 && t <= 5;
  const goingOn: number[][] = [];
  for (let k = 24, values = grid.map(() => 0); k >= 0; k--) {
    goingOn[k] = k === 24 ? values : rollBack(values, times[k], times[k + 1]);
    values = goingOn[k].map((value, i) =>
      isRight(times[k]) ? Math.max(value, fixedLeg(times[k], grid[i]) - 1) : value,
    );
  }
  const exercisedAt = paths.map((path) =>
    times.findIndex((t, k) => isRight(t) && fixedLeg(t, stateOf(path, k)) - 1 > read(goingOn[k], stateOf(path, k))),
  );
  const isLive = (p: number, k: number) => exercisedAt[p] < 0 || exercisedAt[p] > k;
  const optionOn = (path, k: number) => read(goingOn[k], stateOf(path, k));

  // A loan of which half may be prepaid each year: the value of going on, by date and by the halves that are left.
  const halves: number[][][] = [];
  const gainAt = (k: number, left: number, x: number) =>
    isRight(times[k]) && left > 0
      ? (fixedLeg(times[k], x) - 1) / 2 + read(halves[k][left - 1], x) - read(halves[k][left], x)
      : 0;
  for (let k = 24, values = [0, 1, 2].map(() => grid.map(() => 0)); k >= 0; k--) {
    halves[k] = values.map((own, left) => (k === 24 || left === 0 ? own : rollBack(own, times[k], times[k + 1])));
    values = halves[k].map((own, left) => own.map((value, i) => value + Math.max(0, gainAt(k, left, grid[i]))));
  }
  function loanOn(path, k: number) {
    let left = 2;
    for (let j = 4; j <= k; j += 4) if (gainAt(j, left, stateOf(path, j)) > 0) left--;
    return (left / 2) * fixedLeg(times[k], stateOf(path, k)) - read(halves[k][left], stateOf(path, k));
  }

  test.each([
    ["a loan with a yearly allowance", allowance, loanOn],
    ["a swap", swap, (path, k) => swapOn(path, k)],
    [
      "a Bermudan, before and after exercise",
      trade("bermudan", { start: "1Y" }),
      (path, k, p) => (isLive(p, k) ? optionOn(path, k) : swapOn(path, k)),
    ],
    [
      "one that settles in cash",
      trade("bermudan", { start: "1Y", settlement: "cash" }),
      (path, k, p) => (isLive(p, k) ? optionOn(path, k) : 0),
    ],
    [
      "a callable bond",
      trade("callable-bond"),
      (path, k, p) => (isLive(p, k) ? fixedLeg(times[k], stateOf(path, k)) - optionOn(path, k) : 0),
    ],
  ])("%s is within a hundredth of its peak", async (_, one, valueOn) => {
    const set = await setOf([one], { paths: 65536, step: "3M" });
    const values = times.map((_, k) => paths.map((path, p) => 1e6 * valueOn(path, k, p)));
    const expectedOf = (sign: number) =>
      values.map((row, k) => mean(row.map((value, p) => Math.max(0, sign * value) * paths[p].deflators[k])));
    const expected = {
      epe: expectedOf(1),
      ene: expectedOf(-1),
      pfe: values.map((row) => Math.max(0, row.toSorted((a, b) => a - b)[Math.floor(0.95 * row.length)])),
    };
    for (const [name, figures] of Object.entries(expected)) {
      // A quantile is noisy, on these paths as on the product's.
      const noise = column(set, "pfeError").map((error) => (name === "pfe" ? error : 0));
      const misses = column(set, name).map((found, k) => Math.max(0, Math.abs(found - figures[k]) - noise[k]));
      expect(largest(misses), name).toBeLessThan(0.01 * largest(name === "pfe" ? figures : expected.epe));
    }
  });

  test("collateral follows a plain loop: a threshold, a minimum transfer and a lag", async () => {
    const terms = { threshold: 15_000, minimumTransfer: 8000, marginPeriod: "3M" };
    const exposures = paths.map((path) => {
      let held = 0;
      return times.map((_, k) => {
        const called = 1e6 * swapOn(path, Math.max(0, k - 1));
        const due = Math.sign(called) * Math.max(0, Math.abs(called) - terms.threshold);
        if (Math.abs(due - held) >= terms.minimumTransfer) held = due;
        return Math.max(0, 1e6 * swapOn(path, k) - held) * path.deflators[k];
      });
    });
    const expected = times.map((_, k) => mean(exposures.map((path) => path[k])));
    const set = await setOf([swap], { ...terms, step: "3M" });
    expect(largest(column(set, "epe").map((epe, k) => epe - expected[k]))).toBeLessThan(0.02 * largest(expected));
    expect(set.trades[0].meanEpe + set.collateral!.meanEpe).toBeCloseTo(set.meanEpe, 6);
    expect(set.collateral!.meanEpe).toBeLessThan(0);
  });
});

describe.each(MARKETS)("random real trades under $conventions", (market) => {
  const portfolio = randomTrades(20, 3, market);
  const options = { market, step: "1Y", paths: 4096 };

  test("are each worth today what revalue gives, and their parts add up", async () => {
    const set = await setOf(portfolio, { ...options, hazard: 0.02 });
    expect(largest(set.trades.map(({ difference }) => difference))).toBeLessThan(4);
    expect(set.profile[0].epe - set.profile[0].ene).toBeCloseTo(set.value, 1);
    expect(set.trades.reduce((sum, { cva }) => sum + cva, 0) / set.cva).toBeCloseTo(1, 5);
  });

  test("net to 0 with their opposites, and under full collateral with no lag", async () => {
    const few = portfolio.filter((_, i) => i % 2 === 0 && !portfolio[i].notionalSchedule);
    const pairs = few.flatMap((one) => [one, { ...one, id: `${one.id} sold`, notional: -one.notional }]);
    expect(sizeOf(await setOf(pairs, options))).toBe(0);
    expect(sizeOf(await setOf(few, { ...options, threshold: 0 }))).toBe(0);
  });

  test("a seasoned swap's EPE less its ENE falls by just what is paid", async () => {
    const terms = { start: "2022-01-17", frequency: "annual", currentFixing: 0.03, floatSpread: 0.002 };
    const { profile } = await setOf([trade("swap", { ...terms, maturity: "2030-01-17" })], { market, step: "1M" });
    const [rest] = await valuesOf(
      [trade("swap", { ...terms, currentFixing: undefined, start: "2027-01-17", maturity: "2030-01-17" })],
      { market },
    );
    const since = (Date.parse("2027-01-25") - Date.parse(market.date)) / 864e5 / 365;
    // Until the next floating payment, what is left is the swap that started on that reset.
    for (const { epe, ene, epeError, eneError } of profile.filter(({ time }) => time > since && time < since + 0.4))
      expect(Math.abs(epe - ene - rest)).toBeLessThan(3 * (epeError + eneError));
  });
});

test.each([
  { amortisation: "annuity", spread: 0.01, rate: 0.055 },
  { amortisation: "linear", servicing: 0.004, penalty: 0.005, rate: 0.05 },
  { prepayment: "partial:100" },
])("a monthly loan with an allowance is worth its later cash flows on each date: %j", async (terms) => {
  const portfolio = [{ ...allowance, frequency: "monthly", prepayment: "partial:15", ...terms }];
  const { profile } = await setOf(portfolio, { step: "1Y" });
  const { buckets } = await cashflows({ ...base, portfolio, by: "year" });
  for (const { time, epe, epeError } of profile) {
    const later = sumOf(buckets.filter(({ end }) => end > time + 0.5).map(({ presentValue }) => presentValue));
    // A present value is discounted at the spread from today, and a profile only from its own date.
    const found = epe * Math.exp(-(terms.spread ?? 0) * time);
    expect(Math.abs(found - later), `${time}`).toBeLessThan(3 * epeError + 100);
  }
});

test("a prepaid loan is gone: what is left is worth its later flows", async () => {
  const loan = trade("mortgage", { side: undefined, frequency: "annual", maturity: "2Y" });
  const later = (share: number) => 1e6 * (1 - share) * 1.042 * Math.exp(-2 * ZERO);
  const fixed = await setOf([{ ...loan, prepayment: "cpr:30" }], { step: "6M" });
  // A rule whose range is nearly nothing is simulated, and must give the same.
  const ruled = await setOf([{ ...loan, prepayment: "logistic:30:0.0001:-1:0" }], { step: "6M" });
  for (const { profile } of [fixed, ruled]) {
    expect(profile[1].epe / (later(0.3) + 1e6 * 0.342 * Math.exp(-ZERO))).toBeCloseTo(1, 4);
    expect(profile[3].epe / later(0.3)).toBeCloseTo(1, 4);
  }
});

test("CVA, DVA and effective EPE follow from the profile", async () => {
  const spreads = [
    { tenor: "2Y", spread: 0.006 },
    { tenor: "6Y", spread: 0.018 },
  ];
  const portfolio = ["a", "b"].map((nettingSet) => ({ ...swap, id: nettingSet, nettingSet }));
  const credit = { hazard: 0.02, recovery: 0.25, ownHazard: 0.01, nettingSets: [{ name: "b", spreads }] };
  const {
    nettingSets: [a, b],
    warnings,
  } = await exposure({ ...base, ...credit, portfolio, step: "6M" });
  const loss = (figure: string, total: (t: number) => number) =>
    a.profile
      .slice(1)
      .reduce(
        (sum, point) => sum + (Math.exp(-total(point.time - 0.5)) - Math.exp(-total(point.time))) * point[figure],
        0,
      );
  expect(a.cva).toBeCloseTo(0.75 * loss("epe", (t) => 0.02 * t), 6);
  expect(a.dva).toBeCloseTo(0.6 * loss("ene", (t) => 0.01 * t), 6);
  expect(b.cva).toBeCloseTo(0.75 * loss("epe", (t) => (t < 2 ? 0.008 * t : 0.016 + 0.032 * (t - 2))), 6);
  const [half, one] = [1, 2].map((k) => a.profile[k].epe * Math.exp((ZERO * k) / 2));
  expect(a.effectiveEpe).toBeCloseTo((half + Math.max(half, one)) / 2, 6);
  expect(warnings).toEqual([]);
});

test("with a cube, each trade's distance from revalue is shown, and a large one is warned of", async () => {
  const vols = ["1Y", "10Y"].map((tenor, i) => ({ expiry: "1Y", tenor, offset: 0, normalVol: i ? 0.007 : 0.014 }));
  const portfolio = [trade("swap", { maturity: "15Y" }), trade("swaption", { start: "2Y", maturity: "4Y" })];
  const options = { market: { ...base.market, vols }, sigma: undefined };
  const {
    nettingSets: [{ trades }],
    warnings,
  } = await exposure({ ...base, ...options, portfolio, paths: 4096, step: "2Y" });
  expect(trades.map(({ revalued }) => revalued)).toEqual(await valuesOf(portfolio, options));
  expect(Math.abs(trades[0].difference)).toBeLessThan(1);
  expect(trades[1].difference).toBeLessThan(-3000);
  expect(warnings.join()).toMatch(/swaption is over 10 bp of notional from revalue's/);
});

for (const backend of ["native", "webgpu", "reference"]) {
  test.skipIf(await noBackend(backend))(`${backend} gives the profile of wasm`, async () => {
    const portfolio = [
      swap,
      trade("bermudan", { start: "1Y", maturity: "3Y" }),
      trade("cap", { side: undefined, maturity: "2Y" }),
      { ...allowance, notional: 1e5, maturity: "4Y" },
    ];
    const options = { step: "18M", paths: 1024, degree: 2, threshold: 1e4 };
    const [found, expected] = [await setOf(portfolio, { ...options, backend }), await setOf(portfolio, options)];
    for (const name of ["epe", "ene", "pfe"])
      expect(largest(column(found, name).map((one, k) => one - column(expected, name)[k]))).toBeLessThan(1);
  });
}

test("the command reads netting sets, cash settlement and each set's own terms", async () => {
  const book =
    "id,type,side,notional,rate_pct,start,maturity,Netting Set,Settlement\na,swap,payer,1e6,3,,3Y,Bank A,\nb,swaption,payer,1e6,3,1Y,3Y,Fund B,Cash\nc,swap,payer,1e6,3,,3Y,,\n";
  const sets = file(
    "sets.csv",
    "netting_set,tenor,spread_bp,recovery_pct,threshold,mpor\nBank A,1Y,50,30,1000,10BD\nBank A,5Y,90,,,\nNobody,,70,,,\n",
  );
  expect(await readNettingSets(sets)).toEqual([
    {
      name: "Bank A",
      recovery: 0.3,
      threshold: 1000,
      marginPeriod: "10BD",
      spreads: [
        { tenor: "1Y", spread: 0.005 },
        { tenor: "5Y", spread: 0.009 },
      ],
    },
    { name: "Nobody", spreads: [{ tenor: "5Y", spread: 0.007 }] },
  ]);
  const files = [
    "--portfolio",
    file("book.csv", book),
    "--curve",
    file("curve.csv", FLAT_CURVE_CSV),
    "--netting-sets",
    sets,
  ];
  const { result } = await inProcess("exposure", ...files, "--sigma", "0.01", "--step", "1Y", "--paths", "4096");
  expect(result.nettingSets.map(({ name, cva }) => [name, cva > 0])).toEqual([
    ["Bank A", true],
    ["Fund B", false],
    ["c alone", false],
  ]);
  expect(result.nettingSets[1].profile[2].epe).toBe(0);
  expect(result.warnings).toEqual(
    [/no credit is given for Fund B and 1 more/, /has Nobody/, /netted with c/].map((text) =>
      expect.stringMatching(text),
    ),
  );
});

test.each([
  [{ model: "ho-lee" }, "--model: expected one of hull-white, cheyette, cir++, g2++"],
  [{ step: "1D", portfolio: [trade("swap", { maturity: "30Y" })] }, "take a longer one"],
  [{ ...G2, portfolio: [allowance] }, "cannot simulate partial prepayment: use --model hull-white"],
  [
    { step: "1W", portfolio: Array.from({ length: 100 }, (_, id) => ({ ...allowance, id: `${id}` })) },
    "dates of loans with partial prepayment, and exposure takes 25,000",
  ],
  [{ marginPeriod: "soon" }, "--margin-period: expected a tenor"],
  [{ nettingSets: [{ name: "book", recovery: 40 }] }, "recovery: expected a number from 0 to 99"],
  [
    {
      nettingSets: [
        {
          name: "book",
          spreads: [
            { tenor: "1Y", spread: 0.1 },
            { tenor: "2Y", spread: 0.01 },
          ],
        },
      ],
    },
    "a chance below 0",
  ],
])("%j is refused", (options, message) => expect(setOf([swap], options)).rejects.toThrow(message));

test("a block's quantile lies between the two values that sorting gives", () => {
  const property = fc.property(
    fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 1 }),
    fc.nat(100),
    (values, percent) => {
      const sorted = values.toSorted((a, b) => a - b);
      const place = Math.min(values.length - 1, Math.max(0, (percent / 100) * values.length - 0.5));
      const [low, high] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
      expect(quantileIn(Float64Array.from(values), percent / 100)).toBeCloseTo(low + (place % 1) * (high - low), 9);
    },
  );
  fc.assert(property, { seed: 1 });
});
