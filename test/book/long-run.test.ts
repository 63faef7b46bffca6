import { expect, test, vi } from "vitest";
import { shortcutsFor, watchingPace } from "../../src/book/long-run.js";
import { Census } from "../../src/pool/census.js";
import { agencyTape, ON_TAPE } from "../support/tape.js";

test.each([
  [1000, ["this run will take about 17 more minutes. To shorten it: --paths 64"]],
  [100, []],
])("a run of %i trades at one a second gives %j", (count, notices) => {
  let now = 0;
  const [tell, notice] = [vi.fn(), vi.fn()];
  const watched = watchingPace(tell, notice, ["--paths 64"], () => now);
  for (; now < 20; now++) watched("valuing trades", now, count);
  expect(notice.mock.calls.flat()).toEqual(notices);
  expect(tell).toHaveBeenCalledTimes(20);
});

test("a tape is told of the pool and of shared paths only where it has neither", () => {
  const flagsFor = (pool: any, model: object, loanPaths?: number) => {
    const job: any = { market: ON_TAPE.market, model, settings: { paths: 16_384, loanPaths } };
    const census = new Census(pool, job, undefined);
    for (const loan of agencyTape(900)) census.add(loan);
    return shortcutsFor({} as any, job, census).map((text) => text.split(" ", 2).join(" "));
  };
  expect(flagsFor("auto", {})).toEqual(["--pool on", "--calibration market", "--paths 4096"]);
  expect(flagsFor("on", {})[0]).toBe("--pool-tolerance 2");
  expect(flagsFor("auto", { calibrationTenor: "10Y" }, 1024)[0]).toBe("--paths 256");
});
