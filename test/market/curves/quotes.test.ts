/** Curves from overnight deposits, futures, FRAs, zero rates and discount factors. */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { curve, revalue } from "../../../src/index.js";
import { instrumentsOf } from "../../../src/market/curves/quotes.js";
import { timelineOf } from "../../../src/market/dates/timeline.js";
import { buildMarket } from "../../../src/market/market.js";
import { noQuantLib, quantLib } from "../../support/quantlib.js";

const date = "2025-01-15";
const quote = (instrument, tenor, pct, terms = {}): any => ({ instrument, tenor, rate: pct / 100, ...terms });
const future = (code, price, bp = 0) => quote("future", code, 100 - price, { convexity: bp / 1e4 });

/** The business days from 18 December. */
const fixings =
  "12-18 12-19 12-20 12-23 12-24 12-26 12-27 12-30 12-31 01-02 01-03 01-06 01-07 01-08 01-09 01-10 01-13 01-14"
    .split(" ")
    .map((day, i) => ({ date: `${day < "02" ? 2025 : 2024}-${day}`, rate: 0.043 + 0.0002 * (i % 5) }));

const SOFR: any = {
  date,
  conventions: "usd-sofr",
  fixings,
  curve: [
    quote("deposit", "1D", 4.33),
    quote("deposit", "TN", 4.31),
    future("SR1F5", 95.68),
    future("SR3Z4", 95.66),
    future("SR1J5", 95.72, 0.05),
    future("SR3H5", 95.745, 0.1),
    future("SR3M5", 95.86, 0.3),
    quote("future", "2025-12-17", 4.065, { start: "2025-09-17", convexity: 0.00005 }),
    quote("swap", "2Y", 4.12),
    quote("swap", "5Y", 4.08),
  ],
};

const EURIBOR: any = {
  date,
  conventions: "eur-euribor",
  curve: [
    quote("deposit", "1D", 2.9),
    quote("deposit", "TN", 2.88),
    quote("deposit", "3M", 2.75),
    future("ERH5", 97.5, 0.1),
    quote("fra", "3x9", 2.4),
    future("ERU5", 97.8, 0.4),
    quote("fra", "12x18", 2.25),
    quote("swap", "5Y", 2.5),
  ],
};

const PLAIN: any = {
  curve: [
    quote("zero", "1Y", 4, { compounding: "semiannual" }),
    quote("fra", "12x18", 4.2),
    quote("discount", "3Y", 0, { discount: 0.88 }),
    quote("zero", "5Y", 4.4, { compounding: "annual" }),
  ],
};

/** Lays out `helpers`, and gives the discount factor on each of `given.days` from today. */
const onQuantLib = (helpers: string, given: object) =>
  quantLib(
    `today = date("${date}")
ql.Settings.instance().evaluationDate = today
handle = lambda x: ql.QuoteHandle(ql.SimpleQuote(x))
rates = [q["rate"] for q in given["curve"]]
price = lambda i: handle(100 * (1 - rates[i]))
convexity = lambda i: handle(given["curve"][i]["convexity"])
deposit = lambda i, tenor, lag, calendar: ql.DepositRateHelper(handle(rates[i]), ql.Period(tenor), lag, calendar, ql.ModifiedFollowing, False, ql.Actual360())
${helpers}
built = ql.PiecewiseLogLinearDiscount(today, helpers, ql.Actual365Fixed())
built.enableExtrapolation()
result = [built.discount(today + day) for day in given["days"]]`,
    given,
  );

const DAYS = [1, 2, 10, 17, 40, 63, 100, 130, 154, 200, 245, 300, 336, 500, 730, 1200, 1830];

function expectDiscounts(market, expected: number[]) {
  const points = curve({ market }).points;
  const nodes = {
    curve: points.map(({ time, discount }) => quote("discount", `${Math.round(365 * time)}D`, 0, { discount })),
  };
  const built = buildMarket(nodes).curve;
  DAYS.forEach((day, i) => expect(Math.abs(built.discount(day / 365) - expected[i]), `day ${day}`).toBeLessThan(1e-10));
}

describe.skipIf(noQuantLib())("QuantLib's discount factors are ours", () => {
  test("on overnight deposits, and one- and three-month SOFR futures, one of them running", () => {
    const helpers = `us = ql.UnitedStates(ql.UnitedStates.GovernmentBond)
index = ql.OvernightIndex("SOFR", 0, ql.USDCurrency(), us, ql.Actual360())
for fixing in given["fixings"]: index.addFixing(date(fixing["date"]), fixing["rate"])
def future(i, start, end, averaging):
    return ql.OvernightIndexFutureRateHelper(price(i), date(start), date(end), index, convexity(i), averaging)
mean, compound = ql.RateAveraging.Simple, ql.RateAveraging.Compound
helpers = [deposit(0, "1D", 0, us), deposit(1, "1D", 1, us),
    future(3, "2024-12-18", "2025-03-19", compound),
    future(4, "2025-04-01", "2025-05-01", mean), future(5, "2025-03-19", "2025-06-18", compound),
    future(6, "2025-06-18", "2025-09-17", compound), future(7, "2025-09-17", "2025-12-17", compound),
    *[ql.OISRateHelper(2, ql.Period(tenor), handle(rates[i]), index, ql.YieldTermStructureHandle(), True, 2) for i, tenor in [(8, "2Y"), (9, "5Y")]]]`;
    // QuantLib 1.29 cannot start a month on a holiday.
    expectDiscounts({ ...SOFR, curve: SOFR.curve.toSpliced(2, 1) }, onQuantLib(helpers, { ...SOFR, days: DAYS }));
  });

  test("on deposits, FRAs and Euribor futures", () => {
    const helpers = `target = ql.TARGET()
future = lambda i, start: ql.FuturesRateHelper(price(i), date(start), ql.Euribor3M(), convexity(i))
fra = lambda i, months: ql.FraRateHelper(handle(rates[i]), months, ql.Euribor6M())
helpers = [deposit(0, "1D", 0, target), deposit(1, "1D", 1, target), deposit(2, "3M", 2, target),
    future(3, "2025-03-19"), fra(4, 3), future(5, "2025-09-17"), fra(6, 12),
    ql.SwapRateHelper(handle(rates[7]), ql.Period("5Y"), target, ql.Annual, ql.ModifiedFollowing, ql.Thirty360(ql.Thirty360.BondBasis), ql.Euribor6M())]`;
    expectDiscounts(EURIBOR, onQuantLib(helpers, { ...EURIBOR, days: DAYS }));
  });
});

test("any curve of these quotes reprices them", () =>
  fc.assert(
    fc.property(
      fc.constantFrom(SOFR, EURIBOR, PLAIN),
      fc.array(fc.integer({ min: -20, max: 20 }), { minLength: 10 }),
      fc.integer({ min: -500, max: 500 }),
      (market, moves, level) => {
        const quotes = market.curve.map((one, i) => ({
          ...one,
          rate: one.rate + (level + moves[i]) / 1e4,
          ...(/F5|Z4/.test(one.tenor) && { currentFixing: 0.043 + level / 1e4 }),
        }));
        const built = buildMarket({ ...market, curve: quotes }).curve;
        for (const { quote, parRate } of instrumentsOf(quotes, timelineOf(market)))
          expect(parRate(built)).toBeCloseTo(quote.rate, 11);
      },
    ),
    { seed: 2, numRuns: 30 },
  ));

test("a future's flows, which a smooth fit prices, are a loan at its rate less its convexity", () => {
  const [{ flows }] = instrumentsOf([future("SR3H5", 96, 5)], timelineOf(SOFR));
  // From 19 March to 18 June.
  expect(flows.amounts[1] / -flows.amounts[0]).toBeCloseTo(1 + (0.0395 * 91) / 360, 12);
});

test.each([
  [{ compounding: "simple", dayCount: "act/360" }, 1 / (1 + (0.04 * 730) / 360)],
  [{ compounding: "quarterly" }, 1.01 ** -8],
  [{ compounding: "annual", dayCount: "act/360" }, 1.04 ** (-730 / 360)],
  [{ dayCount: "30/360" }, Math.exp(-0.08)],
])("a zero rate with %j has its closed form", (terms, discount) => {
  const market: any = { date, conventions: "usd-sofr", curve: [quote("zero", "2027-01-15", 4, terms)] };
  expect(curve({ market }).points[0].discount).toBeCloseTo(discount, 12);
});

test("a running one-month future is the mean over its calendar days, from a holiday to a weekend", () => {
  const [{ zero }] = curve({ market: { ...SOFR, curve: [future("SR1F5", 95.68)] } }).points;
  const rates = Array.from({ length: 31 }, (_, i) => {
    const day = `2025-01-${String(i + 1).padStart(2, "0")}`;
    if (day < date) return fixings.findLast((fixing) => fixing.date <= day)!.rate;
    // Friday's rate holds for three days, or for four before the holiday on the 20th.
    const days = i >= 16 && i <= 19 ? 4 : (i >= 23 && i <= 25) || i === 30 ? 3 : 1;
    return (Math.expm1((zero * days) / 365) * 360) / days;
  });
  expect(rates.reduce((sum, rate) => sum + rate) / 31).toBeCloseTo(0.0432, 12);
});

test("a running future needs each of its fixings, and an expired one is refused", () => {
  expect(() => curve({ market: { ...SOFR, fixings: undefined } })).toThrow(
    /SR1F5 has been running since 2025-01-01.*--fixings/,
  );
  expect(() => curve({ market: { ...SOFR, fixings: fixings.toSpliced(3, 1) } })).toThrow("the fixing of 2024-12-23");
  expect(() => curve({ market: { ...SOFR, curve: [future("SR3U4", 95)] } })).toThrow("has expired");
});

describe("the model's convexity adjustment", () => {
  const [sigma, rate] = [0.01, 0.04];
  function adjusted(conventions, code, meanReversion) {
    const market: any = { date, conventions, curve: [quote("future", code, 100 * rate)] };
    return curve({ market, sigma, meanReversion }).points[0].convexityBp! / 1e4;
  }
  const years = (day: string) => (Date.parse(day) - Date.parse(date)) / 864e5 / 365;

  test.each([0, 0.1])(
    "of SOFR futures is that of the short rate's integral, by quadrature, at a mean reversion of %d",
    (kappa) => {
      const decay = (t) => (t <= 0 ? 0 : kappa === 0 ? t : -Math.expm1(-kappa * t) / kappa);
      const integral = (f, to) =>
        Array.from({ length: 20_000 }, (_, i) => f(((i + 0.5) * to) / 20_000)).reduce((a, b) => a + b) * (to / 20_000);
      function moments(start, end) {
        const [from, to] = [years(start), years(end)];
        const drift = (sigma ** 2 / 2) * integral((t) => decay(to - t) ** 2 - decay(from - t) ** 2, to);
        const variance = sigma ** 2 * integral((t) => (decay(to - t) - decay(from - t)) ** 2, to);
        return { drift, variance, accrual: ((to - from) * 365) / 360 };
      }
      const quarter = moments("2030-03-20", "2030-06-19");
      const forward =
        ((1 + rate * quarter.accrual) * Math.exp(-quarter.drift - quarter.variance / 2) - 1) / quarter.accrual;
      expect(adjusted("usd-sofr", "SR3H30", kappa)).toBeCloseTo(rate - forward, 9);
      const month = moments("2030-04-01", "2030-05-01");
      expect(adjusted("usd-sofr", "SR1J30", kappa)).toBeCloseTo(month.drift / month.accrual, 9);
    },
  );

  test.skipIf(noQuantLib())("of a Euribor future is QuantLib's", () => {
    const [from, to] = [years("2030-03-20"), years("2030-06-20")];
    // QuantLib accrues in the years of the model, and the contract in years of 360 days.
    const scale = 365 / 360;
    const bias = quantLib("result = ql.HullWhite.convexityBias(*given)", [
      100 * (1 - rate * scale),
      from,
      to,
      sigma,
      0.1,
    ]);
    expect(adjusted("eur-euribor", "ERH30", 0.1)).toBeCloseTo(bias / scale, 12);
  });
});

test.each([
  ["SOFR", SOFR],
  ["Euribor", EURIBOR],
  ["plain", PLAIN],
])("each %s quote has its delta bucket, by adjoint and by bump", async (_, market) => {
  const portfolio: any = [
    ...["1W", "6W", "3M", "5M", "8M", "15M", "4Y"].map((maturity) => ({
      id: maturity,
      type: "bond",
      notional: 1e6,
      rate: 0.04,
      maturity,
    })),
    { id: "option", type: "swaption", side: "payer", notional: 1e7, rate: 0.035, start: "1Y", maturity: "4Y" },
  ];
  const valued = (curve, more = {}) =>
    revalue({ market: { ...market, curve }, portfolio, sigma: 0.01, threads: 1, ...more });
  const moved = async (i, size) =>
    (await valued(market.curve.with(i, { ...market.curve[i], rate: market.curve[i].rate + size }))).total.value;
  const [adjoint, bump] = await Promise.all(
    ["adjoint", "bump"].map((greeksBy) => valued(market.curve, { greeks: ["delta"], greeksBy })),
  );
  expect(Object.keys(bump.total.delta!.buckets)).toEqual(market.curve.map(({ tenor }) => tenor));
  for (const [i, { tenor }] of market.curve.entries()) {
    const delta = ((await moved(i, 1e-4)) - (await moved(i, -1e-4))) / 2;
    expect(Math.abs(delta), tenor).toBeGreaterThan(0.05);
    for (const { total } of [adjoint, bump]) expect(total.delta!.buckets[tenor] / delta, tenor).toBeCloseTo(1, 3);
  }
});

test("a discount factor's delta is that of its zero rate", async () => {
  const portfolio: any = [{ id: "zero", type: "bond", notional: 1e6, rate: 0, maturity: "3Y" }];
  const { total } = await revalue({ market: PLAIN, portfolio, sigma: 0.01, greeks: ["delta"] });
  expect([total.value, total.delta!.buckets["3Y"]]).toEqual([expect.closeTo(880_000, 6), expect.closeTo(-3 * 88, 3)]);
});
