/** The model under `--sigma`, where the state is normal and a roll leaves it so. */
import { normalPdf } from "../../math/normal.js";
import { dot } from "../../math/sums.js";
import type { LocalVolDiffusion } from "../local-vol/calibrate.js";
import type { Density } from "../local-vol/density.js";
import { rollOver, type Roll } from "../local-vol/roll.js";
import { constantSlice, type Slice } from "../local-vol/surface.js";
import type { RollingSwap } from "./rolling-swap.js";

/** Nodes half a standard deviation apart, out to eight. */
const CENTRE = 16;
const BELL = Float64Array.from({ length: 2 * CENTRE + 1 }, (_, i) => normalPdf((i - CENTRE) / 2) / 2);

const normalDensity = (variance: number, y: number): Density => ({
  spacing: Math.sqrt(variance) / 2,
  centre: CENTRE,
  masses: BELL,
  meanY: BELL.map(() => y),
  aboveY: BELL.map(() => 0),
  belowY: BELL.map(() => 0),
});

const varianceOf = ({ spacing, centre, masses }: Density): number =>
  dot(
    masses,
    masses.map((_, i) => ((i - centre) * spacing) ** 2),
  );

/**
 * A roll adds a little variance, so the volatility up to the next right is lowered to match. Each of the `expiries`
 * then has the variance that `sigma` gives a lone European option.
 */
export function oneVolatility(
  { process, runOffs }: RollingSwap,
  sigma: number,
  expiries: readonly number[],
): Pick<LocalVolDiffusion, "slices" | "rolls"> {
  if (runOffs.length === 0) return { slices: [constantSlice(sigma)], rolls: [] };
  const slices: Slice[] = [];
  const rolls: Roll[] = [];
  let [wanted, variance] = [0, 0];
  expiries.forEach((expiry, k) => {
    const { decay, unit } = process(expiries[k - 1] ?? 0, expiry);
    wanted = decay ** 2 * wanted + unit * sigma ** 2;
    const added = Math.max(0, wanted - decay ** 2 * variance);
    slices.push({ ...constantSlice(Math.sqrt(added / unit)), expiry });
    if (k === runOffs.length) return;
    const { roll, density } = rollOver(runOffs[k], normalDensity(decay ** 2 * variance + added, wanted));
    rolls.push(roll);
    variance = varianceOf(density);
  });
  return { slices, rolls };
}
