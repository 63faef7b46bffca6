import { hostFloat, hostFloats, numberOnHost } from "../../../kernels/on-host.js";
import type { Float } from "../../../kernels/values.js";
import type { DateRule } from "../../contracts/rule.js";
import type { Curve } from "../../market/types.js";
import type { ClaimDate } from "./payoffs.js";

/**
 * The value of going on at each date, along the forwards. A regression is then left only what the rates add to that.
 */
export function levelsOf(
  rule: DateRule,
  times: readonly number[],
  all: readonly Pick<ClaimDate, "strips" | "record" | "closed">[],
  curve: Curve,
): number[] {
  let memory: readonly Float[] = new Array<number>(rule.memory).fill(0).map(hostFloat);
  const settlements = all.map(({ strips, record }) => {
    const settled = rule.settle({
      record: hostFloats(record),
      memory,
      strips: strips.map(({ mean }) => hostFloat(mean)),
    });
    memory = settled.memory!;
    return settled;
  });
  const levels = times.map(() => 0);
  for (let k = times.length - 1; k > 0; k--) {
    const { given, choice } = settlements[k];
    const goingOn = given
      ? numberOnHost(given.keep) * levels[k]
      : Math.max(levels[k], all[k].closed ? -Infinity : numberOnHost(choice!.gain));
    levels[k - 1] =
      ((numberOnHost((given ?? choice!).cash) + goingOn) * curve.discount(times[k])) / curve.discount(times[k - 1]);
  }
  return levels;
}
