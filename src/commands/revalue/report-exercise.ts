import type { ExerciseProfile } from "../../book/exercise-profiles.js";
import { fixed, percent } from "../../math/figure-text.js";
import { capitalised, grid, note, section } from "../../present/page/blocks.js";
import { lineChart } from "../../present/charts/line-chart.js";
import type { Content } from "../../present/page/markup.js";

const x = { label: "Exercise date (years from today)" };

function charts({ id, rate, exercised, dates }: ExerciseProfile): Content {
  const last = dates[dates.length - 1];
  const gap = dates.length > 1 ? (last.time - dates[0].time) / (dates.length - 1) : 1;
  const few = dates.length <= 40;
  return grid(
    lineChart({
      title: `${id}: boundary`,
      note: dates.every(({ boundary }) => boundary === undefined)
        ? "The rule does not turn within the paths' reach."
        : undefined,
      x,
      y: { label: `${capitalised(rate)} (%)`, span: 0.2 },
      series: [
        {
          name: `Exercised ${exercised} this`,
          style: few ? "dotted line" : "line",
          points: dates.map(({ time, boundary }) => ({
            x: time,
            y: boundary === undefined ? undefined : 100 * boundary,
          })),
        },
        {
          name: "Today's forward",
          look: "reference",
          style: dates.length > 1 ? "line" : "dots",
          points: dates.map(({ time, forward }) => ({ x: time, y: 100 * forward })),
        },
      ],
    }),
    lineChart({
      title: `${id}: exercised on ${fixed(100 * last.cumulative)} ± ${percent(last.cumulativeError, 2)} of paths`,
      x,
      y: { label: "Probability of exercise (%)", reach: [0, 1] },
      series: [
        {
          name: "On the date",
          style: "columns",
          width: (few ? 0.7 : 1) * gap,
          points: dates.map((date) => ({ x: date.time, y: 100 * date.probability, error: 100 * date.standardError })),
        },
        {
          name: "By the date",
          style: few ? "dotted line" : "line",
          points: dates.map((date) => ({ x: date.time, y: 100 * date.cumulative, error: 100 * date.cumulativeError })),
        },
      ],
    }),
  );
}

export const exerciseSection = (profiles: readonly ExerciseProfile[]): Content =>
  profiles.length > 0 &&
  section(
    "Exercise of the largest optimally exercised trades",
    note(
      "The boundary is where the rule that Monte Carlo fits turns, and is left out where that is beyond the paths' reach. ",
      "The probabilities are the pricing model's, not forecasts.",
    ),
    profiles.map(charts),
  );
