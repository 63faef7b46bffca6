/** From each kind of curve quote to an instrument. */
import { LIMITS } from "../../limits.js";
import { Calendar, termEnd } from "../dates/calendars.js";
import { dayAtYears, formatDate, isDate, needsToday, parseDate } from "../dates/dates.js";
import { DAY_COUNTS } from "../dates/day-counts.js";
import { businessDaysIn, type Leg, type Schedule, type Timeline } from "../dates/schedule.js";
import { parseTenor, tenorYears, yearsOf } from "../dates/tenor.js";
import type { Compounding, Curve, CurveQuote } from "../types.js";
import { futureInstrument } from "./futures.js";
import { growth, quotedSwap, refuseQuote, type Instrument } from "./instruments.js";

const TIMES_A_YEAR = { annual: 1, semiannual: 2, quarterly: 4, monthly: 12 };
export const COMPOUNDINGS = ["continuous", "simple", ...Object.keys(TIMES_A_YEAR)] as readonly Compounding[];

/** The months from spot to the start and to the end of a FRA such as `3x6`. */
export const fraMonths = (text: string): number[] | undefined =>
  /^(\d{1,3})x(\d{1,3})$/.exec(text)?.slice(1).map(Number);

/** A zero rate or a discount factor at a date is for that very day, even if it is not a business day. */
const pillarTime = (tenor: string, timeline: Timeline): number =>
  timeline.time(tenor, { kind: "bond", businessDay: isDate(tenor) ? "unadjusted" : undefined });

/** The time to a zero rate's end, by its own day count. */
function zeroAccrual({ tenor, dayCount }: CurveQuote, years: number, timeline: Timeline): number {
  const { today, calendar } = timeline;
  if (!dayCount) return years;
  const end = parseDate(tenor) ?? (calendar && dayAtYears(today!, years));
  if (end === undefined) return timeline.schedule({ kind: "bond", maturity: tenor, perYear: 0, dayCount }).accruals[0];
  // With no coupons there are no periods for ICMA's rule to count against.
  return DAY_COUNTS[dayCount === "act/act-icma" ? "act/act" : dayCount](today!, end);
}

function zeroInstrument(quote: CurveQuote, timeline: Timeline): Instrument {
  const { rate, compounding = "continuous", discount = 1 } = quote;
  const years = pillarTime(quote.tenor, timeline);
  const accrual = years > 0 ? zeroAccrual(quote, years, timeline) : 0;
  const instrument = (grown: number, rateOf: (discount: number) => number): Instrument => ({
    quote,
    years,
    flows: { times: [0, years], amounts: [-1, grown / discount] },
    parRate: (curve) => rateOf(curve.discount(years) / discount),
  });
  if (compounding === "continuous") return instrument(Math.exp(rate * accrual), (price) => -Math.log(price) / accrual);
  const periods = compounding === "simple" ? 1 : TIMES_A_YEAR[compounding] * accrual;
  const each = accrual / periods;
  return instrument((1 + rate * each) ** periods, (price) => (price ** (-1 / periods) - 1) / each);
}

/** A quote that pays its rate on a schedule. `parOf` is its rate in the schedule's own accruals. */
function couponInstrument(
  quote: CurveQuote,
  { bounds, accruals, payTimes }: Schedule,
  timeline: Timeline,
  parOf = (curve: Curve): number => (growth(curve, bounds[0], bounds[1]) - 1) / accruals[0],
): Instrument {
  const scale = quote.dayCount ? 1 : timeline.quoteAccrual;
  const coupons = accruals.map((accrual, i) => quote.rate * scale * accrual + (i === accruals.length - 1 ? 1 : 0));
  if (bounds[0] < 0) refuseQuote(quote, `the ${quote.tenor} ${quote.instrument} starts before today`, "start");
  return {
    quote,
    years: payTimes.at(-1) ?? 0,
    flows: { times: bounds, amounts: [-1, ...coupons] },
    parRate: (curve) => parOf(curve) / scale,
  };
}

/** For a quote of one night, the business days until it starts. The overnight rate runs from today, not from spot. */
function nightOf({ tenor, start }: CurveQuote, timeline: Timeline): number | undefined {
  if (start !== undefined) return undefined;
  if (tenor === "TN") return 1;
  if (tenor === "SN") return businessDaysIn(timeline.spotNotice ?? "0BD");
  if (!isDate(tenor)) return tenorYears(tenor) === tenorYears("1D") ? 0 : undefined;
  // A deposit that ends by the spot date cannot have started there.
  const years = timeline.time(tenor, { kind: "floating" });
  const beforeSpot = years <= timeline.time("0D", { kind: "floating" });
  return beforeSpot ? [0, 1].find((night) => timeline.overnight(night).bounds[1] === years) : undefined;
}

function depositInstrument(quote: CurveQuote, timeline: Timeline): Instrument {
  const { dayCount } = quote;
  const months = fraMonths(quote.tenor);
  const night = months ? undefined : nightOf(quote, timeline);
  if (night !== undefined) return couponInstrument(quote, timeline.overnight(night, dayCount), timeline);
  const [start, maturity] = months ? fraPeriod(months, timeline) : [quote.start, quote.tenor];
  const length = parseTenor(maturity);
  const businessDay = length && yearsOf(length) < 1 / 12 ? "following" : undefined;
  const leg: Leg = { kind: "floating", start, maturity, perYear: 0, paymentLag: 0, businessDay, dayCount };
  return couponInstrument(quote, timeline.schedule(leg), timeline);
}

/**
 * A FRA is on the term rate that is fixed for its start, so its end counts from that business day and not from spot.
 */
function fraPeriod([from, to]: number[], timeline: Timeline): [start: string, maturity: string] {
  if (!timeline.calendar) return [`${from}M`, `${to}M`];
  const start = dayAtYears(timeline.today!, timeline.time(`${from}M`, { kind: "floating" }));
  return [formatDate(start), formatDate(termEnd(start, to - from, new Calendar(timeline.calendar)))];
}

/** A swap's maturity. A date on which a whole tenor ends is read as that tenor, which avoids a stub of a few days. */
function swapMaturity({ tenor, start }: CurveQuote, timeline: Timeline): string {
  if (!isDate(tenor) || start !== undefined) return tenor;
  const timeOf = (text: string): number => timeline.time(text, { kind: "swap" });
  const whole = `${Math.round((12 * (timeOf(tenor) - timeOf("0D"))) / timeline.quoted.year)}M`;
  return timeOf(whole) === timeOf(tenor) ? whole : tenor;
}

function swapInstrument(quote: CurveQuote, timeline: Timeline, discountCurve?: Curve): Instrument {
  if (nightOf(quote, timeline) !== undefined) return depositInstrument(quote, timeline);
  const { start, dayCount, perYear = 1 } = quote;
  const maturity = swapMaturity(quote, timeline);
  const swapRate = quotedSwap(timeline, start, maturity, { dayCount, perYear });
  const schedule = timeline.schedule({ kind: "swap", start, maturity, perYear, dayCount });
  return couponInstrument(quote, schedule, timeline, (curve) => swapRate(curve, discountCurve ?? curve));
}

const RESOLVERS: Record<CurveQuote["instrument"], typeof swapInstrument> = {
  zero: zeroInstrument,
  discount: zeroInstrument,
  deposit: depositInstrument,
  fra: depositInstrument,
  swap: swapInstrument,
  future: futureInstrument,
};

/** `discountCurve` discounts a swap's payments where the curve being built only projects. */
export function instrumentOf(quote: CurveQuote, timeline: Timeline, discountCurve?: Curve): Instrument {
  const date = [quote.tenor, quote.start].find(isDate);
  if (date && !timeline.hasDate) refuseQuote(quote, needsToday(date));
  return RESOLVERS[quote.instrument](quote, timeline, discountCurve);
}

/** Whether a quote is only the point at time 0, with which tables of zero rates or discount factors often start. */
const isToday = ({ quote, years }: Instrument): boolean =>
  quote.instrument === "discount"
    ? quote.discount === 1 && (years === 0 || quote.tenor === "0D")
    : quote.instrument === "zero" && years === 0;

/** The instruments of a whole curve. */
export function instrumentsOf(quotes: readonly CurveQuote[], timeline: Timeline, discountCurve?: Curve): Instrument[] {
  const instruments = quotes
    .map((quote) => instrumentOf(quote, timeline, discountCurve))
    .filter((one) => !isToday(one));
  if (instruments.length === 0) refuseQuote(quotes[0], "expected a quote that ends after today");
  for (const { quote, years } of instruments) {
    const { tenor, instrument } = quote;
    if (years <= 0)
      refuseQuote(
        quote,
        isDate(tenor) || quote.start
          ? `the ${instrument} to ${tenor} does not end after today and its start: check it and --date`
          : `a ${tenor} ${instrument} ends on the business day that it starts`,
      );
    if (years > LIMITS.termYears + 1) refuseQuote(quote, `${tenor} is more than ${LIMITS.termYears} years from today`);
  }
  const [first, second] = instruments.toSorted((a, b) => a.years - b.years);
  if (first.quote.discount === 1 && isDate(first.quote.tenor) && second && second.quote.discount !== 1)
    refuseQuote(
      first.quote,
      `its discount factor of 1 makes this a curve of ${first.quote.tenor}: give that as --date`,
    );
  return instruments;
}
