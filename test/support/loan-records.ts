/** Made-up loan records from the formulas in the manual, written apart from the product's own generator. */
export const SEASON = [0.66, 0.7, 1.03, 0.99, 1.24, 1.16, 1.2, 1.14, 1.01, 1.08, 0.85, 0.94];
export const CURVE = { base: 0.02, range: 0.35, slope: -250, shift: 2.5 };
export const EVERY_TERM = {
  ...CURVE,
  ...{ seasoning: 30, burnout: 0.2, turnover: 0.06, lockin: 0.25 },
  ...Object.fromEntries(SEASON.map((factor, month) => [`season${month + 1}`, factor])),
};

/** `truth` has the names of a fit's parameters. The incentive is in percent. */
export function expectedShare(truth, incentive: number, age: number, burnt: number, month: number): number {
  const {
    cpr = 0,
    base = cpr,
    range = 0,
    slope = 0,
    shift = 0,
    seasoning,
    burnout = 0,
    turnover = 0,
    lockin = 0,
  } = truth;
  const curve = base + range / (1 + Math.exp((slope / 100) * incentive + shift));
  const refinancing = curve * (seasoning ? Math.min(1, age / seasoning) : 1) * Math.exp(-burnout * burnt);
  const moving = turnover * (truth[`season${month + 1}`] ?? 1) * Math.exp(-lockin * Math.max(-incentive, 0));
  return 1 - (1 - moving) ** (1 / 12) * (1 - refinancing) ** (1 / 12);
}

const AMOUNTS = {
  payoffs: (share, uniform) => Number(uniform < share),
  fractions: (share, uniform) => 2 * uniform * share,
  exact: (share) => share,
};

/** A chunk for each month from January 2018. `truths` has one entry for each group. */
export function* madeUpMonths(truths, { loans = 4000, months = 48, seed = 1, amounts = "payoffs", lowest = -2 } = {}) {
  let state = Math.imul(seed, 0x9e3779b9);
  function uniform(): number {
    let word = (state = (state + 0x6d2b79f5) | 0);
    word = Math.imul(word ^ (word >>> 15), word | 1);
    word ^= word + Math.imul(word ^ (word >>> 7), word | 61);
    return ((word ^ (word >>> 14)) >>> 0) / 2 ** 32;
  }
  let issued = 0;
  const issue = (age: number) => ({
    id: Math.imul(++issued, 0x85ebca6b) >>> 0,
    margin: lowest + 5 * uniform(),
    owed: 1e5 + 2e5 * uniform(),
    age,
    burnt: 0,
  });
  const book = Array.from({ length: loans }, () => issue(Math.floor(50 * uniform())));
  const names = truths.map((_, group) => `pool ${group + 1}`);
  for (let month = 0; month < months; month++) {
    const [balance, prepaid, rate, ageMonths] = [0, 1, 2, 3].map(() => new Float64Array(loans));
    const loan = Uint32Array.from(book, ({ id }) => id);
    book.forEach((one, i) => {
      const incentive = one.margin + Math.sin(month / 7);
      const expected = expectedShare(truths[i % truths.length], incentive, ++one.age, one.burnt, month % 12);
      const share = AMOUNTS[amounts](expected, uniform());
      [balance[i], prepaid[i], rate[i], ageMonths[i]] = [one.owed, one.owed * share, incentive / 100, one.age];
      one.burnt += Math.max(incentive, 0) / 12;
      one.owed -= prepaid[i];
      if (share === 1) book[i] = issue(0);
    });
    const period = new Int32Array(loans).fill(201801 + 100 * Math.floor(month / 12) + (month % 12));
    const group = truths.length > 1 ? { index: Uint16Array.from(book, (_, i) => i % truths.length), names } : undefined;
    yield { loan, period, balance, prepaid, rate, rateKind: "incentive" as const, ageMonths, group };
  }
}

/** How many of its standard errors each parameter is from the truth. */
export const scoresOf = ({ parameters, standardErrors }, truth): number[] =>
  Object.keys(truth).map((name) => (parameters[name] - truth[name]) / standardErrors[name]);

export const keptIn = ({ terms }): string[] => Object.keys(terms).filter((term) => terms[term].kept);
