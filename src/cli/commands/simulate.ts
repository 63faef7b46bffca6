import { simulate, type SimulateResult } from "../../commands/simulate.js";
import { csvLine } from "../../io/write-csv.js";
import type { Text } from "../../io/write-file.js";
import { meanOf } from "../../math/statistics.js";
import { NODE } from "../../node/platform.js";
import type { Args } from "../args.js";
import type { Output } from "../command.js";
import { engineOptionsOf, expectSimulation, modelOptionsOf } from "../inputs.js";
import { fixed, paragraphs, percent, table } from "../terminal.js";

function* pathsCsv({ rate, times, paths }: SimulateResult): Text {
  yield csvLine(["path", "time", rate.replace(" ", "_"), "deflator"]);
  for (const [path, { rates, deflators }] of paths.entries()) {
    yield times.map((time, i) => csvLine([path + 1, time, rates[i], deflators[i]])).join("");
  }
}

function summary({ model, backend, seed, rate, times, discounts, paths }: SimulateResult): string {
  const last = times.length - 1;
  const rows = [...new Set(Array.from({ length: 11 }, (_, i) => Math.round((i * last) / 10)))].map((i) => ({
    i,
    sorted: paths.map(({ rates }) => rates[i]).sort((a, b) => a - b),
  }));
  const quantile =
    (share: number) =>
    ({ sorted }: (typeof rows)[number]) =>
      percent(sorted[Math.round(share * (sorted.length - 1))], 2);
  return paragraphs(
    table(
      rows,
      [
        ["years", ({ i }) => fixed(times[i])],
        [`${rate}: 5%`, quantile(0.05)],
        ["median", quantile(0.5)],
        ["95%", quantile(0.95)],
        ["mean deflator", ({ i }) => fixed(meanOf(paths.map(({ deflators }) => deflators[i])), 5)],
        ["today's discount", ({ i }) => fixed(discounts[i], 5)],
      ],
      0,
    ),
    `${model}, back end ${backend}, ${fixed(paths.length, 0)} paths, seed ${seed}. --out or --json gives the paths themselves.`,
  );
}

export async function run(args: Args): Promise<Output<SimulateResult>> {
  expectSimulation(args);
  const horizon = args.required("horizon", "how far to simulate, such as 10Y");
  const options = {
    horizon,
    maturity: args.text("maturity"),
    ...engineOptionsOf(args),
    ...(await modelOptionsOf(args)),
  };
  const result = await simulate(options, NODE);
  return { result, csv: () => pathsCsv(result), text: () => summary(result) };
}
