// Illustrative loan tapes. `random` gives seeded numbers between 0 and 1.

export const TAPE_DATING = { date: "2024-03-19", conventions: "usd-sofr" };

const DAY_MS = 86_400_000;
const S_CURVE = "logistic:4:36:-3.5:2.3+seasoning:30";

function drawsFrom(random) {
  return {
    pick: (...items) => items[Math.floor(random() * items.length)],
    /** A whole number of units, over `per`. */
    between: (low, high, per = 1) => (low + Math.floor((high - low + 1) * random())) / per,
  };
}

/**
 * A bank's mortgages, each with its own dates, rate, spreads and balance: 40% follow an S-curve until their rate resets,
 * 25% for life and with burnout, 20% have a yearly allowance, and 15% prepay optimally. `shrink` divides every term.
 */
export function* variedLoans(count, random, shrink = 1) {
  const { pick, between } = drawsFrom(random);
  for (let i = 0; i < count; i++) {
    const start = new Date(Date.parse(TAPE_DATING.date) - DAY_MS * between(3, Math.floor(3500 / shrink)));
    const after = (years) => {
      const month = start.getUTCMonth() + Math.round((12 * years) / shrink);
      return new Date(Date.UTC(start.getUTCFullYear(), month, Math.min(28, start.getUTCDate())))
        .toISOString()
        .slice(0, 10);
    };
    const original = 1000 * between(60, 600);
    const spreadBp = between(50, 170);
    const loan = {
      id: `L${i}`,
      type: "mortgage",
      notional: Math.round(original * between(6500, 10_000, 100)) / 100,
      rate: between(2400, 7600, 1e5),
      start: after(0),
      maturity: after(pick(20, 25, 30, 30, 30)),
      frequency: "monthly",
      amortisation: pick("annuity", "annuity", "linear", "bullet"),
      spread: spreadBp / 1e4,
    };
    const fixedPeriod = after(pick(10, 10, 12, 15, 20));
    const mortgageSpread = (spreadBp + between(0, 70)) / 1e4;
    const lot = random();
    if (lot < 0.4) yield { ...loan, group: "resetting", fixedPeriod, prepayment: S_CURVE, mortgageSpread };
    else if (lot < 0.65) {
      const serviced = { amortisation: "annuity", mortgageSpread, servicingFee: pick(25, 37.5, 50) / 1e4 };
      yield { ...loan, ...serviced, group: "fixed", prepayment: `${S_CURVE}+burnout:0.1` };
    } else if (lot < 0.85) {
      const prepayment = `partial:${pick(10, 15, 20)}`;
      yield { ...loan, group: "allowance", fixedPeriod, prepayment, originalNotional: original };
    } else {
      const terms = { penalty: pick(0, 0.01, 0.02), frequency: pick("monthly", "quarterly", "annual") };
      yield { ...loan, ...terms, group: "commercial", fixedPeriod, prepayment: "optimal" };
    }
  }
}

/** The same dates and sizes as a pool of agency loans: all follow the S-curve with burnout, and a quarter have adjustable rates. */
export function* agencyLoans(count, random, shrink = 1) {
  const { pick, between } = drawsFrom(random);
  for (const { id, type, notional, rate, start, maturity, spread } of variedLoans(count, random, shrink)) {
    const mortgageSpread = spread + between(0, 70, 1e4);
    const terms = {
      frequency: "monthly",
      amortisation: "annuity",
      prepayment: `${S_CURVE}+burnout:0.1`,
      mortgageSpread,
    };
    const loan = {
      id,
      type,
      notional,
      rate,
      start,
      maturity,
      spread,
      ...terms,
      servicingFee: pick(25, 37.5, 50) / 1e4,
    };
    if (random() >= 0.25) {
      yield { ...loan, group: "fixed" };
      continue;
    }
    const reset = new Date(start);
    reset.setUTCMonth(reset.getUTCMonth() + Math.round(pick(60, 84, 120) / shrink));
    const [fixedPeriod, floatSpread] = [reset.toISOString().slice(0, 10), pick(225, 250, 275) / 1e4];
    yield {
      ...{ ...loan, group: "adjustable", fixedPeriod, floatSpread, resetFrequency: pick("semiannual", "annual") },
      ...{
        firstCap: pick(0.02, 0.05),
        periodicCap: pick(0.01, 0.02),
        couponCap: rate + 0.05,
        couponFloor: floatSpread,
      },
      ...(fixedPeriod > TAPE_DATING.date && random() < 0.3 && { interestOnly: fixedPeriod }),
    };
  }
}

/** New monthly loans of 2 to 8%, for 1 to 30 years, with three amortisations and penalties of 0 to 3%. */
export function* tidyLoans(count, random) {
  const { pick, between } = drawsFrom(random);
  for (let i = 0; i < count; i++) {
    yield {
      id: `L${i}`,
      type: "mortgage",
      notional: 1,
      rate: between(2000, 7999, 1e5),
      maturity: `${between(12, 360)}M`,
      amortisation: pick("annuity", "annuity", "linear", "bullet"),
      prepayment: "optimal",
      penalty: pick(0, 0.005, 0.01, 0.02, 0.03),
    };
  }
}

/** By column: its key, and what its unit multiplies that by. */
const COLUMNS = {
  id: ["id"],
  type: ["type"],
  book: ["group"],
  notional: ["notional"],
  original_notional: ["originalNotional"],
  rate_pct: ["rate", 100],
  start: ["start"],
  maturity: ["maturity"],
  fixed_period: ["fixedPeriod"],
  frequency: ["frequency"],
  amortisation: ["amortisation"],
  prepayment: ["prepayment"],
  penalty_pct: ["penalty", 100],
  spread_bp: ["spread", 1e4],
  mortgage_spread_bp: ["mortgageSpread", 1e4],
  servicing_bp: ["servicingFee", 1e4],
};

const ADJUSTABLE_COLUMNS = {
  float_spread_bp: ["floatSpread", 1e4],
  reset_frequency: ["resetFrequency"],
  first_cap_pct: ["firstCap", 100],
  periodic_cap_pct: ["periodicCap", 100],
  cap_pct: ["couponCap", 100],
  floor_pct: ["couponFloor", 100],
  interest_only: ["interestOnly"],
};

const cellOf = (value, unit) => (unit && value !== undefined ? Number((unit * value).toFixed(6)) : value);

export function* tapeLines(loans, adjustable = false) {
  const columns = adjustable ? { ...COLUMNS, ...ADJUSTABLE_COLUMNS } : COLUMNS;
  yield `${Object.keys(columns)}\n`;
  for (const loan of loans) yield `${Object.values(columns).map(([key, unit]) => cellOf(loan[key], unit))}\n`;
}
