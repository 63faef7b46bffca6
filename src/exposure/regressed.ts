/** An option whose value is wanted between its rights too. Those dates join its backward pass, closed to exercise. */
import type { Option, Right } from "../contracts/contract.js";
import { SAME_TIME } from "../market/dates/schedule.js";
import type { Curve } from "../market/types.js";
import { rightsClaim, STEP_WIDTH, type Payoff } from "../methods/montecarlo/payoffs.js";
import { makePlan, type Plan } from "../methods/montecarlo/plan.js";
import type { Grid } from "./grid.js";

/** On a date that is not `open`, it pays nothing and keeps everything. */
const closable = (payoff: Payoff): Payoff => ({
  ...payoff,
  key: `closable ${payoff.key}`,
  record: payoff.record.extend("open"),
  settle(view) {
    const { given, memory } = payoff.settle(view);
    const closed = view.record.open.lt(1);
    return {
      given: { cash: closed.select(0, given!.cash), keep: closed.select(1, given!.keep) },
      memory: memory?.map((now, i) => closed.select(view.memory[i], now)),
    };
  },
});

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

export function planThrough(option: Option, times: readonly number[], curve: Curve, grid: Grid): Plan {
  const dates = datesThrough(option, times);
  // A closed date's regressor is the next right's flows, less its strike as if paid at once. A forward swap's own value
  // would not do: where rates are high it turns back towards 0.
  const paidAt = (right: Right, time: number): Right => ({
    ...right,
    time,
    strike: (right.strike * curve.discount(right.strikeTime)) / curve.discount(time),
    strikeTime: time,
  });
  const spread = <Own extends Pick<Option, "rights">>(own: Own): Own => ({
    ...own,
    rights: dates.map(({ right, time, closed }) => (closed ? paidAt(own.rights[right], time) : own.rights[right])),
  });
  const claim = rightsClaim(
    { ...spread(option), net: option.net && spread(option.net) },
    curve,
    grid.market.curve,
    STEP_WIDTH.sharp,
  );
  return makePlan(
    {
      ...claim,
      horizon: grid.horizon,
      payoff: claim.payoff.optimal ? claim.payoff : closable(claim.payoff),
      dates: (simulation) =>
        claim.dates(simulation).map((date, k) => {
          const { closed } = dates[k];
          return { ...date, closed, record: { ...date.record, open: Number(!closed) } };
        }),
    },
    grid.model,
  );
}
