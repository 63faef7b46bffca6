/** Seeded dated trades of every type, as a desk holds them, and illustrative markets to value them in. */
import { bachelierVol, revalue } from "../../src/index.js";
import { timelineOf } from "../../src/market/dates/timeline.js";

/** Mulberry32: uniform on [0, 1). */
export function generator(seed: number) {
  const uniform = () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let t = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t;
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  };
  const whole = (low: number, high: number) => low + Math.floor(uniform() * (high - low + 1));
  const pick = <T>(...items: T[]) => items[whole(0, items.length - 1)];
  /** The terms, that often. */
  const maybe = (chance: number, terms: () => object) => (uniform() < chance ? terms() : {});
  return { uniform, whole, pick, maybe };
}

export const addDays = (date: string, days: number) =>
  new Date(Date.parse(date) + days * 86_400_000).toISOString().slice(0, 10);

export function addMonths(date: string, months: number) {
  const [year, month, day] = date.split("-").map(Number);
  const last = new Date(Date.UTC(year, month + months, 0)).getUTCDate();
  return new Date(Date.UTC(year, month - 1 + months, Math.min(day, last))).toISOString().slice(0, 10);
}

const swaps = (...rates: number[]) =>
  ["3M", "1Y", "2Y", "5Y", "10Y", "20Y", "40Y"].map((tenor, i) => ({
    instrument: "swap",
    tenor,
    rate: rates[i] / 100,
  }));

/** An inverted overnight curve, a rising term curve over its own discount curve, and a market with no lags. */
export const MARKETS: any[] = [
  { conventions: "usd-sofr", date: "2024-03-19", curve: swaps(5.3, 5, 4.6, 4.1, 3.9, 3.8, 3.5) },
  {
    conventions: "eur-euribor",
    date: "2025-03-12",
    curve: swaps(2.3, 2.3, 2.4, 2.6, 2.9, 3, 2.8),
    discountCurve: swaps(2.1, 2.1, 2.2, 2.4, 2.7, 2.85, 2.7),
  },
  { conventions: "gbp-sonia", date: "2025-06-30", curve: swaps(4.2, 3.9, 3.8, 3.9, 4.2, 4.6, 4.5) },
];

export const MONTHS = { annual: 12, semiannual: 6, quarterly: 3, monthly: 1 };
export const TYPES = [
  ...["swap", "swaption", "bermudan", "cancellable-swap", "amortising-swap", "cap", "floor", "straddle", "collar"],
  ...["corridor", "bond", "callable-bond", "puttable-bond", "mortgage", "pass-through"],
];
/** Trades with several rights have the most to go wrong, so they come up more often. */
const TURNS = [...TYPES, "bermudan", "callable-bond", "mortgage", "callable-bond", "mortgage"];

/** Each is on a notional of 10,000, so that its value is in basis points. */
export function randomTrades(count: number, seed: number, market: any): any[] {
  const { uniform, whole, pick, maybe } = generator(seed);
  const { date: today, curve } = market;
  const bp = (low: number, high: number) => whole(low, high) / 1e4;

  return Array.from({ length: count }, (_, i) => {
    const type = TURNS[i % TURNS.length];
    const debt = /bond|mortgage|pass/.test(type);
    const loan = type === "mortgage" || type === "pass-through";
    const european = type === "swaption" || type === "straddle";
    const strip = /cap|floor|collar|corridor/.test(type);
    const frequency = loan ? pick("monthly", "monthly", "quarterly") : pick(...Object.keys(MONTHS));
    const period = MONTHS[frequency];
    const start = addDays(today, !european && uniform() < 0.6 ? -whole(20, 2000) : whole(3, pick(40, 400, 3000)));
    const from = start > today ? start : today;
    const years = whole(2, pick(5, 12, period === 1 ? 20 : 25));
    const ahead = Math.round((Date.parse(from) - Date.parse(start)) / 86_400_000 / 365) + years;
    const stubbed = uniform() < 0.3;
    const maturity = addDays(addMonths(start, 12 * ahead), stubbed ? whole(-100, 100) : 0);
    const left = Math.round((Date.parse(maturity) - Date.parse(from)) / 86_400_000);
    const spread = debt && uniform() < 0.5 ? bp(20, 250) : 0;
    const level = curve[4].rate + spread;

    /** Ascending days in the trade's remaining life: coupon dates, if it has no stub, or any. */
    const days = (most: number, anyDay = stubbed || uniform() < 0.4) => {
      const drawn = Array.from({ length: whole(1, most) }, () =>
        anyDay
          ? addDays(from, 7 * whole(2, left / 7 - 10))
          : addMonths(start, 12 * ahead - period * whole(1, Math.max(1, Math.floor(left / 30.5 / period) - 1))),
      );
      return [...new Set(drawn)].sort();
    };
    const prices = (step: number) => days(4).map((time, k, all) => ({ time, price: 1 + step * (all.length - 1 - k) }));
    const notice = () => maybe(0.3, () => ({ notice: pick("30D", "5BD", "1M") }));
    const firstCall = () => maybe(0.6, () => ({ firstCall: days(1)[0] }));
    const penalty = () => maybe(0.4, () => ({ penalty: bp(25, 300) }));
    const rule = () => pick("optimal", "optimal", "optimal", "cpr:8", "psa:150", "logistic:3:25:-2.5:2", "step:20:0.5");

    const own = {
      bermudan: () => ({
        ...notice(),
        ...pick({}, {}, { lastExercise: days(1)[0] }, { exerciseDates: days(6) }),
      }),
      swaption: notice,
      "cancellable-swap": () => ({ ...firstCall(), ...notice() }),
      "amortising-swap": () => ({ prepayment: rule() }),
      collar: () => ({ upperRate: level + bp(160, 250) }),
      corridor: () => ({ upperRate: level + bp(160, 250) }),
      "callable-bond": () => ({
        ...notice(),
        ...(uniform() < 0.5
          ? { ...firstCall(), ...penalty() }
          : { callSchedule: prices(0.01), callStyle: pick("dates", "coupons", years < 8 ? "american" : "dates") }),
      }),
      "puttable-bond": () => ({ ...notice(), putSchedule: prices(-0.005), callStyle: pick("dates", "coupons") }),
      mortgage: () => ({
        prepayment: rule(),
        ...penalty(),
        ...maybe(0.2, () => ({ fixedPeriod: days(1)[0] })),
        ...maybe(0.2, () => ({ servicingFee: bp(20, 60) })),
      }),
      "pass-through": () => ({ prepayment: rule(), servicingFee: bp(25, 75), paymentDelayDays: pick(14, 24, 44) }),
    }[type];

    const trade = {
      id: `${type} ${i}`,
      type,
      notional: 1e4,
      rate: level + bp(-150, 150),
      start,
      maturity,
      frequency,
      ...(/swap|bermudan/.test(type) && { side: pick("payer", "receiver") }),
      ...(spread > 0 && { spread }),
      ...(loan
        ? { amortisation: pick("annuity", "annuity", "linear", "bullet") }
        : maybe(0.25, () => ({ amortisation: strip ? "linear" : pick("annuity", "linear") }))),
      ...maybe(stubbed ? 0.5 : 0, () => ({ stub: pick("long-front", "short-back", "long-back") })),
      ...maybe(strip ? 0 : 0.3, () => ({ dayCount: pick("act/360", "act/365f", "30/360", "30e/360") })),
      ...maybe(debt ? 0 : 0.2, () => ({ floatSpread: bp(-30, 80) })),
      ...(start < today && !debt && type !== "bermudan" && { currentFixing: curve[0].rate + bp(-20, 20) }),
    };
    return { ...trade, ...own?.() };
  });
}

/** In years: when an option on a swap that starts at this tenor is exercised. */
export function expiryOf(market: any, tenor: string) {
  const timeline = timelineOf(market);
  return timeline.before(timeline.time(tenor, { kind: "swap" }), timeline.spotNotice ?? "0D", {});
}

const GRID = [1, 3, 6, 12, 18, 24, 36, 48, 60, 72, 84, 96, 108, 120, 144, 168, 192, 216, 240, 264, 288, 312, 336, 360];

/** The volatilities of quoted swaptions under Hull-White with a constant `sigma`, on a grid such as a broker's. */
export async function ownCube(market: any, model: { sigma: number; meanReversion: number }) {
  const points = GRID.flatMap((expiry) => GRID.map((tenor) => ({ expiry, tenor })));
  const valuesOf = async (trades: object[]) => {
    const portfolio: any = trades.map((terms, i) => ({ id: `${i}`, notional: 1, side: "receiver", ...terms }));
    return (await revalue({ market, ...model, portfolio, threads: 1 })).trades.map(({ value }) => value);
  };
  const dates = ({ expiry, tenor }) => ({ start: `${expiry}M`, maturity: `${expiry + tenor}M` });
  const [atZero, atOne] = await Promise.all(
    [0, 1].map((rate) => valuesOf(points.map((point) => ({ type: "swap", rate, ...dates(point) })))),
  );
  const quotes = points.flatMap((point, i) => {
    const annuity = atOne[i] - atZero[i];
    return [-0.04, -0.02, 0, 0.02, 0.04].map((offset) => ({
      point,
      annuity,
      offset,
      rate: offset - atZero[i] / annuity,
    }));
  });
  const side = (offset: number) => (offset > 0 ? "payer" : "receiver");
  const prices = await valuesOf(
    quotes.map(({ point, rate, offset }) => ({ type: "swaption", rate, side: side(offset), ...dates(point) })),
  );
  return quotes.map(({ point: { expiry, tenor }, annuity, offset }, i) => {
    const normalVol = bachelierVol(prices[i] / annuity, 0, offset, expiryOf(market, `${expiry}M`), offset > 0);
    return { expiry: `${expiry}M`, tenor: `${tenor}M`, offset, normalVol };
  });
}

/** Random trades with a loan's further terms: steps, balloons and odd periods, and floating rates with caps and rights. */
export function randomTermTrades(count: number, seed: number, market: any): any[] {
  const { uniform, whole, pick, maybe } = generator(seed + 7919);
  const { date: today, curve } = market;
  const bp = (low: number, high: number) => whole(low, high) / 1e4;
  const types = [
    "mortgage",
    "adjustable",
    "callable-bond",
    "floating-note",
    "bermudan",
    "adjustable",
    "floating-loan",
    "bond",
    "cap",
    "adjustable",
  ];

  return Array.from({ length: count }, (_, i) => {
    const kind = types[i % types.length];
    const type = kind === "adjustable" ? pick("mortgage", "mortgage", "pass-through") : kind;
    const loan = type === "mortgage" || type === "pass-through";
    const debt = loan || type.endsWith("bond");
    const years = whole(4, 12);
    const frequency = loan
      ? pick("monthly", "quarterly", "quarterly", years < 6 ? pick("fortnightly", "weekly") : "monthly")
      : pick("annual", "semiannual", "quarterly");
    const start = addDays(today, type === "bermudan" || type === "cap" ? whole(30, 400) : -whole(0, 700));
    const maturity = addMonths(start, 12 * years);
    /** An anniversary of the start, which may be past. */
    const anniversary = (low = 1, high = years - 1) => addMonths(start, 12 * whole(low, high));
    const ascending = (key: string, size: () => number) =>
      [...new Set([anniversary(), anniversary()])].sort().map((time) => ({ time, [key]: size() }));
    const spread = type === "bermudan" || type === "cap" ? 0 : bp(0, 200);
    const level = curve[3].rate + spread;
    const rule = () =>
      pick(
        "optimal",
        "optimal",
        "none",
        "cpr:12",
        "logistic:3:25:-2.5:2",
        "step:20:0.5",
        "logistic:3:40:-3:2+burnout:0.2",
      );
    const penalties = () => maybe(0.4, () => ({ penaltySchedule: ascending("penalty", () => bp(0, 150)) }));
    const bounds = () => ({
      ...maybe(0.6, () => ({ couponCap: level + bp(50, 300) })),
      ...maybe(0.5, () => ({ couponFloor: level - bp(50, 250) })),
    });
    const limits = () => maybe(0.5, () => ({ firstCap: bp(100, 300), periodicCap: bp(50, 200) }));
    const fixedTerms = () => ({
      ...maybe(0.5, () => ({ rateSchedule: ascending("rate", () => level + bp(-100, 150)) })),
      ...maybe(debt ? 0.3 : 0, () => ({ rateCompounding: pick("semiannual", "annual") })),
    });
    const instalments = () => ({
      amortisation: pick("annuity", "annuity", "linear"),
      ...maybe(0.4, () => ({ interestOnly: anniversary() })),
      ...maybe(0.4, () => ({ amortisationEnd: anniversary(years + 1, 30) })),
    });
    const floating = () => ({ floatSpread: spread + bp(10, 80), ...bounds(), ...limits() });

    const own = {
      mortgage: () => ({
        ...fixedTerms(),
        ...instalments(),
        ...penalties(),
        prepayment: rule().replace(/\+.*/, ""),
        mortgageSpread: spread,
      }),
      adjustable: () => ({
        ...maybe(0.3, fixedTerms),
        ...instalments(),
        ...floating(),
        ...penalties(),
        ...maybe(0.6, () => ({ resetFrequency: pick("annual", "semiannual") })),
        ...(type === "pass-through" && { servicingFee: bp(25, 50), paymentDelayDays: 24 }),
        fixedPeriod: anniversary(),
        prepayment: rule(),
        mortgageSpread: spread,
      }),
      "callable-bond": () => ({ ...fixedTerms(), ...penalties(), ...maybe(0.3, () => ({ redemption: 1.02 })) }),
      bond: () => ({ ...fixedTerms(), redemption: 1 + bp(0, 400), exDividendDays: 7 }),
      bermudan: () => ({ ...fixedTerms(), side: pick("payer", "receiver") }),
      cap: fixedTerms,
      "floating-note": () => ({
        ...floating(),
        firstCall: anniversary(2),
        ...maybe(0.4, () => ({ notice: "5BD" })),
        ...penalties(),
      }),
      "floating-loan": () => ({ ...floating(), ...instalments(), prepayment: rule(), mortgageSpread: spread }),
    }[kind]!;
    const isOdd = uniform() < 0.25 && frequency in MONTHS;
    const trade = { id: `${kind} ${i}`, type, notional: 1e4, rate: level + bp(-100, 100), start, maturity, frequency };
    return {
      ...trade,
      ...(spread > 0 && { spread }),
      ...(isOdd && { firstPayment: addDays(start, whole(12, 150)) }),
      ...own(),
    };
  });
}

/** Whether a trade of `randomTermTrades` has a floating rate. */
export const floats = ({ type, floatSpread }: any) => floatSpread !== undefined && /mortgage|pass|floating/.test(type);
