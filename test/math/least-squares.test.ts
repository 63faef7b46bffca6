import { expect, test } from "vitest";
import { leastSquares } from "../../src/math/least-squares.js";

const xs = [0, 1, 2, 3];
const ys = [1, 3, 2, 5];

test("a line through four points has the slope of covariance over variance", () => {
  const [intercept, slope] = leastSquares(
    xs.map((x) => [1, x]),
    ys,
  );
  expect(slope).toBeCloseTo(5.5 / 5, 14);
  expect(intercept).toBeCloseTo(2.75 - 1.1 * 1.5, 14);
});

test("a column that repeats another gets 0", () => {
  const [, slope, repeat] = leastSquares(
    xs.map((x) => [1, x, 3 * x]),
    ys,
  );
  expect(slope).toBeCloseTo(1.1, 14);
  expect(repeat).toBeCloseTo(0, 14);
});
