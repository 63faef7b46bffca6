import { expect, test } from "vitest";
import { revalue } from "../../../src/index.js";
import { bermudans } from "../../support/books.js";

const loan = (prepayment: string): any => ({
  id: prepayment,
  type: "mortgage",
  notional: 1e4,
  rate: 0.035,
  maturity: "5Y",
  frequency: "quarterly",
  amortisation: "annuity",
  prepayment,
});
const market = (rate: number, normalVol = 0.01): any => ({
  curve: [{ instrument: "zero", tenor: "10Y", rate }],
  vols: [{ expiry: "1Y", tenor: "1Y", normalVol }],
});
const risk = {
  market: market(0.03),
  greeks: ["delta", "gamma", "vega"],
  scenarios: "irrbb",
  currency: "USD",
  threads: 1,
} as const;
const book = [...["none", "partial:10", "partial:20", "partial:100"].map(loan), ...bermudans(1)];
const [none, ten, twenty, whole, bermudan] = (await revalue({ ...risk, portfolio: book, paths: 1024 })).trades;
const valueIn = async (market) => (await revalue({ market, portfolio: [loan("partial:20")] })).total.value;

test("under Hull-White, a partial allowance is valued on the lattice beside simulated trades", () => {
  expect([twenty.method, bermudan.method]).toEqual(["lattice", "mc"]);
});

test("a larger allowance lowers the lender's value, duration and vega", () => {
  for (const figure of [(t) => t.value, (t) => t.effectiveDuration, (t) => t.vega.parallel]) {
    expect(figure(ten)).toBeLessThan(figure(none));
    expect(figure(twenty)).toBeLessThan(figure(ten));
  }
});

test("an allowance of 100% has the value, Greeks and scenarios of the PDE's fully callable loan", async () => {
  const [pde] = (await revalue({ ...risk, portfolio: [loan("optimal")], method: "pde" })).trades;
  expect(Math.abs(whole.value - pde.value)).toBeLessThan(0.2);
  expect(whole.delta!.parallel / pde.delta!.parallel).toBeCloseTo(1, 2);
  expect(whole.vega!.parallel / pde.vega!.parallel).toBeCloseTo(1, 1);
  expect(whole.gamma!.parallel / pde.gamma!.parallel).toBeCloseTo(1, 1);
  for (const [name, change] of Object.entries(pde.changes!))
    expect(Math.abs(whole.changes![name] - change)).toBeLessThan(0.3);
});

test("its Greeks and scenarios are those of new valuations in moved markets", async () => {
  const [up, down] = [await valueIn(market(0.032)), await valueIn(market(0.028))];
  expect((up - down) / 40 / twenty.delta!.parallel).toBeCloseTo(1, 2);
  expect((up + down - 2 * twenty.value) / 400 / twenty.gamma!.parallel).toBeCloseTo(1, 0);
  const vega = ((await valueIn(market(0.03, 0.0105))) - (await valueIn(market(0.03, 0.0095)))) / 10;
  expect(vega / twenty.vega!.parallel).toBeCloseTo(1, 1);
  expect(Object.values(twenty.changes!)[0]).toBeCloseTo((await valueIn(market(0.05))) - twenty.value, 4);
});
