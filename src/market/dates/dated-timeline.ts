import { memoised } from "../../math/memoised.js";
import { Calendar, CALENDARS } from "./calendars.js";
import type { Conventions } from "./conventions.js";
import { addMonths, addTenor, civil, dayAtYears, formatDate, monthEnd, parseDate, type Day } from "./dates.js";
import { DAY_COUNTS, regularPeriods, type CouponGrid } from "./day-counts.js";
import { businessDaysIn, countsForward, periodBounds, type DateRules, type Leg, type Timeline } from "./schedule.js";
import { parseTenor } from "./tenor.js";

type Rules = Pick<Leg, "kind" | keyof DateRules>;

const YEAR = 365.25 / 365;
const NO_GRID: CouponGrid = { dates: [], perYear: 1 };
const calendars = new Map(CALENDARS.map((name) => [name, new Calendar(name)]));
const isDerivative = ({ kind }: Rules): boolean => kind === "swap" || kind === "floating";

/** The days by which February's last day falls short of a coupon day, in a month of thirty. */
function daysClipped(date: Day, couponDay: number): number {
  const { month, day } = civil(date);
  return month === 2 && date === monthEnd(date) ? Math.max(0, Math.min(30, couponDay) - day) : 0;
}

/**
 * Real dates, with time as Act/365F from today. A derivative counts its tenors from the spot date and accrues between
 * adjusted dates. A bond or loan counts from today and accrues between unadjusted ones.
 */
export function datedTimeline(today: Day, conventions: Conventions): Timeline {
  const yearsTo = (day: Day): number => (day - today) / 365;
  const dayAt = (years: number): Day => dayAtYears(today, years);
  const usual = calendars.get(conventions.calendar)!;
  const calendarOf = ({ calendar }: DateRules): Calendar => (calendar ? calendars.get(calendar)! : usual);
  const adjust = (day: Day, rules: Rules): Day =>
    calendarOf(rules).adjust(day, rules.businessDay ?? (isDerivative(rules) ? "modified-following" : "following"));

  function unadjusted(text: string, rules: Rules): Day {
    const tenor = parseTenor(text);
    if (!tenor) return parseDate(text)!;
    if (!isDerivative(rules)) return addTenor(today, tenor);
    const calendar = calendarOf(rules);
    const spot = calendar.advance(calendar.adjust(today, "following"), conventions.spotLag);
    const day = addTenor(spot, tenor);
    const lastOfMonth = rules.endOfMonth !== false && calendar.isLastOfMonth(spot);
    return lastOfMonth && tenor.days === 0 && Number.isInteger(tenor.months) ? monthEnd(day) : day;
  }

  const timeOf = (text: string, rules: Rules): number => yearsTo(adjust(unadjusted(text, rules), rules));
  // A tape's loans share a few thousand dates.
  const debtTime = memoised((text) => timeOf(text, { kind: "loan" }));

  const timeline: Timeline = {
    hasDate: true,
    today,
    calendar: conventions.calendar,
    termRatePerYear: conventions.termRatePerYear,
    bondCouponsPerYear: conventions.bondCouponsPerYear,
    quoted: {
      year: YEAR,
      floatingAccrual: DAY_COUNTS[conventions.dayCounts.floating](today, today + 365, NO_GRID),
      // A weekend and a holiday may fall within it.
      longestSpotLag: conventions.spotLag > 0 ? (conventions.spotLag + 3) / 365 : 0,
      capletsPerYear: conventions.capletsPerYear,
      overnight: conventions.termRatePerYear === undefined,
    },
    yields: conventions.yields,
    spotNotice: `${conventions.spotLag}BD`,
    quoteAccrual: 1,
    time: (text, rules) =>
      isDerivative(rules) || rules.calendar || rules.businessDay ? timeOf(text, rules) : debtTime(text),
    dateOf: unadjusted,
    overnight(from, dayCount) {
      const calendar = calendarOf({});
      const first = calendar.adjust(today, "following");
      const [start, maturity] = [from, from + 1].map((days) => formatDate(calendar.advance(first, days)));
      return timeline.schedule({ kind: "floating", start, maturity, perYear: 0, paymentLag: 0, dayCount });
    },
    schedule(leg) {
      const start = unadjusted(leg.start ?? "0D", leg);
      const end = unadjusted(leg.maturity, leg);
      const [anchor, far] = countsForward(leg.stub) ? [start, end] : [end, start];
      // 28 February is also where the 28th, 29th and 30th land: a leg that runs from one of those keeps to that day.
      const farDay = civil(far).day;
      const clipped = anchor === monthEnd(anchor) && far !== monthEnd(far) && farDay >= civil(anchor).day;
      const lastDays = anchor === monthEnd(anchor) && (leg.endOfMonth ?? !clipped);
      const perYear = leg.perYear || 1;
      const isWeekly = perYear > 12;
      const regular = (periods: number): Day => {
        if (isWeekly) return anchor + (periods * 364) / perYear;
        const day = addMonths(anchor, (periods * 12) / perYear);
        if (lastDays) return monthEnd(day);
        return clipped ? Math.min(day + farDay - civil(day).day, monthEnd(day)) : day;
      };
      const same = (a: Day, b: Day): boolean => Math.abs(a - b) < 10 && adjust(a, leg) === adjust(b, leg);
      let dates = [start, end];
      if (adjust(end, leg) <= adjust(start, leg)) dates = [start];
      else if (leg.perYear > 0) dates = periodBounds(start, end, leg.stub, regular, same);

      const adjusted = dates.map((day) => adjust(day, leg));
      const accrualDates = isDerivative(leg) ? adjusted : dates;
      const dayCount = leg.dayCount ?? conventions.dayCounts[leg.kind];
      const gridAround = (period: number, place: (day: Day) => Day): CouponGrid => {
        const index = countsForward(leg.stub) ? period : period + 1 - dates.length;
        return { perYear, dates: [-2, -1, 0, 1, 2, 3].map((k) => place(regular(index + k))) };
      };
      const accrualDate = (day: Day): Day => (isDerivative(leg) ? adjust(day, leg) : day);
      const ends = dates.slice(1);
      const odd = countsForward(leg.stub) ? ends.length - 1 : 0;
      const lengthOf = (period: number): number =>
        regularPeriods(
          dates[period],
          dates[period + 1],
          gridAround(period, (day) => day),
        );
      const lengths = ends.map((_, i) => (i === odd && leg.perYear > 0 ? lengthOf(i) : 1));
      const counted = (period: number, to: Day): number =>
        DAY_COUNTS[dayCount](
          accrualDates[period],
          to,
          dayCount === "act/act-icma" ? gridAround(period, accrualDate) : NO_GRID,
        );
      const couponDay = lastDays ? 30 : clipped ? farDay : civil(anchor).day;
      /**
       * Under thirty-day months a debt's regular coupons are level, so February's last day stands for the coupon day.
       */
      function level(period: number, to: Day): number {
        if (lengths[period] === 1 && to === ends[period]) return 1 / perYear;
        const days = counted(period, to) - (to > dates[period] ? daysClipped(dates[period], couponDay) / 360 : 0);
        return lengths[period] === 1 ? Math.min(days, 1 / perYear) : days;
      }
      /** A loan that pays by the week pays its rate over 26 or 52, unless it names a day count. */
      const byWeeks = (period: number, to: Day): number => (to - dates[period]) / 364;
      const byMonths =
        dayCount.startsWith("30") && !isDerivative(leg) && leg.perYear > 0 && !isWeekly ? level : counted;
      const fraction = isWeekly && !isDerivative(leg) && !leg.dayCount ? byWeeks : byMonths;
      const lag = leg.paymentLag ?? (isDerivative(leg) ? conventions.paymentLag : 0);
      const { paymentDelayDays } = leg;
      const paidOn = (end: Day, i: number): Day =>
        calendarOf(leg).advance(paymentDelayDays ? adjust(end + paymentDelayDays, leg) : adjusted[i + 1], lag);
      return {
        bounds: adjusted.map(yearsTo),
        accruals: accrualDates.slice(1).map((to, i) => fraction(i, to)),
        payTimes: ends.map((end, i) => yearsTo(paidOn(end, i))),
        lengths,
        accruedTo: (period, years) => Math.max(fraction(period, Math.min(dayAt(years), accrualDates[period + 1])), 0),
      };
    },
    before(years, notice, rules) {
      const businessDays = businessDaysIn(notice);
      if (businessDays !== undefined) return yearsTo(calendarOf(rules).advance(dayAt(years), -businessDays));
      const day = addTenor(dayAt(years), parseTenor(`-${notice}`)!);
      return day === dayAt(years) ? years : yearsTo(calendarOf(rules).adjust(day, "preceding"));
    },
    calendarYear: (years) => civil(dayAt(years)).year,
    calendarMonth: (years) => civil(dayAt(years)).month,
  };
  return timeline;
}
