import { fixed } from "../../math/figure-text.js";
import { barChart } from "../../present/charts/bar-chart.js";
import type { Axis } from "../../present/charts/figure.js";
import { lineChart, type ChartSeries } from "../../present/charts/line-chart.js";
import {
  capitalised,
  grid,
  groupedBy,
  headlines,
  htmlTable,
  note,
  section,
  withError,
  type Body,
  type Headline,
} from "../../present/page/blocks.js";
import type { Content } from "../../present/page/markup.js";
import type { ConvergenceRun, ConvergeResult } from "./converge.js";
import type { Study } from "./options.js";
import { settingOf, studyTable } from "./tables.js";

type Runs = readonly ConvergenceRun[];

const ticksAt = (values: readonly number[]): Axis["ticks"] =>
  [...new Set(values)].map((value) => [value, value.toLocaleString("en-US")]);

function pathCharts(runs: Runs, order: ConvergeResult["order"]): Content {
  const y = { label: "Noise (bp of notional, log scale)", log: true };
  const seriesOf = (x: (run: ConvergenceRun) => number, style?: ChartSeries["style"]): ChartSeries[] =>
    groupedBy(runs, ({ sampler }) => sampler).map(([name, group]) => ({
      name: order[group[0].sampler] === undefined ? name : `${name}, order ${fixed(order[group[0].sampler])}`,
      style: style ?? "dotted line",
      points: group.map((run) => ({ x: x(run), y: run.noiseBp })),
    }));
  const counts = [...new Set(runs.map(({ paths }) => paths))];
  const ticks = ticksAt(counts.filter((_, i) => counts.length < 8 || i % 2 === 0));
  return [
    lineChart({
      title: "Noise against paths",
      x: { label: "Paths (log scale)", log: true, ticks },
      y,
      series: seriesOf(({ paths }) => paths),
    }),
    lineChart({
      title: "Noise against time",
      x: { label: "Time (ms, log scale)", log: true },
      y,
      series: seriesOf(({ seconds }) => 1000 * seconds, "dots"),
    }),
  ];
}

const biasChart = (runs: Runs, axis: Axis, x: (run: ConvergenceRun) => number): Content =>
  lineChart({
    title: "Bias, ± 2 standard errors",
    x: { ...axis, ticks: ticksAt(runs.map(x)) },
    y: { label: "Bias (bp of notional)", zero: true },
    series: [
      { style: "dotted line", points: runs.map((run) => ({ x: x(run), y: run.biasBp, error: run.biasErrorBp })) },
    ],
  });

const bars = (
  runs: Runs,
  title: string,
  label: string,
  figure: (run: ConvergenceRun) => number,
  decimals: number,
): Content =>
  barChart({
    title,
    label,
    bars: runs.map((run) => ({
      name: settingOf(run),
      value: figure(run),
      text: fixed(figure(run), decimals),
    })),
  });

interface Shown {
  readonly title: string;
  charts(runs: Runs, order: ConvergeResult["order"]): Content;
}

const STUDIES: Readonly<Record<Study, Shown>> = {
  paths: {
    title: "Paths and samplers",
    charts: pathCharts,
  },
  steps: {
    title: "Time steps",
    charts: (runs) =>
      biasChart(runs, { label: "Steps, as a multiple of the usual (log scale)", log: true }, (run) => run.stepFactor),
  },
  degree: {
    title: "The regression's basis",
    charts: (runs) => biasChart(runs, { label: "Degree of the polynomials" }, (run) => run.degree),
  },
  "control-variates": {
    title: "Control variates",
    charts: (runs) => bars(runs, "Noise", "Noise (bp of notional)", (run) => run.noiseBp, 3),
  },
  backend: {
    title: "Back ends",
    charts: (runs) => bars(runs, "Time of one run", "Time (ms)", (run) => 1000 * run.seconds, 1),
  },
};

export const body = ({ runs, order, reference, notional, repeats }: ConvergeResult): Body => ({
  title: "Convergence",
  content: [
    headlines(
      [
        "Reference value",
        fixed(reference.value),
        `by ${reference.methods.join(" and ")}${reference.standardError > 0 ? `, ${withError(reference.standardError)}` : ""}`,
      ],
      ...Object.entries(order).map(([sampler, power]): Headline => [
        `${capitalised(sampler)} order`,
        fixed(power),
        "without control variates",
      ]),
    ),
    note(
      `Each row is run under ${repeats} seeds. Errors are in bp of a gross notional of ${fixed(notional, 0)}. Noise is the standard error of one run.`,
    ),
    groupedBy(runs, ({ study }) => study).map(([study, group]) => {
      const { title, charts } = STUDIES[study as Study];
      return section(title, grid(charts(group, order), htmlTable(studyTable("setting", group))));
    }),
  ],
});
