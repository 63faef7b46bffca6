import { ascendingGroups, groupsOf } from "../../math/groups.js";
import { interpolate, knotBelow, weightAbove } from "../../math/interpolation.js";
import type { Cube, CubeShift } from "../types.js";
import { sumOf } from "../../math/sums.js";
import { smoothSmile } from "./smooth-smile.js";

/** A normal volatility, with its expiry and tenor in years. */
interface CubePoint {
  readonly expiry: number;
  readonly tenor: number;
  readonly offset: number;
  readonly vol: number;
}

/** What the fixed leg of the quoted swap at an expiry and a tenor accrues in a unit of time. */
type AccrualRate = Cube["accrualRate"];

interface Smile {
  readonly expiry: number;
  readonly tenor: number;
  readonly offsets: readonly number[];
  readonly values: readonly number[];
}

/** The one or two knots that `x` is interpolated from, each with its weight. */
function around(knots: readonly number[], x: number): [index: number, weight: number][] {
  const i = knotBelow(knots, x);
  const above = weightAbove(knots, i, x);
  return above === 0
    ? [[i, 1]]
    : [
        [i, 1 - above],
        [i + 1, above],
      ];
}

/** Smiles on a grid where each expiry has its own tenors. Linear in each direction, and flat outside. */
class QuoteGrid {
  private readonly rows: Smile[][];
  private readonly expiries: number[];
  private readonly tenors: number[][];

  /** The smiles of each expiry come in ascending order of tenor. */
  constructor(smiles: readonly Smile[]) {
    this.rows = ascendingGroups(smiles, (smile) => smile.expiry);
    this.expiries = this.rows.map(([smile]) => smile.expiry);
    this.tenors = this.rows.map((row) => row.map((smile) => smile.tenor));
  }

  at(expiry: number, tenor: number, offset: number): number {
    const i = knotBelow(this.expiries, expiry);
    const weight = weightAbove(this.expiries, i, expiry);
    const below = this.inRow(i, tenor, offset);
    return weight === 0 ? below : below + weight * (this.inRow(i + 1, tenor, offset) - below);
  }

  private inRow(i: number, tenor: number, offset: number): number {
    const row = this.rows[i];
    const j = knotBelow(this.tenors[i], tenor);
    const weight = weightAbove(this.tenors[i], j, tenor);
    const below = interpolate(row[j].offsets, row[j].values, offset);
    return weight === 0 ? below : below + weight * (interpolate(row[j + 1].offsets, row[j + 1].values, offset) - below);
  }

  /** The smiles that a point is interpolated from, each with its weight. */
  weights(expiry: number, tenor: number): [Smile, number][] {
    const weighted: [Smile, number][] = [];
    for (const [i, inExpiry] of around(this.expiries, expiry)) {
      for (const [j, inTenor] of around(this.tenors[i], tenor)) weighted.push([this.rows[i][j], inExpiry * inTenor]);
    }
    return weighted;
  }

  /** The offsets of the smiles that a point is interpolated from. */
  offsets(expiry: number, tenor: number): number[] {
    const all = this.weights(expiry, tenor).flatMap(([smile]) => smile.offsets);
    return [...new Set(all)].sort((a, b) => a - b);
  }
}

/** In ascending order of expiry, and then of tenor. */
const smilesOf = (points: readonly CubePoint[]): Smile[] =>
  ascendingGroups(points, (point) => point.expiry)
    .flatMap((row) => ascendingGroups(row, (point) => point.tenor))
    .map((node) => {
      const sorted = node.toSorted((a, b) => a.offset - b.offset);
      const { expiry, tenor } = node[0];
      return { expiry, tenor, offsets: sorted.map(({ offset }) => offset), values: sorted.map(({ vol }) => vol) };
    });

/** An at-the-money surface, plus each smile's spread over it, on the smiles' own grid. */
export function buildCube(points: readonly CubePoint[], accrualRate: AccrualRate = () => 1): Cube {
  const levels: Smile[] = [];
  const spreads: Smile[] = [];
  for (const { expiry, tenor, offsets, values } of smilesOf(points)) {
    const level = interpolate(offsets, values, 0);
    levels.push({ expiry, tenor, offsets: [0], values: [level] });
    if (offsets.length > 1) spreads.push({ expiry, tenor, offsets, values: values.map((vol) => vol - level) });
  }
  const atTheMoney = new QuoteGrid(levels);
  const smiles = spreads.length > 0 ? new QuoteGrid(spreads) : undefined;
  let accruals: QuoteGrid | undefined;
  const normalVol = (expiry: number, tenor: number, offset: number): number =>
    Math.max(atTheMoney.at(expiry, tenor, 0) + (smiles && offset !== 0 ? smiles.at(expiry, tenor, offset) : 0), 0);
  return {
    expiries: [...new Set(levels.map(({ expiry }) => expiry))],
    tenors: [...new Set(levels.map(({ tenor }) => tenor))],
    normalVol,
    unmovedVol: normalVol,
    accrualRate(expiry, tenor) {
      accruals ??= new QuoteGrid(levels.map((node) => ({ ...node, values: [accrualRate(node.expiry, node.tenor)] })));
      return accruals.at(expiry, tenor, 0);
    },
    offsets: (expiry, tenor) => smiles?.offsets(expiry, tenor) ?? [0],
  };
}

/** The most smooth smiles that a cube caches. */
const KEPT_SMILES = 4096;

/**
 * The cube with its smile smoothed at each expiry and tenor that is read, so that interpolated smiles are free of
 * butterfly arbitrage too.
 */
export function smoothed(cube: Cube, linearVol = cube.normalVol): Cube {
  const smiles = new Map<string, (offset: number) => number>();
  function normalVol(expiry: number, tenor: number, offset: number): number {
    const key = `${expiry} ${tenor}`;
    if (!smiles.has(key)) {
      const offsets = [...new Set([0, ...cube.offsets(expiry, tenor)])].sort((a, b) => a - b);
      const vols = offsets.map((own) => linearVol(expiry, tenor, own));
      if (smiles.size === KEPT_SMILES) smiles.clear();
      smiles.set(key, smoothSmile(expiry, offsets, vols));
    }
    return smiles.get(key)!(offset);
  }
  return { ...cube, linearVol, normalVol };
}

/** A move acts on the quotes, and a smooth cube is then smoothed again. */
export function movedCube(
  cube: Cube,
  move: (vol: number, expiry: number, tenor: number, offset: number) => number,
): Cube {
  const { linearVol = cube.normalVol } = cube;
  const normalVol: Cube["normalVol"] = (expiry, tenor, offset) =>
    Math.max(0, move(linearVol(expiry, tenor, offset), expiry, tenor, offset));
  return cube.linearVol ? smoothed(cube, normalVol) : { ...cube, normalVol };
}

/** The total shift at any point. Shifts that name the same axes form one grid, linear within it and flat outside. */
export function cubeShift(shifts: readonly CubeShift[]): Cube["normalVol"] {
  const axesOf = ({ expiry, tenor, offset }: CubeShift): string =>
    [expiry, tenor, offset].map((axis) => axis === undefined).join();
  const grids = [...groupsOf(shifts, axesOf).values()].map((alike) => {
    const points = alike.map(({ expiry = 0, tenor = 0, offset = 0, vol }) => ({ expiry, tenor, offset, vol }));
    return new QuoteGrid(smilesOf(points));
  });
  return (expiry, tenor, offset) => sumOf(grids.map((grid) => grid.at(expiry, tenor, offset)));
}

/**
 * For a cube that quotes these points: by how much each one's whole smile moves the volatility at an expiry and a
 * tenor.
 */
export function pointWeights<Point extends { readonly expiry: number; readonly tenor: number }>(
  points: readonly Point[],
): (expiry: number, tenor: number) => [Point, number][] {
  const smiles = points.map((point, i) => ({ expiry: point.expiry, tenor: point.tenor, offsets: [0], values: [i] }));
  const grid = new QuoteGrid(smiles.sort((a, b) => a.tenor - b.tenor));
  return (expiry, tenor) => grid.weights(expiry, tenor).map(([{ values }, weight]) => [points[values[0]], weight]);
}
