import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { node } from "../support/cli.js";

/** The numbers on each line of an example's output that starts with a label. */
async function example(name: string) {
  const { status, stdout, stderr } = await node([fileURLToPath(new URL(`../../examples/${name}.js`, import.meta.url))]);
  expect([status, stderr]).toEqual([0, ""]);
  return (label: string) => {
    const line = stdout.split("\n").find((text) => text.startsWith(`${label}  `))!;
    return line
      .slice(label.length)
      .replaceAll(",", "")
      .match(/-?[\d.]+/g)!
      .map(Number);
  };
}

it("Gatarek and Jabłecki's experiments show what the paper does", async () => {
  const row = await example("gatarek-jablecki");
  const [pde, mc, , moving, cheyette] = row("4%");
  expect(Math.abs(mc - pde)).toBeLessThan(1);
  expect(Math.abs(pde / cheyette - 1)).toBeLessThan(0.04);
  expect(Math.abs(moving / cheyette - 1)).toBeLessThan(0.003);
  const [, , paperDrift, ourDrift] = row("4.5");
  expect(Math.abs(ourDrift - paperDrift)).toBeLessThan(0.05);
  expect(Math.abs(row("0.2 × the usual")[0] / row("2 × the usual")[0] - 1)).toBeLessThan(0.002);
  expect(row("0.1 × the usual")[0]).toBeLessThan(row("0.2 × the usual")[0] - 0.1);
  expect(row("0.2")[2]).toBeGreaterThan(row("-0.03")[2] + 50);
  expect(row("0.2")[1]).toBe(row("-0.03")[1]);
  expect(row("steeply falling")[3]).toBeGreaterThan(row("steeply rising")[3] + 50);
  expect(row("9Y, 1Y ahead")[2]).toBeGreaterThan(row("5Y, 5Y ahead")[2]);
});

it("Jabłecki's prepayment spread grows with a credit spread in the strike, and not with one that discounts too", async () => {
  const row = await example("jablecki");
  const [none, wide] = [row("0"), row("300")];
  expect(none[0]).toBe(none[4]);
  expect(wide[4]).toBeGreaterThan(none[4] + 1000);
  expect(Math.abs(wide[0] - none[0])).toBeLessThan(25);
});

it("the plug-ins run: a worse rule loses value, another basis does not, and Euler's scheme converges", async () => {
  const row = await example("plug-ins");
  // The 11nc1 on a flat 4% curve, by the PDE.
  const exact = 476.35;
  expect(Math.abs(row("as it comes")[0] - exact)).toBeLessThan(0.8);
  expect(row("a fixed threshold")[0]).toBeLessThan(exact - 20);
  expect(Math.abs(row("straight pieces")[0] - exact)).toBeLessThan(1);
  expect(Math.abs(row("Euler, weekly")[0] - exact)).toBeLessThan(Math.abs(row("Euler, yearly")[0] - exact) / 4);
});
