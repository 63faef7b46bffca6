import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Calendar } from "../../../src/market/dates/calendars.js";
import { formatDate, parseDate } from "../../../src/market/dates/dates.js";
import { DAY_COUNTS } from "../../../src/market/dates/day-counts.js";
import { buildMarket } from "../../../src/market/market.js";
import { timelineOf } from "../../../src/market/dates/timeline.js";
import { noQuantLib, quantLib } from "../../support/quantlib.js";

const TODAY = "2024-03-19";
const dateAt = (years) => formatDate(parseDate(TODAY)! + Math.round(365 * years));
const scheduleOf = (leg) =>
  timelineOf({ date: TODAY, conventions: "eur-estr" }).schedule({ kind: "swap", perYear: 4, ...leg });
const datesOf = (leg) => scheduleOf({ businessDay: "unadjusted", ...leg }).bounds.map(dateAt);

describe("schedules", () => {
  test("a month-end schedule keeps a stated end in mid-month", () => {
    expect(datesOf({ start: "2024-04-30", maturity: "2025-02-14", stub: "short-back" })).toEqual([
      "2024-04-30",
      "2024-07-31",
      "2024-10-31",
      "2025-01-31",
      "2025-02-14",
    ]);
    expect(datesOf({ start: "2024-04-30", maturity: "2024-11-15", endOfMonth: true })).toEqual([
      "2024-04-30",
      "2024-05-15",
      "2024-08-15",
      "2024-11-15",
    ]);
  });

  test("a leg from the 28th to the end of February keeps to the 28th", () => {
    expect(datesOf({ start: "2024-08-28", maturity: "2025-02-28" })).toEqual([
      "2024-08-28",
      "2024-11-28",
      "2025-02-28",
    ]);
    expect(datesOf({ start: "2024-08-31", maturity: "2025-02-28" })).toEqual([
      "2024-08-31",
      "2024-11-30",
      "2025-02-28",
    ]);
  });

  test("a long stub joins the odd days to a whole period", () => {
    expect(datesOf({ start: "2024-04-10", maturity: "2024-11-15", stub: "long-front" })).toEqual([
      "2024-04-10",
      "2024-08-15",
      "2024-11-15",
    ]);
    expect(datesOf({ start: "2024-04-10", maturity: "2024-11-15", stub: "long-back" })).toEqual([
      "2024-04-10",
      "2024-07-10",
      "2024-11-15",
    ]);
  });

  test("Act/Act ICMA gives a regular period its exact share, and a stub its share of the periods it lies in", () => {
    const { accruals } = scheduleOf({
      kind: "bond",
      perYear: 2,
      start: "2002-08-15",
      maturity: "2004-01-15",
      stub: "long-front",
    });
    expect(accruals).toEqual([expect.closeTo(0.5 + 153 / 368, 14), 0.5]);
  });
});

describe.skipIf(noQuantLib())("against QuantLib", () => {
  test("from 2000 to 2079 the calendars differ only where the market's own rules say so", () => {
    const theirs =
      quantLib(`calendars = dict(us=ql.UnitedStates(ql.UnitedStates.GovernmentBond), target=ql.TARGET(), uk=ql.UnitedKingdom(ql.UnitedKingdom.Settlement))
result = {name: [d.ISO() for d in c.holidayList(date("2000-01-01"), date("2079-12-31"), True)] for name, c in calendars.items()}`);
    const differences = (name) => {
      const [calendar, closed] = [new Calendar(name), new Set(theirs[name])];
      const days = Array.from({ length: 29_220 }, (_, i) => parseDate("2000-01-01")! + i);
      return days.filter((day) => calendar.isOpen(day) === closed.has(formatDate(day))).map(formatDate);
    };
    expect(differences("target")).toEqual([]);
    expect(differences("uk")).toEqual([]);
    // A Good Friday on which bonds traded for half a day. SOFR is published on no Good Friday.
    expect(differences("us")).toEqual(["2015-04-03"]);
  });

  test("day counts agree on dates up to 50 years apart, month ends among them", () => {
    const day = fc
      .tuple(fc.integer({ min: 2020, max: 2070 }), fc.integer({ min: 0, max: 11 }), fc.constantFrom(-2, -1, 0, 1, 15))
      .map(([y, m, d]) => Date.UTC(y, m, d) / 86_400_000);
    const pairs = fc.sample(fc.tuple(day, day), { seed: 5, numRuns: 3000 }).map((pair) => pair.sort((a, b) => a - b));
    const theirs = quantLib(
      `counts = {"act/360": ql.Actual360(), "act/365f": ql.Actual365Fixed(), "30/360": ql.Thirty360(ql.Thirty360.BondBasis), "30e/360": ql.Thirty360(ql.Thirty360.European), "act/act": ql.ActualActual(ql.ActualActual.ISDA)}
result = {name: [c.yearFraction(date(a), date(b)) for a, b in given] for name, c in counts.items()}`,
      pairs.map((pair) => pair.map(formatDate)),
    );
    expect(Object.keys(theirs)).toHaveLength(5);
    for (const name in theirs) {
      expect(
        Math.max(...pairs.map(([a, b], i) => Math.abs(DAY_COUNTS[name](a, b) - theirs[name][i]))),
        name,
      ).toBeLessThan(1e-12);
    }
  });

  test("adjusted schedules and ICMA accruals agree, with a stub at either end", () => {
    const leg = fc.record({
      from: fc.integer({ min: 0, max: 900 }),
      days: fc.integer({ min: 400, max: 18_300 }),
      perYear: fc.constantFrom(1, 2, 4),
      stub: fc.constantFrom("short-front", "short-back"),
    });
    const legs = fc
      .sample(leg, { seed: 6, numRuns: 150 })
      .map(({ from, days, ...rest }) => ({ ...rest, start: dateAt(from / 365), maturity: dateAt((from + days) / 365) }))
      .filter(({ start, maturity }) => +start.slice(8) < 28 && +maturity.slice(8) < 28);
    const theirs = quantLib(
      `def schedule(leg, rule):
    direction = ql.DateGeneration.Backward if leg["stub"] == "short-front" else ql.DateGeneration.Forward
    return ql.Schedule(date(leg["start"]), date(leg["maturity"]), ql.Period(12 // leg["perYear"], ql.Months), ql.TARGET(), rule, rule, direction, False)
def accruals(leg):
    coupons = ql.FixedRateLeg(schedule(leg, ql.Unadjusted), ql.ActualActual(ql.ActualActual.ISMA), [1], [1])
    return [c.amount() for c in coupons]
result = [dict(dates=[d.ISO() for d in schedule(leg, ql.ModifiedFollowing)], accruals=accruals(leg)) for leg in given]`,
      legs,
    );
    legs.forEach((leg, i) => {
      expect(scheduleOf(leg).bounds.map(dateAt)).toEqual(theirs[i].dates);
      expect(scheduleOf({ ...leg, kind: "bond", businessDay: "unadjusted" }).accruals).toEqual(
        theirs[i].accruals.map((x) => expect.closeTo(x, 12)),
      );
    });
  });

  test("a Euribor curve over a discount curve, and €STR and SONIA curves, have the same discount factors", () => {
    const rates = { "1Y": 0.035, "2Y": 0.031, "5Y": 0.027, "10Y": 0.0265, "30Y": 0.023 };
    const theirs = quantLib(
      `today = ql.Settings.instance().evaluationDate = date("${TODAY}")
quotes = [(ql.Period(tenor), ql.QuoteHandle(ql.SimpleQuote(rate))) for tenor, rate in given.items()]
build = lambda helpers: ql.PiecewiseLogLinearDiscount(today, helpers, ql.Actual365Fixed())
flat = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.01, ql.Actual365Fixed()))
ql.IborCoupon.createAtParCoupons()
curves = {
  "eur-euribor": build([ql.SwapRateHelper(q, t, ql.TARGET(), ql.Annual, ql.ModifiedFollowing, ql.Thirty360(ql.Thirty360.BondBasis), ql.Euribor6M(), ql.QuoteHandle(), ql.Period(0, ql.Days), flat) for t, q in quotes]),
  "eur-estr": build([ql.OISRateHelper(2, t, q, ql.Estr(), ql.YieldTermStructureHandle(), True, 1) for t, q in quotes]),
  "gbp-sonia": build([ql.OISRateHelper(0, t, q, ql.Sonia(), ql.YieldTermStructureHandle(), True) for t, q in quotes]),
}
result = {name: [curve.discount(t) for t in (0.5, 3.0, 12.0, 29.0)] for name, curve in curves.items()}`,
      rates,
    );
    const curve = Object.entries(rates).map(([tenor, rate]) => ({ instrument: "swap" as const, tenor, rate }));
    for (const conventions of ["eur-euribor", "eur-estr", "gbp-sonia"] as const) {
      const discountCurve =
        conventions === "eur-euribor" ? [{ instrument: "zero" as const, tenor: "1Y", rate: 0.01 }] : undefined;
      const market = buildMarket({ curve, discountCurve, date: TODAY, conventions });
      expect(
        [0.5, 3, 12, 29].map((t) => market.curve.discount(t)),
        conventions,
      ).toEqual(theirs[conventions].map((x) => expect.closeTo(x, 9)));
    }
  });
});
