import { addMonths, civil, dayOf, monthEnd, weekday, weekdayFrom, type Day } from "./dates.js";

const [SUNDAY, MONDAY, THURSDAY, SATURDAY] = [0, 1, 4, 6];

const isWeekend = (day: Day): boolean => weekday(day) === SATURDAY || weekday(day) === SUNDAY;
const sundayToMonday = (day: Day): Day => (weekday(day) === SUNDAY ? day + 1 : day);
const nearestWeekday = (day: Day): Day => (weekday(day) === SATURDAY ? day - 1 : sundayToMonday(day));
const nextWeekday = (day: Day): Day => (isWeekend(day) ? weekdayFrom(MONDAY, day) : day);

/** The Sunday after the Gregorian paschal full moon. */
function easter(year: number): Day {
  const golden = year % 19;
  const century = Math.floor(year / 100);
  const moon = (19 * golden + 15 + century - Math.floor(century / 4) - Math.floor((8 * century + 13) / 25)) % 30;
  return weekdayFrom(SUNDAY, dayOf(year, 3, 22) + moon - (moon === 29 || (moon === 28 && golden > 10) ? 1 : 0));
}

/** Each calendar's holidays in a year. Rules that began later than 1990 say when. */
const HOLIDAYS = {
  /** US government securities, on which SOFR is published. */
  us: (year) => [
    sundayToMonday(dayOf(year, 1, 1)),
    weekdayFrom(MONDAY, dayOf(year, 1, 15)),
    weekdayFrom(MONDAY, dayOf(year, 2, 15)),
    easter(year) - 2,
    weekdayFrom(MONDAY, dayOf(year, 5, 25)),
    ...(year >= 2022 ? [nearestWeekday(dayOf(year, 6, 19))] : []),
    nearestWeekday(dayOf(year, 7, 4)),
    weekdayFrom(MONDAY, dayOf(year, 9, 1)),
    weekdayFrom(MONDAY, dayOf(year, 10, 8)),
    sundayToMonday(dayOf(year, 11, 11)),
    weekdayFrom(THURSDAY, dayOf(year, 11, 22)),
    nearestWeekday(dayOf(year, 12, 25)),
    // Two days of mourning and a hurricane.
    ...[dayOf(2004, 6, 11), dayOf(2012, 10, 30), dayOf(2018, 12, 5)],
  ],
  /** The euro's payment system. */
  target: (year) => [
    dayOf(year, 1, 1),
    dayOf(year, 12, 25),
    ...(year >= 2000 ? [easter(year) - 2, easter(year) + 1, dayOf(year, 5, 1), dayOf(year, 12, 26)] : []),
    ...[1998, 1999, 2001].map((closed) => dayOf(closed, 12, 31)),
  ],
  /** Bank holidays in England and Wales. */
  uk: (year) => [
    nextWeekday(dayOf(year, 1, 1)),
    easter(year) - 2,
    easter(year) + 1,
    year === 1995 || year === 2020 ? dayOf(year, 5, 8) : weekdayFrom(MONDAY, dayOf(year, 5, 1)),
    ...(JUBILEES[year]?.map((day) => dayOf(year, 6, day)) ?? [weekdayFrom(MONDAY, dayOf(year, 5, 25))]),
    weekdayFrom(MONDAY, dayOf(year, 8, 25)),
    nextWeekday(dayOf(year, 12, 25)),
    nextWeekday(nextWeekday(dayOf(year, 12, 25)) + 1),
    // The millennium, a royal wedding, a state funeral and a coronation.
    ...[dayOf(1999, 12, 31), dayOf(2011, 4, 29), dayOf(2022, 9, 19), dayOf(2023, 5, 8)],
  ],
  weekends: () => [],
} satisfies Record<string, (year: number) => Day[]>;

/** The days in June that replaced the spring bank holiday. */
const JUBILEES: Record<number, number[] | undefined> = { 2002: [3, 4], 2012: [4, 5], 2022: [2, 3] };

export type CalendarName = keyof typeof HOLIDAYS;
export const CALENDARS = Object.keys(HOLIDAYS) as CalendarName[];
export const BUSINESS_DAY_RULES = ["modified-following", "following", "preceding", "unadjusted"] as const;
export type BusinessDayRule = (typeof BUSINESS_DAY_RULES)[number];

export class Calendar {
  private readonly holidays = new Map<number, Set<Day>>();
  /** A cache by day from 1970 on: 1 for a business day, −1 for any other, and 0 if not yet looked up. */
  private readonly known = new Int8Array(200 * 366);

  constructor(private readonly name: CalendarName) {}

  isOpen(day: Day): boolean {
    if (!(day >= 0 && day < this.known.length)) return this.findOpen(day);
    this.known[day] ||= this.findOpen(day) ? 1 : -1;
    return this.known[day] > 0;
  }

  private findOpen(day: Day): boolean {
    if (isWeekend(day)) return false;
    const { year } = civil(day);
    let closed = this.holidays.get(year);
    if (!closed) {
      closed = new Set(HOLIDAYS[this.name](year));
      this.holidays.set(year, closed);
    }
    return !closed.has(day);
  }

  /** Moves by business days, in either direction. */
  advance(from: Day, businessDays: number): Day {
    let day = from;
    for (let left = Math.abs(businessDays); left > 0; left--) {
      do day += Math.sign(businessDays);
      while (!this.isOpen(day));
    }
    return day;
  }

  /** Whether a day is its month's last business day. */
  isLastOfMonth(day: Day): boolean {
    return day === this.adjust(monthEnd(day), "preceding");
  }

  adjust(day: Day, rule: BusinessDayRule): Day {
    if (rule === "unadjusted" || this.isOpen(day)) return day;
    const next = this.advance(day, 1);
    const back = rule === "preceding" || (rule === "modified-following" && civil(next).month !== civil(day).month);
    return back ? this.advance(day, -1) : next;
  }
}

/** The end of a term rate of some months: by modified following, and from a month's last business day to another. */
export function termEnd(start: Day, months: number, calendar: Calendar): Day {
  const end = addMonths(start, months);
  return calendar.adjust(calendar.isLastOfMonth(start) ? monthEnd(end) : end, "modified-following");
}
