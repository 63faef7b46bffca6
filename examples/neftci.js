/**
 * The products and relations of Neftci's chapter on caps, floors and swaptions, and its case study of Danish mortgage
 * bonds. The chapter prices nothing, so every trade, the curve and the volatilities are our own illustration.
 *
 *     node examples/neftci.js
 */
import { blackPrice, revalue } from "ratepath";
import { fixed, percent, printRows } from "./print.js";

const SWAP_RATES_PCT = { "1Y": 4.4, "2Y": 4.6, "5Y": 5.0, "10Y": 5.4, "20Y": 5.7, "30Y": 5.8 };
const curve = Object.entries(SWAP_RATES_PCT).map(([tenor, rate]) => ({ instrument: "swap", tenor, rate: rate / 100 }));
const pricing = { market: { curve }, sigma: 0.008, threads: 1 };

/** Each trade's result, under the key that it was given. A notional of 10,000 puts values in basis points. */
async function results(trades, options) {
  const portfolio = Object.entries(trades).map(([id, terms]) => ({ id, notional: 1e4, frequency: "annual", ...terms }));
  const result = await revalue({ ...pricing, portfolio, ...options });
  return Object.fromEntries(result.trades.map((trade) => [trade.id, trade]));
}
const values = async (trades, options) =>
  Object.fromEntries(Object.values(await results(trades, options)).map(({ id, value }) => [id, value]));
const row = (title, ...figures) => [title, ...figures.map((figure) => fixed(figure))];

/** A swap's value is linear in its rate, which gives its annuity and its forward rate. */
async function forwardSwap(dates) {
  const swap = { ...dates, type: "swap", side: "receiver" };
  const { floating, whole } = await values({ floating: { ...swap, rate: 0 }, whole: { ...swap, rate: 1 } });
  return { annuity: whole - floating, forward: floating / (floating - whole) };
}

console.log("The chapter prints no prices but one. So each of its relations is checked here, on our own market.\n");

const BALLOON = { rate: 0.05, maturity: "4Y" };
const FORWARD = { ...BALLOON, start: "2Y" };
const PREPAYABLE = { ...BALLOON, type: "mortgage", amortisation: "bullet", prepayment: "optimal" };
const small = await values(
  {
    note: { ...BALLOON, type: "bond" },
    once: { ...PREPAYABLE, exerciseDates: ["2Y"] },
    always: PREPAYABLE,
    bermudan: { ...BALLOON, type: "bermudan", side: "receiver", start: "1Y" },
  },
  { method: "pde" },
);
const { receiver, payer, swap, cap, floor } = await values({
  receiver: { ...FORWARD, type: "swaption", side: "receiver" },
  payer: { ...FORWARD, type: "swaption", side: "payer" },
  swap: { ...FORWARD, type: "swap", side: "payer" },
  cap: { ...FORWARD, type: "cap" },
  floor: { ...FORWARD, type: "floor" },
});

const BLACK_VOL = 0.15;
const black = { market: { curve, vols: [{ expiry: "2Y", tenor: "2Y", blackVol: BLACK_VOL }] }, sigma: undefined };
async function byBlack(start, end, strike) {
  const { annuity, forward } = await forwardSwap({ start: `${start}Y`, maturity: `${end}Y` });
  return annuity * blackPrice(forward, strike, BLACK_VOL, start, true);
}
const { forward } = await forwardSwap(FORWARD);
const atTheMoney = await values({ payer: { ...FORWARD, type: "swaption", side: "payer", rate: forward } }, black);
const capVols = [{ maturity: "4Y", strike: FORWARD.rate, blackVol: BLACK_VOL }];
const capped = await values({ cap: { ...FORWARD, type: "cap" } }, { market: { curve, capVols }, sigma: undefined });

printRows(
  "A four-year balloon mortgage at 5%, and options on its last two years, in bp",
  ["", "one side", "the other"],
  [
    row("2.1: the funding note less the mortgage is a receiver swaption", small.note - small.once, receiver),
    row("2.3: if it can be prepaid each year, a Bermudan", small.note - small.always, small.bermudan),
    row("3.1: a payer less a receiver swaption is the forward swap", payer - receiver, swap),
    row("4.3: a swaption is its annuity times Black's formula", atTheMoney.payer, await byBlack(2, 4, forward)),
    row("6: a cap less a floor is the forward swap", cap - floor, swap),
    row(
      "6.1: a cap is the sum of Black's caplets",
      capped.cap,
      (await byBlack(2, 3, 0.05)) + (await byBlack(3, 4, 0.05)),
    ),
  ],
  `Section 3.1's relation holds only if the forward swap rate is section 4.2's martingale. The cap's flat volatility is
that of quarterly caplets, which the model translates to these yearly ones.`,
);

const notes = [];
for (const [years, firstCall] of [
  [5, 2],
  [5, 3],
  [10, 3],
  [10, 5],
]) {
  const note = { rate: 0.06, maturity: `${years}Y`, frequency: "semiannual" };
  const callable = { ...note, type: "callable-bond", firstCall: `${firstCall}Y` };
  const { bond, call } = await results(
    { bond: { ...note, type: "bond" }, call: callable },
    { method: "pde", greeks: ["vega"] },
  );
  notes.push(row(`${years} years, non-call ${firstCall}`, bond.value - call.value, -call.vega.parallel));
}
printRows(
  "Section 2.2: the volatility that an agency buys by issuing 6% callable notes, in bp",
  ["", "its call", "vega"],
  notes,
);

const straddles = {};
for (const [expiry, tenor] of [
  [5, 5],
  [1, 10],
  [5, 10],
]) {
  const dates = { start: `${expiry}Y`, maturity: `${expiry + tenor}Y` };
  straddles[`${expiry}x${tenor}`] = { ...dates, type: "straddle", rate: (await forwardSwap(dates)).forward };
}
const priced = await results(straddles, { greeks: ["vega"] });
printRows(
  "The exercise: at-the-money straddles, in bp",
  ["", "premium", "vega"],
  Object.values(priced).map(({ id, value, vega }) => row(id, value, vega.parallel)),
  `Its reading puts the 5x5 at about 570 bp, on a market that it does not print. Selling ${fixed(priced["5x10"].vega.parallel / priced["1x10"].vega.parallel)} of the 1x10 for each 5x10
leaves a play on the slope of the volatilities alone.`,
);

const SHIFTS_BP = [-200, -100, 0, 100, 200];
const TERMS = { notional: 100, rate: 0.06, maturity: "30Y", frequency: "quarterly", amortisation: "annuity" };

/** The Bermudan starts on what is left after the first of the 120 payments. */
const FIRST_REPAYMENT = (TERMS.notional * (TERMS.rate / 4)) / ((1 + TERMS.rate / 4) ** 120 - 1);
const BORROWERS = { prepayment: "logistic:3:30:-2.5:3", mortgageSpread: 0.003 };

const portfolio = [
  { ...TERMS, id: "straight", type: "bond" },
  { ...TERMS, id: "callable", type: "callable-bond" },
  { ...TERMS, id: "swap", type: "swap", side: "payer" },
  {
    ...TERMS,
    id: "bermudan",
    type: "bermudan",
    side: "receiver",
    start: "3M",
    notional: TERMS.notional - FIRST_REPAYMENT,
  },
  { ...TERMS, id: "pool", type: "pass-through", ...BORROWERS },
  { ...TERMS, id: "protected", type: "amortising-swap", side: "payer", ...BORROWERS },
];

const POSITIONS = {
  "Bond that cannot be called": ["straight"],
  "Callable bond": ["callable"],
  "  with the swap": ["callable", "swap"],
  "  with the swap and the Bermudan": ["callable", "swap", "bermudan"],
  "Bond of real borrowers": ["pool"],
  "  with the same swap and Bermudan": ["pool", "swap", "bermudan"],
  "  with a balance-protected swap": ["pool", "protected"],
};

const shifted = await results(Object.fromEntries(portfolio.map((trade) => [trade.id, trade])), {
  method: "pde",
  scenarios: SHIFTS_BP.map((bp) => ({ name: String(bp), shift: { years: [0], rates: [bp / 1e4] } })),
});
printRows(
  "The case study: a 30-year 6% annuity bond of 100, by Hull-White's PDE, as rates move in parallel",
  ["", ...SHIFTS_BP.map((bp) => `${bp} bp`), "convexity"],
  Object.entries(POSITIONS).map(([title, ids]) => {
    const sums = SHIFTS_BP.map((bp) => ids.reduce((sum, id) => sum + shifted[id].value + shifted[id].changes[bp], 0));
    return [...row(title, ...sums), fixed((sums[1] - 2 * sums[2] + sums[3]) / sums[2] / 0.01 ** 2, 0)];
  }),
  `Borrowers may repay at par, so the callable bond gains little when rates fall: its convexity is negative.
The swap removes the bond's duration and leaves the short option, which loses either way. The Bermudan buys that
option back, and what remains is a floating-rate note, worth par at every level of rates.
Real borrowers do not exercise as the Bermudan does, so against them that hedge is no arbitrage. A balance-protected
swap shrinks as they prepay, and hands their behaviour to its counterparty.`,
);

const POOL = {
  ...TERMS,
  ...BORROWERS,
  type: "pass-through",
  frequency: "monthly",
  servicingFee: 0.005,
  paymentDelayDays: 24,
};
const lives = [];
for (const bp of [-200, 0, 200]) {
  const market = { curve: curve.map((quote) => ({ ...quote, rate: quote.rate + bp / 1e4 })) };
  const { pool } = await results({ pool: POOL }, { market, paths: 1024 });
  lives.push(row(`rates at ${bp} bp`, pool.value, pool.standardError, pool.averageLife));
}
printRows(
  "Sections 2.4 and 5: a pass-through of those loans, less 50 bp of fees and paid on the 25th",
  ["", "value", "±", "average life"],
  lives,
  "Its life shortens as rates fall, and extends as they rise: the duration gap of an agency that funds it with notes.",
);

const quoted = { market: { curve, vols: [{ expiry: "1Y", tenor: "1Y", normalVol: 0.008 }] }, sigma: undefined };
const long = { type: "bermudan", side: "receiver", rate: 0.06, start: "1Y", maturity: "30Y" };
const byModel = [];
for (const model of ["hull-white", "g2++"]) {
  const { bermudan } = await results({ bermudan: long }, { ...quoted, model, paths: 4096 });
  byModel.push(row(model, bermudan.value, bermudan.standardError));
}
printRows(
  "Reading 1: a 30-year Bermudan on the same Europeans, in bp",
  ["", "value", "±"],
  byModel,
  "The reading warns that one factor misses the curve's tilt, which a second factor adds.",
);

const corridors = [];
for (const [rate, upperRate] of [
  [0.04, 0.055],
  [0.03, 0.065],
]) {
  const dates = { start: "3M", maturity: "2Y", frequency: "quarterly" };
  const { range } = await values({ range: { ...dates, type: "corridor", rate, upperRate, rangeCoupon: 0.01 } });
  const { annuity, forward: floating } = await forwardSwap(dates);
  const coupon = (0.01 * floating * annuity) / range;
  corridors.push([
    `${percent(rate, 1)} to ${percent(upperRate, 1)}`,
    percent(coupon),
    fixed(1e4 * (coupon - floating), 0),
  ]);
}
printRows(
  "Reading 2: the coupon of a note at par that pays only while the rate fixes inside a corridor",
  ["corridor", "coupon", "over the floating rate, bp"],
  corridors,
  `The reading has up to 200 bp for a tight corridor, and about 50 bp for a wide one. It gives no edges, so we chose these.
Its note on two currencies' rates cannot be valued: a run has one currency.`,
);
