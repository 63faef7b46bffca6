/** A few positions of a bank, by plain loops that share nothing with the product. Time is in months, on a flat curve. */

export const SHAPES = {
  "parallel-up": [1, 0, 0, 0.8],
  "parallel-down": [-1, 0, 0, 1.2],
  steepener: [0, -0.65, 0.9, 0.8],
  flattener: [0, 0.8, -0.6, 1.2],
  "short-up": [0, 1, 0, 0.8],
  "short-down": [0, -1, 0, 1.2],
};

export interface Economy {
  discount(years: number): number;
  speed: number;
}

export const flatEconomy = (zero: number): Economy => ({ discount: (t) => Math.exp(-zero * t), speed: 1 });

/** Under the EU's rules for the euro. */
export function shockedEconomy(zero: number, name: string, floored = true): Economy {
  const [level, short, long, speed] = SHAPES[name];
  const rate = (t: number) => {
    const shocked = zero + level * 0.02 + short * 0.025 * Math.exp(-t / 4) + long * 0.01 * (1 - Math.exp(-t / 4));
    return floored ? Math.max(shocked, Math.min(zero, -0.015 + 0.0003 * t)) : shocked;
  };
  return { discount: (t) => Math.exp(-rate(t) * t), speed };
}

export interface Paid {
  time: number;
  interest: number;
  principal: number;
  prepaid: number;
  penalty: number;
}

const NONE = { prepaid: 0, penalty: 0 };

/** What replaces a position: a bullet of so many `coupons`, each for `period` years. */
interface Renewal {
  coupons: number;
  period: number;
  margin: number;
  floor?: number;
}

/** On a flat curve. */
const parRate = (zero: number, period: number) => Math.expm1(zero * period) / period;

/** Each has its row, its payments, and the terms on which it is renewed. */
export const POSITIONS = {
  "a loan at a fixed speed": {
    trade: {
      type: "mortgage",
      notional: 1e6,
      rate: 0.03,
      maturity: "10Y",
      amortisation: "annuity",
      prepayment: "cpr:8",
      penalty: 0.01,
      renewalMargin: 0.012,
    },
    renewal: () => ({ coupons: 120, period: 1 / 12, margin: 0.012 }),
    payments({ speed }: Economy): Paid[] {
      let balance = 1e6;
      return Array.from({ length: 120 }, (_, month) => {
        const interest = (balance * 0.03) / 12;
        const principal = interest / (1 - (1 + 0.03 / 12) ** (month - 120)) - interest;
        const prepaid = (balance - principal) * (1 - (1 - 0.08 * speed) ** (1 / 12));
        balance -= principal + prepaid;
        return { time: (month + 1) / 12, interest, principal, prepaid, penalty: 0.01 * prepaid };
      });
    },
  },
  "a floating loan": {
    trade: {
      type: "floating-loan",
      notional: 2e6,
      rate: 0,
      floatSpread: 0.015,
      maturity: "5Y",
      frequency: "quarterly",
      amortisation: "linear",
    },
    renewal: () => ({ coupons: 1, period: 1 / 4, margin: 0.015 }),
    payments: ({ discount }: Economy): Paid[] =>
      Array.from({ length: 20 }, (_, k) => {
        const interest = (2e6 - 1e5 * k) * (discount(k / 4) / discount((k + 1) / 4) - 1 + 0.015 / 4);
        return { time: (k + 1) / 4, interest, principal: 1e5, ...NONE };
      }),
  },
  "a term deposit": {
    trade: { type: "term-deposit", notional: -5e5, rate: 0.002, maturity: "9M" },
    renewal: () => ({ coupons: 1, period: 0.75, margin: 0 }),
    payments: (): Paid[] => [{ time: 0.75, interest: -5e5 * 0.002 * 0.75, principal: -5e5, ...NONE }],
  },
  "the core of a sight deposit": {
    trade: { type: "sight-deposit", notional: -72e4, rate: 0.001, maturity: "6Y", coreShare: 1 },
    renewal: (zero: number) => ({ coupons: 72, period: 1 / 12, margin: 0.001 - parRate(zero, 1 / 12), floor: 0 }),
    payments: (): Paid[] =>
      Array.from({ length: 72 }, (_, k) => ({
        time: (k + 1) / 12,
        interest: (-1e4 * (72 - k) * 0.001) / 12,
        principal: -1e4,
        ...NONE,
      })),
  },
};

export const presentValue = (payments: Paid[], { discount }: Economy) =>
  payments.reduce(
    (sum, one) => sum + (one.interest + one.principal + one.prepaid + one.penalty) * discount(one.time),
    0,
  );

/** A year's interest, with what is repaid lent again at the forward par rate and the margin, as often as it takes. */
export function income(payments: Paid[], { discount }: Economy, { coupons, period, margin, floor = -1 }: Renewal) {
  const term = coupons * period;
  let sum = 0;
  for (const { time, interest, principal, prepaid } of payments.filter((one) => one.time <= 1)) {
    sum += interest;
    for (let from = time; from < 1; from += term) {
      let annuity = 0;
      for (let k = 1; k <= coupons; k++) annuity += period * discount(from + k * period);
      const par = (discount(from) - discount(from + term)) / annuity;
      sum += (principal + prepaid) * Math.max(floor, par + margin) * Math.min(term, 1 - from);
    }
  }
  return sum;
}
