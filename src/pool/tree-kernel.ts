/**
 * A coarse Gaussian tree for a borrower who chooses, with a loan in each lane. At a stage the standardised state z has
 * raised the swap rate by deviation · (z + tilt). Deflated, repaying in full then gains
 *
 *     exp(−tilt · z − ½ tilt²) · (exercise − rise · (z + tilt))        rise = annuity · deviation
 *
 * There is a layer of nodes for each level of the balance with this year's allowance open, and another with it spent.
 * A right in full is an allowance of everything that never opens again.
 */
import { PATH_QUANTUM } from "../../kernels/device.js";
import { recordOf, type Fields } from "../../kernels/record.js";
import { firstOf, type Kernel, type Tracer } from "../../kernels/trace.js";
import { sumOfProducts, type Float, type Int } from "../../kernels/values.js";
import { when } from "../contracts/adjustment.js";

export const NODES = 13;
export const SPACING = 0.56;
export const MIDDLE = (NODES - 1) / 2;
/** The most levels, as shares of the scheduled balance. In a loan's table they fall from 1, and then are 0. */
export const LEVELS = 11;

/**
 * A turn is a stage of the tree. A loan's turns follow its levels in its table. `matrix` is where the transition
 * probabilities of the step to a turn lie in the table `odds`.
 */
export const TURN = recordOf("matrix", "tilt", "exercise", "rise", "limit", "opens");

/**
 * A row is a group of loans, one in each lane. The table `turns` interleaves their numbers, from `turnsAt` on. Their
 * results start at the slot `resultsAt` of the field `results`.
 */
export const TREES = recordOf("turnsAt", "turns", "levels", "resultsAt");

/** After the value, for each turn: the deflated share that is repaid, and its sum of z + tilt. */
export const USED = recordOf("share", "rise");

/** The tape's first layers hold a step's odds and the levels. */
const FIRST_LAYER = NODES + 1;
export const tapeLength = (turns: number, levels: number): number => Math.max(turns * levels, FIRST_LAYER + 2 * levels);

/** `addPositivePart` on a device, where each pair of nodes is corrected and those without a kink add 0. */
function positivePart(gains: readonly Float[]): Float[] {
  const added = gains.map((gain) => gain.max(0));
  for (let i = 2; i + 1 < NODES; i++) {
    const [inside, outside] = [gains[i].max(gains[i - 1]), gains[i].min(gains[i - 1])];
    const rise = inside.sub(outside).max(1e-20);
    const bend = gains[i + 1]
      .sub(gains[i])
      .sub(gains[i - 1])
      .add(gains[i - 2])
      .mul(0.5)
      .clamp(rise.neg(), rise);
    const linear = inside.div(rise).clamp(0, 1);
    const theta = linear.add(bend.mul(linear).mul(linear.sub(1)).div(rise.mul(2)));
    const slope = rise.sub(bend.mul(theta.sub(0.5)));
    const crosses = inside.neg().lt(0).select(outside.neg().lt(0).select(0, 1), 0);
    const square = theta.mul(theta.sub(1));
    const third = square.mul(theta.sub(0.5));
    const mass = square
      .add(1 / 6)
      .mul(slope.mul(0.5))
      .add(third.mul(bend).mul(1 / 6))
      .mul(crosses);
    const onOutside = mass.mul(theta).sub(
      third
        .mul(slope)
        .mul(crosses)
        .mul(1 / 3),
    );
    const rising = gains[i - 1].lt(gains[i]);
    added[i] = added[i].add(rising.select(mass.sub(onOutside), onOutside));
    added[i - 1] = added[i - 1].add(rising.select(onOutside, mass.sub(onOutside)));
  }
  return added;
}

function traceTrees(g: Tracer, following: boolean): void {
  const { turnsAt, turns, levels, resultsAt } = g.params(TREES);
  const [tape, kept, results] = [
    g.tape("layers", NODES),
    following ? g.tape("gains", NODES) : undefined,
    g.field("results"),
  ];
  const numbersFrom =
    (place: Int) =>
    (offset: number): Float =>
      g.floats("turns")(place.mul(PATH_QUANTUM).add(turnsAt).add(g.path))(offset * PATH_QUANTUM);
  const zeros = firstOf(() => g.float(0), NODES);
  const repeat = (count: Int, work: (index: Int) => void): void => {
    g.scan(count, [], (index) => {
      work(index);
      return [];
    });
  };
  const load = (layer: Int, from = tape): Float[] => firstOf((i) => from.load(layer.mul(NODES).add(i)), NODES);
  const store = (layer: Int, values: readonly Float[], to = tape): void =>
    values.forEach((value, i) => to.store(layer.mul(NODES).add(i), value));
  const [open, spent] = [(level: Int) => level.add(FIRST_LAYER), (level: Int) => level.add(levels).add(FIRST_LAYER)];
  const levelAt = (level: Int): Float => tape.load(level.add(NODES * NODES));
  const clear = (): unknown => repeat(levels.mul(2), (layer) => store(open(layer), zeros));

  function turnAt(turn: Int): Fields<typeof TURN, Float> & { deflators: Float[]; shifts: Float[] } {
    const record = TURN.read(numbersFrom(turn.mul(TURN.width).add(LEVELS + 1)));
    const { tilt } = record;
    const [deflators, ratio] = [[tilt.mul(tilt.mul(-0.5).add(MIDDLE * SPACING)).exp()], tilt.mul(-SPACING).exp()];
    for (let i = 1; i < NODES; i++) deflators.push(deflators[i - 1].mul(ratio));
    return { ...record, deflators, shifts: firstOf((i) => tilt.add((i - MIDDLE) * SPACING), NODES) };
  }

  /** Takes every layer's values a step back, or its masses a step on. */
  function step(matrix: Float, backwards: boolean): void {
    repeat(g.int(NODES * NODES), (place) => tape.store(place, g.array("odds")(matrix.toInt().add(place))));
    repeat(levels.mul(2), (layer) => {
      const values = load(open(layer));
      repeat(g.int(NODES), (i) => {
        const odds = (j: number): Float => tape.load(backwards ? i.mul(NODES).add(j) : i.add(j * NODES));
        tape.store(open(layer).mul(NODES).add(i), sumOfProducts(values, odds));
      });
    });
  }

  /** Folds over the levels at and below one, with the share of a balance of `left` that stands on each. */
  const landing = (
    level: Int,
    left: Float,
    initial: Float[],
    visit: (to: Int, share: Float, sums: Float[]) => Float[],
  ): Float[] =>
    g
      .scan(levels.sub(level), [g.float(1), ...initial], (below, [reaching, ...sums]) => {
        const [upper, lower] = [0, 1].map((next) => levelAt(level.add(below).add(next)));
        const passing = upper.sub(left).div(upper.sub(lower).max(1e-12)).clamp(0, 1);
        return [passing, ...visit(level.add(below), reaching.sub(passing), sums)];
      })
      .slice(1);

  repeat(g.int(LEVELS + 1), (level) => tape.store(level.add(NODES * NODES), numbersFrom(level)(0)));
  clear();
  repeat(turns, (back) => {
    const turn = turns.sub(1).sub(back);
    const { matrix, exercise, rise, limit, opens, deflators, shifts } = turnAt(turn);
    const payoffs = shifts.map((shift, i) => exercise.sub(rise.mul(shift)).mul(deflators[i]));
    repeat(levels, (level) => {
      const repaid = levelAt(level).min(limit);
      const after = landing(level, levelAt(level).sub(repaid), zeros, (to, share, sums) =>
        load(spent(to)).map((value, i) => value.mul(share).add(sums[i])),
      );
      const holding = load(open(level));
      const gains = after.map((value, i) => repaid.mul(payoffs[i]).add(value).sub(holding[i]));
      if (kept) store(turn.mul(levels).add(level), gains, kept);
      const values = positivePart(gains).map((gain, i) => gain.add(holding[i]));
      store(open(level), values);
      store(
        spent(level),
        load(spent(level)).map((value, i) => when(opens, values[i], value)),
      );
    });
    step(matrix, true);
  });
  results.store(resultsAt, load(open(g.int(0)))[MIDDLE]);
  if (!kept) return;

  // Forwards, by the decisions that were taken.
  clear();
  store(open(g.int(0)), zeros.with(MIDDLE, g.float(1)));
  repeat(turns, (turn) => {
    const { matrix, limit, opens, deflators, shifts } = turnAt(turn);
    step(matrix, false);
    const [share, rise] = g.scan(levels, [g.float(0), g.float(0)], (up, [share, rise]) => {
      const level = levels.sub(1).sub(up);
      const [gains, before] = [load(turn.mul(levels).add(level), kept), load(spent(level))];
      const masses = load(open(level)).map((mass, i) => before[i].mul(opens).add(mass));
      // The share of each node's cell in which repaying gains.
      const moved = masses.map((mass, i) => {
        const width = gains[Math.min(NODES - 1, i + 1)]
          .sub(gains[Math.max(0, i - 1)])
          .abs()
          .mul(0.5);
        return gains[i].div(width.max(1e-20)).add(0.5).clamp(0, 1).mul(mass);
      });
      store(
        open(level),
        masses.map((mass, i) => mass.sub(moved[i])),
      );
      store(
        spent(level),
        before.map((mass) => when(opens, 0, mass)),
      );
      const repaid = levelAt(level).min(limit);
      landing(level, levelAt(level).sub(repaid), [], (to, part) => {
        store(
          spent(to),
          load(spent(to)).map((mass, i) => moved[i].mul(part).add(mass)),
        );
        return [];
      });
      const used = moved.map((mass, i) => mass.mul(deflators[i]));
      return [
        sumOfProducts(used, () => repaid).add(share),
        sumOfProducts(used, (i) => shifts[i])
          .mul(repaid)
          .add(rise),
      ];
    });
    g.fieldRecords("results", USED, resultsAt.add(1)).store(turn, { share, rise });
  });
}

/** With `following`, it also follows the loans forwards, and stores what each turn repays. */
export const treeKernel = (following: boolean): Kernel => ({
  key: `coarse trees ${following}`,
  trace(g) {
    traceTrees(g, following);
    return [];
  },
});
