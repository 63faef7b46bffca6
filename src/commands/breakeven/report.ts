import { tenorYears } from "../../market/dates/tenor.js";
import { fixed } from "../../math/figure-text.js";
import { STRIKE_AXIS, VOL_AXIS } from "../../present/charts/axes.js";
import { lineChart, type ChartSeries } from "../../present/charts/line-chart.js";
import { grid, headlines, htmlTable, note, section, type Body } from "../../present/page/blocks.js";
import { evenSample } from "../../present/table.js";
import { smilesOf } from "../../present/tables.js";
import type { BreakevenResult, BreakevenVol } from "./breakeven.js";
import { surfaceTable } from "./tables.js";

const withSpread = (vols: readonly BreakevenVol[], x: (vol: BreakevenVol) => number): ChartSeries[] => [
  { name: "10–90%", style: "band", points: vols.map((vol) => ({ x: x(vol), low: vol.lowBp, high: vol.highBp })) },
  {
    name: "All windows",
    look: 0,
    style: "dotted line",
    points: vols.map((vol) => ({ x: x(vol), y: vol.normalVolBp })),
  },
  { name: "Latest", look: 1, points: vols.map((vol) => ({ x: x(vol), y: vol.latestBp })) },
];

export function body({ vols, from, to, days }: BreakevenResult): Body {
  const smiles = smilesOf(vols);
  const shown = evenSample(smiles, 6);
  const reach = shown.flatMap(([, smile]) => smile.flatMap(({ lowBp, highBp, latestBp }) => [lowBp, highBp, latestBp]));
  return {
    title: "Breakeven volatility",
    content: [
      headlines(
        ["History", `${fixed(days, 0)} days`, `${from} to ${to}`],
        ["Co-terminal swaptions", fixed(smiles.length, 0), `at ${smiles[0][1].length} strikes`],
      ),
      section(
        "Smiles, with their spread across windows",
        note(
          "The band holds the middle 80% of the windows' own breakevens. Where few windows are independent, it understates the uncertainty.",
        ),
        grid(
          lineChart({
            title: "At the money",
            size: "wide",
            x: { label: "Expiry (years)", whole: true },
            y: VOL_AXIS,
            series: withSpread(
              vols.filter(({ offsetBp }) => offsetBp === 0),
              ({ expiry }) => tenorYears(expiry),
            ),
          }),
          shown.map(([title, smile]) =>
            lineChart({
              title,
              size: "small",
              x: STRIKE_AXIS,
              y: { ...VOL_AXIS, reach },
              series: withSpread(smile, ({ offsetBp }) => offsetBp),
            }),
          ),
        ),
      ),
      section(
        "The surface",
        note("Normal volatility in bp a year, by the strike less the forward in bp."),
        htmlTable(surfaceTable(vols)),
      ),
    ],
  };
}
