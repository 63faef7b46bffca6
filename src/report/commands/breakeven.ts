import type { BreakevenResult, BreakevenVol } from "../../commands/breakeven.js";
import { fixed, type Column } from "../../io/figure-text.js";
import { tenorYears } from "../../market/tenor.js";
import { grid, groupedBy, headlines, note, section, spread, table, type Body } from "../blocks.js";
import { lineChart, type Series } from "../line-chart.js";
import { STRIKE_AXIS, VOL_AXIS } from "./calibrate.js";

const withSpread = (vols: readonly BreakevenVol[], x: (vol: BreakevenVol) => number): Series[] => [
  { name: "10–90%", style: "band", points: vols.map((vol) => ({ x: x(vol), low: vol.lowBp, high: vol.highBp })) },
  {
    name: "All windows",
    look: 0,
    style: "dotted line",
    points: vols.map((vol) => ({ x: x(vol), y: vol.normalVolBp })),
  },
  { name: "Latest", look: 1, points: vols.map((vol) => ({ x: x(vol), y: vol.latestBp })) },
];

export function breakevenBody({ vols, from, to, days }: BreakevenResult): Body {
  const smiles = groupedBy(vols, ({ expiry, tenor }) => `${expiry} into ${tenor}`);
  const shown = spread(smiles, 6);
  const reach = shown.flatMap(([, smile]) => smile.flatMap(({ lowBp, highBp, latestBp }) => [lowBp, highBp, latestBp]));
  type Smile = (typeof smiles)[number];
  const at = ([, smile]: Smile, offset: number): BreakevenVol | undefined =>
    smile.find(({ offsetBp }) => offsetBp === offset);
  const strikes = [...new Set(vols.map(({ offsetBp }) => offsetBp))].map((offset): Column<Smile> => [
    offset === 0 ? "ATM" : `${offset > 0 ? "+" : ""}${offset}`,
    (smile) => fixed(at(smile, offset)?.normalVolBp, 1),
  ]);
  return {
    title: "Breakeven volatility",
    content: [
      headlines(
        ["History", `${fixed(days, 0)} days`, `${from} to ${to}`],
        ["Co-terminal swaptions", fixed(smiles.length, 0), `at ${strikes.length} strikes`],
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
        table(smiles, [
          ["Swaption", ([name]) => name],
          ...strikes,
          ["ATM spread", (smile) => fixed(at(smile, 0)?.spreadBp, 1)],
          ["Independent windows", (smile) => fixed(at(smile, 0)?.independentWindows, 0)],
        ]),
      ),
    ],
  };
}
