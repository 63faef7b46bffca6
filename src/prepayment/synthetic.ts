/** Synthetic loan records: made-up borrowers who follow a known rule. They describe no real loans. */
import type { LoanRecords } from "../contracts/loan-records.js";
import { borrowersOf, burntInMonth, monthlyShare, type Borrowers } from "./monthly-share.js";

interface Population {
  readonly borrowers: Borrowers;
  /** The loans in each month: one that is repaid in full gives way to a new one. */
  readonly loans: number;
  readonly months: number;
  readonly seed: number;
}

const FIRST_YEAR = 2015;
/** The loans of the first month are up to this old. Later ones are new. */
const OLDEST_AT_START = 60;
const CHUNK_RECORDS = 2 ** 14;
/** A partial prepayment's share of the balance. Half of all that is prepaid comes this way. */
const CURTAILMENT = 0.2;

/** MurmurHash3's finaliser: a one-to-one scrambling of 32 bits. */
function scramble(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return (word ^ (word >>> 16)) >>> 0;
}

/** A market mortgage rate that falls from 3.8% in waves, so that incentives cover the default bins. */
const marketRate = (progress: number): number => 0.038 - 0.018 * progress + 0.003 * Math.sin(14 * progress);

const toCents = (amount: number): number => Math.round(100 * amount) / 100;

/** In each record, the expected share prepaid is exactly the rule's monthly rate for that record. */
export function* syntheticRecords({ borrowers, loans, months, seed }: Population): Generator<LoanRecords> {
  const key = scramble(scramble(seed / 2 ** 32) ^ seed);
  let [draws, issued] = [0, 0];
  const uniform = (): number => scramble(scramble(draws++) ^ key) / 2 ** 32;
  const perChunk = Math.ceil(CHUNK_RECORDS / months);
  for (let first = 0; first < loans; first += perChunk) {
    const size = months * Math.min(perChunk, loans - first);
    const loan = new Uint32Array(size);
    const period = new Int32Array(size);
    const [balance, prepaid, rate, ageMonths] = [0, 1, 2, 3].map(() => new Float64Array(size));
    for (let i = 0, id = 0, owed = 0, contractRate = 0, age = 0, burnt = 0; i < size; i++) {
      const month = i % months;
      if (month === 0 || owed < 1000) {
        id = scramble(++issued);
        owed = toCents(80_000 + 320_000 * uniform());
        contractRate = 0.02 + 0.042 * uniform();
        age = month === 0 ? id % OLDEST_AT_START : 0;
        burnt = 0;
      }
      const incentive = Math.round(1e5 * (contractRate - marketRate(month / months))) / 1e5;
      ageMonths[i] = ++age;
      const smm = monthlyShare(borrowers, { incentive, ageMonths: age, burnt, month: month % 12 });
      burnt += burntInMonth(incentive);
      const [full, partial] = smm < CURTAILMENT ? [smm / 2, smm / 2 / CURTAILMENT] : [smm, 0];
      const draw = uniform();
      loan[i] = id;
      period[i] = 100 * (FIRST_YEAR + Math.floor(month / 12)) + (month % 12) + 1;
      balance[i] = owed;
      prepaid[i] = draw < full ? owed : draw < full + partial ? toCents(CURTAILMENT * owed) : 0;
      rate[i] = incentive;
      owed = toCents(0.998 * (owed - prepaid[i]));
    }
    yield { loan, period, balance, prepaid, rate, rateKind: "incentive", ageMonths };
  }
}

/** The rule is our own illustration. The months are as many as Casamassima et al. observe. */
export const SYNTHETIC_DEFAULTS = { prepayment: "logistic:3:17:-2.5:2", count: 10_000, months: 74, seed: 1 } as const;

/** Records that follow a rule as the `prepayment` column gives it. They can be read again and again. */
export function syntheticTape({
  prepayment,
  count,
  months,
  seed,
}: {
  prepayment: string;
  count: number;
  months: number;
  seed: number;
}): Iterable<LoanRecords> {
  const borrowers = borrowersOf(prepayment, "--prepayment");
  return { [Symbol.iterator]: () => syntheticRecords({ borrowers, loans: count, months, seed }) };
}
