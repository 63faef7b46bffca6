/**
 * A tape has thousands of schedules, but loans that pay on the same day of the month differ only in when they began and
 * when they end. So each loan's remaining periods are stored as a prefix of the longest such schedule.
 */
import type { MarketData } from "../types.js";
import { firstUnpaid, type Leg, type Schedule, type Timeline } from "./schedule.js";
import { legKey, newTimeline, timelineOf } from "./timeline.js";

/** The periods of a schedule from `from` on. */
interface Run {
  readonly schedule: Schedule;
  readonly from: number;
  readonly count: number;
}

/** So many past periods are kept, so that the first payment stays in the past. */
const PAST = 2;
/** The cache's limit, counted in periods (about 50 MB), and what each entry costs beyond its periods. */
const MEMORY = { most: 1_000_000, entry: 3 };

function startsWith(longer: Run, { schedule, from, count }: Run): boolean {
  const same = (list: (of: Schedule) => readonly number[], length: number): boolean => {
    const [ours, theirs] = [list(schedule), list(longer.schedule)];
    for (let i = 0; i < length; i++) if (ours[from + i] !== theirs[longer.from + i]) return false;
    return true;
  };
  // Two dates may be moved to one business day, and interest still runs from each. A year of periods shows that.
  for (let i = 0; i < Math.min(count, 12 + PAST); i++) {
    const middle = (schedule.bounds[from + i] + schedule.bounds[from + i + 1]) / 2;
    if (schedule.accruedTo(from + i, middle) !== longer.schedule.accruedTo(longer.from + i, middle)) return false;
  }
  return (
    same(({ bounds }) => bounds, count + 1) &&
    same(({ accruals }) => accruals, count) &&
    same(({ payTimes }) => payTimes, count) &&
    same(({ lengths }) => lengths, count)
  );
}

const sharing = new WeakMap<Timeline, Timeline>();

/** The market's timeline, with `remaining` added. It is kept as long as that timeline, since a run has many jobs. */
export function sharingSchedules(market: MarketData): Timeline {
  const own = timelineOf(market);
  if (!sharing.has(own)) sharing.set(own, { ...own, remaining: remainingOn(market) });
  return sharing.get(own)!;
}

function remainingOn({ date, conventions }: MarketData): Timeline["schedule"] {
  const timeline = newTimeline({ date, conventions });
  const entries = new Map<string, Run & { readonly start: number }>();
  const longest = new Map<string, Run>();
  let periods = 0;

  function sharedRun(leg: Leg, schedule: Schedule): Run {
    const from = Math.max(0, firstUnpaid(schedule) - PAST);
    const own = { schedule, from, count: schedule.accruals.length - from };
    const key = legKey({
      ...leg,
      firstPayment: undefined,
      start: `${schedule.bounds[from]}`,
      maturity: `${schedule.bounds.slice(from + 1, from + 13)}`,
    });
    const known = longest.get(key);
    if (known && startsWith(known, own)) return { ...known, count: own.count };
    if (!known || own.count > known.count) longest.set(key, own);
    periods += schedule.bounds.length;
    return own;
  }

  function schedule(leg: Leg): Schedule {
    const key = legKey(leg);
    let entry = entries.get(key);
    if (!entry) {
      if (periods > MEMORY.most) {
        entries.clear();
        longest.clear();
        periods = 0;
      }
      const whole = timeline.schedule(leg);
      entry = { ...sharedRun(leg, whole), start: whole.bounds[0] };
      entries.set(key, entry);
      periods += MEMORY.entry;
    }
    const { schedule: shared, from, count, start } = entry;
    const bounds = shared.bounds.slice(from, from + count + 1);
    bounds[0] = start;
    return {
      bounds,
      accruals: shared.accruals.slice(from, from + count),
      payTimes: shared.payTimes.slice(from, from + count),
      lengths: shared.lengths.slice(from, from + count),
      accruedTo: (period, years) => shared.accruedTo(from + period, years),
    };
  }
  return schedule;
}
