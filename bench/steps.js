// The cost of one step of one path, draws included, on one thread.
import { drawNormals } from "../dist/kernels/random/normals.js";
import { resolveTrade } from "../dist/src/contracts/trade.js";
import { openBackend } from "../dist/src/engine/backends.js";
import { MODELS } from "../dist/src/engine/models.js";
import { buildMarket } from "../dist/src/market/market.js";
import { flowsClaim, rightsClaim } from "../dist/src/methods/montecarlo/payoffs.js";
import { makePlan } from "../dist/src/methods/montecarlo/plan.js";
import { walk, WALK, walkParams } from "../dist/src/methods/montecarlo/walk.js";
import { coterminals } from "../dist/src/models/swaptions.js";
import { NODE_DRIVERS } from "../dist/src/node/drivers.js";
import { ABSENT, compiled, fastest, figure, times, usdMarket } from "./measure.js";

/** What a path keeps track of: nothing but its state, its deflator too, or a payoff's deflated cash as well. */
const VISITS = {
  state: (here, [, weight]) => [here.state[0], weight],
  deflator: (here, [, weight]) => [weight, here.onward ? weight.mul(here.onward.discount) : weight],
  cash: ({ given, onward }, [total, weight]) => [
    total.add(weight.mul(given.cash)),
    onward ? weight.mul(given.keep.mul(onward.discount)) : weight,
  ],
};

export async function run({ backend }) {
  const { device } = await openBackend(backend, NODE_DRIVERS);
  const { data } = await usdMarket();
  const market = buildMarket(data);
  const { curve } = market;
  const modelOf = (name) =>
    MODELS[name].fit({ option: coterminals(30, curve), market, curve, spec: { name, meanReversion: 0.03 } }).paths;
  const months = Array.from({ length: 360 }, (_, i) => (i + 1) / 12);
  const monthly = flowsClaim({ times: months, amounts: months.map(() => 0) }, curve);
  const loan = {
    id: "loan",
    type: "mortgage",
    notional: 1,
    rate: 0.055,
    maturity: "30Y",
    amortisation: "annuity",
    prepayment: "logistic:4:35:-3:2.5",
  };

  async function stepsPerSecond(plan, visit) {
    const kernel = {
      key: `bench ${plan.shape.key} ${visit}`,
      trace: (g) => walk(g, plan.shape, [g.float(0), g.float(1)], VISITS[visit]).slice(0, 1),
    };
    const plans = device.table(plan.table);
    const points = 2 ** Math.floor(Math.log2(device.capacity / plan.steps));
    const blocks = Math.ceil(2 ** 16 / points);
    const { seconds } = await fastest(5, async () => {
      for (let block = 0; block < blocks; block++) {
        const draw = {
          sampler: "pseudo",
          seed: 1,
          stream: 0,
          steps: plan.steps,
          firstGroup: block,
          groups: 1,
          firstPoint: 0,
          points,
        };
        const normals = await drawNormals(device, draw);
        await device.run(kernel, {
          rows: 1,
          paths: points,
          params: WALK.params([walkParams(plan, 0)]),
          buffers: { plans, normals },
        });
        normals.dispose();
      }
    });
    return (blocks * points * plan.steps) / seconds;
  }

  const hullWhite = modelOf("hull-white");
  const bare = await stepsPerSecond(makePlan(monthly, hullWhite), "state");
  const deflated = await stepsPerSecond(makePlan(monthly, hullWhite), "deflator");
  const smile = await stepsPerSecond(makePlan(monthly, modelOf("cheyette")), "deflator");
  const logistic = await stepsPerSecond(
    makePlan(rightsClaim(resolveTrade(loan, data, market).option, curve, curve), hullWhite),
    "cash",
  );
  device.close();

  const peer = compiled("g++", "ou_paths.cpp", ["-lQuantLib"])?.stepsPerSecond;
  const rate = (steps) => `${figure(steps / 1e6)} M steps/s`;
  const beside = (work, steps) => ({
    work,
    ours: rate(steps),
    peer: `Hull-White with its deflator: ${rate(deflated)}`,
    ratio: `costs ${times(deflated / steps)}`,
    note: "target: at most 3×",
  });
  return [
    {
      work: "Hull-White path steps, draws included",
      ours: rate(bare),
      ...(peer
        ? { peer: `QuantLib's Ornstein-Uhlenbeck generator: ${rate(peer)}`, ratio: times(bare / peer) }
        : ABSENT),
      note: "target 5×; the state alone and pseudo-random draws, on both sides",
    },
    beside("Cheyette path steps, with the deflator", smile),
    beside("A logistic mortgage's monthly steps, with its cash", logistic),
  ];
}
