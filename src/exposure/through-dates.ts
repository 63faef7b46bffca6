/** An option whose value is wanted between its rights too. Those dates join its backward pass, closed to exercise. */
import type { Option, Right } from "../contracts/linear/form.js";
import { SAME_TIME } from "../market/dates/schedule.js";
import type { Curve } from "../market/types.js";
import { closable, rightsClaim, type Payoff } from "../methods/montecarlo/payoffs.js";
import { makePlan, type Plan } from "../methods/montecarlo/plan.js";
import { powers } from "../methods/montecarlo/strategy.js";
import type { PathGrid } from "./grid.js";

/** The rights, and those of the ascending `times` that come before the last. A `closed` date names the next right. */
export function datesThrough(
  option: Option,
  times: readonly number[],
): { right: number; time: number; closed: boolean }[] {
  const dates: ReturnType<typeof datesThrough> = [];
  let next = 0;
  option.rights.forEach(({ time }, right) => {
    for (; times[next] < time + SAME_TIME; next++)
      if (times[next] < time - SAME_TIME) dates.push({ right, time: times[next], closed: true });
    dates.push({ right, time, closed: false });
  });
  return dates;
}

/** The regression sees each thing that a payoff remembers, through a bounded function of it. */
function seeingMemory(payoff: Payoff): Payoff {
  return {
    ...payoff,
    key: `${payoff.key}, seeing its memory`,
    regressors: {
      key: `memory ${payoff.memory}`,
      count: payoff.memory,
      size: () => 5 * payoff.memory,
      hedging: 1,
      functions: (own, { t }) => own.flatMap((m) => [...powers(t, 4).map((power) => power.mul(m)), m.mul(m)]),
    },
    settle(view) {
      const settled = payoff.settle(view);
      return { ...settled, regressors: settled.memory!.map((m) => m.div(m.abs().add(1))) };
    },
  };
}

export function planThrough(option: Option, times: readonly number[], curve: Curve, grid: PathGrid): Plan {
  const dates = datesThrough(option, times);
  const regressed = option.policy.kind === "behavioural" && !!option.policy.rule.burnout;
  // A closed date's strip is the next right's. A regression takes its strike as if paid at once: where rates are high,
  // a forward swap's own value turns back towards 0.
  const seenAt = (right: Right, time: number): Right =>
    regressed
      ? {
          ...right,
          time,
          strike: (right.strike * curve.discount(right.strikeTime)) / curve.discount(time),
          strikeTime: time,
        }
      : { ...right, time };
  const spread = <Own extends Pick<Option, "rights">>(own: Own): Own => ({
    ...own,
    rights: dates.map(({ right, time, closed }) => (closed ? seenAt(own.rights[right], time) : own.rights[right])),
  });
  const claim = rightsClaim({ ...spread(option), net: option.net && spread(option.net) }, curve, grid.market.curve);
  const payoff = closable(claim.payoff);
  return makePlan(
    {
      ...claim,
      horizon: grid.horizon,
      payoff: regressed ? seeingMemory(payoff) : payoff,
      dates: (simulation) =>
        claim.dates(simulation).map((date, k) => {
          const { closed } = dates[k];
          return { ...date, closed, record: { ...date.record, open: Number(!closed) } };
        }),
    },
    grid.model,
  );
}
