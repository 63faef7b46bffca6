// How closely simulated Europeans give back the cube, and what a smile costs to fit.
import { calibrate, revalue } from "../dist/src/index.js";
import { fastest, largest, time, times, usdMarket } from "./measure.js";
import { smileErrors } from "./smile-errors.js";

export async function run({ backend }) {
  const { name, data: market } = await usdMarket();
  const rows = [];
  for (const years of [10, 20, 30]) {
    const worst = async (model) => {
      const cells = await smileErrors(market, model, years, [-200, -100, 0, 100, 200], { paths: 32768 });
      const [atTheMoney, all] = [cells.filter(({ offsetBp }) => offsetBp === 0), cells].map((some) =>
        largest(some.map(({ errorBp }) => errorBp)),
      );
      return `${atTheMoney.toFixed(2)} / ${all.toFixed(2)}`;
    };
    rows.push({
      work: `${name} co-terminals to ${years} years: worst miss in bp, at the money / out to ±200 bp`,
      ours: `Cheyette ${await worst("cheyette")}; swap-stock ${await worst("swap-stock")}`,
      peer: `Hull-White ${await worst("hull-white")}`,
      note: "targets 1 / 2; simulated, every yearly expiry",
    });
  }

  const bermudan = {
    id: "b",
    type: "bermudan",
    side: "receiver",
    notional: 1,
    rate: 0.04,
    start: "1Y",
    maturity: "20Y",
  };
  const model = "cheyette";
  const fit = await fastest(7, () => calibrate({ market, model, maturity: "20Y" }));
  const both = await fastest(7, () => revalue({ market, model, portfolio: [bermudan], threads: 1, backend }));
  const pricing = both.seconds - fit.seconds;
  return [
    ...rows,
    {
      work: "Calibrating Cheyette to a 20-year smile",
      ours: time(fit.seconds),
      peer: `pricing one Bermudan on it: ${time(pricing)}`,
      ratio: `costs ${times(fit.seconds / pricing)}`,
      note: "target: at most 5×",
    },
  ];
}
