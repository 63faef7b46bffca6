import { execFileSync } from "node:child_process";
import { Queue } from "bullmq";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { exposure, revalue, worker } from "../../src/index.js";
import { parseAddress } from "../../src/node/cluster/connection.js";
import { announce, commonBackend, KEYS, PREFIX, queueName, liveWorkers } from "../../src/node/cluster/protocol.js";
import { digest } from "../../src/node/digest.js";
import { VERSION } from "../../src/version.js";
import { bermudans, bermudansCsv, FLAT_CURVE_CSV, FLAT_MARKET } from "../support/books.js";
import { MAIN, node, ratepath, scratch } from "../support/cli.js";
import { client, expected, halfWay, long, small, workerHere, workerProcess } from "../support/cluster.js";
import { freePort, noRedis, startRedis } from "../support/redis.js";
import { worker as workerOn } from "../../src/commands/worker/worker.js";
import { LocalRunner } from "../../src/engine/local-runner.js";
import { NODE } from "../../src/node/platform.js";
import { noBackend } from "../support/devices.js";
import { rewritingShaders } from "../support/gpu-faults.js";
import { withGpu } from "../support/gpu.js";
import { agencyTape, ON_TAPE } from "../support/tape.js";

const file = scratch();
const noGpu = await noBackend("webgpu");

test("a URL gives the host, port, database, user and decoded password", () => {
  expect(parseAddress("rediss://ann:p%40ss@[::1]:7000/3")).toMatchObject({
    host: "::1",
    port: 7000,
    db: 3,
    username: "ann",
    password: "p@ss",
    tls: {},
  });
});

test("auto takes real GPUs unless more workers run wasm, and never prefers a software adapter", () => {
  const runs = (...names) => ({
    version: VERSION,
    offers: names.map((backend) => ({ backend, lanes: 1, detail: "", hardware: backend === "webgpu" })),
  });
  const [gpu, cpu] = [runs("webgpu", "wasm", "reference"), runs("wasm", "reference")];
  const software = { version: VERSION, offers: [{ ...gpu.offers[0], hardware: false }] };
  expect(commonBackend([software, cpu])).toBe("wasm");
  expect(commonBackend([software])).toBe("webgpu");
  expect(commonBackend([gpu, gpu])).toBe("webgpu");
  expect(commonBackend([gpu, gpu, cpu])).toBe("wasm");
  expect(commonBackend([gpu, { ...cpu, version: "0.0.1" }])).toBe("webgpu");
});

test("a mistyped command line does not show the password", async () => {
  for (const args of [["--cluster", "redis://:hunter#2@127.0.0.1:1"], ["redis://:hunter2@127.0.0.1:1"]]) {
    const { status, stderr } = await ratepath("worker", ...args);
    expect(status).toBe(2);
    expect(stderr).not.toContain("hunter");
  }
});

test("with no Redis, a run and a worker say so", async () => {
  const cluster = `redis://127.0.0.1:${await freePort()}`;
  await expect(revalue({ ...small, cluster })).rejects.toThrow(/cannot use Redis at 127.0.0.1:\d+: nothing listens/);
  await expect(worker({ cluster, threads: 1 })).rejects.toThrow("nothing listens");
});

describe.skipIf(noRedis())("on Redis", () => {
  test("Greeks, scenarios, bounds, a pool and a bad trade come out as on one machine, and leave no data behind", async () => {
    const { url: cluster, port } = await startRedis();
    await workerHere(cluster);
    const loans = Array.from({ length: 200 }, (_, i) => ({
      id: `m${i}`,
      type: "mortgage",
      notional: 1,
      rate: 0.03 + i / 1e4,
    }));
    for (const options of [
      { ...small, greeks: ["delta", "gamma", "vega"], scenarios: "irrbb", upperBound: true },
      {
        ...small,
        pool: "on",
        method: "pde",
        greeks: ["delta"],
        buckets: false,
        portfolio: loans.map((loan) => ({ ...loan, maturity: "2Y", prepayment: "optimal" })),
      },
      { ...small, model: "ho-lee", greeks: ["vega"] },
      {
        ...ON_TAPE,
        backend: "wasm",
        calibration: "market",
        paths: 256,
        scenarios: "irrbb",
        portfolio: agencyTape(300),
      },
    ] as any[]) {
      expect(await revalue({ ...options, cluster })).toEqual(await revalue(options));
    }
    await expect(revalue({ ...small, method: "analytic", cluster })).rejects.toMatchObject({ name: "InputError" });
    const redis = client(port);
    await vi.waitFor(async () => expect((await redis.keys("*")).filter((key) => /[\da-f-]{36}/.test(key))).toEqual([]));
  });

  test("a CVA and its Greeks come out as on one machine", async () => {
    const { url: cluster } = await startRedis();
    await workerHere(cluster);
    const { market, sigma, backend } = small as any;
    const portfolio: any = [{ id: "s", type: "swap", side: "payer", notional: 1e6, rate: 0.04, maturity: "5Y" }];
    const options: any = { market, sigma, backend, portfolio, hazard: 0.02, paths: 1024, greeks: ["delta", "vega"] };
    const { nettingSets } = await exposure({ ...options, cluster });
    expect(nettingSets[0].delta!.parallel).toBeGreaterThan(0);
    expect(nettingSets).toEqual((await exposure(options)).nettingSets);
  });

  test("auto takes the workers' back end, and the result names it", async () => {
    const { url: cluster } = await startRedis();
    await workerHere(cluster, { backend: "reference" });
    expect(await revalue({ ...small, backend: "auto", cluster })).toEqual(
      await revalue({ ...small, backend: "reference" }),
    );
    await expect(revalue({ ...small, cluster, clusterWait: 0 })).rejects.toThrow("no worker runs the wasm back end");
  });

  test.skipIf(noGpu)("a worker whose GPU fails stops offering it, and auto goes on on its CPU", async () => {
    const { url: cluster, port } = await startRedis();
    let sound = true;
    const { platform } = withGpu(rewritingShaders((code) => (sound ? code : `${code} broken`)));
    const running = await workerOn({ cluster, threads: 1 }, platform);
    onTestFinished(async () => void (await running.close()));
    sound = false;
    expect(await revalue({ ...small, backend: "auto", cluster })).toEqual({
      ...(await revalue(small)),
      warnings: [expect.stringContaining("the GPU failed")],
    });
    const [{ offers }] = await liveWorkers(client(port));
    expect(running.backends).toContain("webgpu");
    expect(offers.map(({ backend }) => backend)).toEqual(running.backends.filter((name) => name !== "webgpu"));
  });

  test("a task that one worker fails is tried on another, and one that both fail ends the run", async () => {
    const { url: cluster } = await startRedis();
    const failures: number[] = [];
    let left = 1;
    for (const number of [0, 1]) {
      const local = new LocalRunner(NODE.drivers);
      const run = (job, task) =>
        left-- > 0 ? (failures.push(number), Promise.reject(new Error("no memory"))) : local.run(job, task);
      const threads = async () => ({ lanes: 1, run, close: () => local.close() });
      const running = await workerOn({ cluster, threads: 1, backend: "wasm" }, { ...NODE, threads });
      onTestFinished(async () => void (await running.close()));
    }
    expect(await revalue({ ...small, cluster })).toEqual(await revalue(small));
    left = Infinity;
    await expect(revalue({ ...small, cluster })).rejects.toThrow(/the worker .* failed: no memory/);
    expect(failures.slice(1).sort()).toEqual([0, 1]);
  });

  test("when a worker is killed half-way, another takes its tasks and no digit changes", async () => {
    const { url: cluster } = await startRedis();
    const doomed = await workerProcess(cluster);
    const { acted, onProgress } = halfWay(() => (doomed.child.kill("SIGKILL"), workerHere(cluster)));
    expect(await revalue({ ...long, cluster, onProgress })).toEqual(await expected());
    expect(acted).toHaveBeenCalledOnce();
  });

  test("when Redis restarts empty half-way, no digit changes", async () => {
    const redis = await startRedis();
    const { child, done } = await workerProcess(redis.url);
    const { acted, onProgress } = halfWay(() => redis.kill().then(redis.start));
    expect(await revalue({ ...long, cluster: redis.url, onProgress })).toEqual(await expected());
    expect(acted).toHaveBeenCalledOnce();
    child.kill("SIGTERM");
    const { status, stderr } = await done;
    expect(status).toBe(0);
    expect(stderr).toMatch(/has gone[^]*is back/);
  });

  test("when Redis goes for good, the run gives up with a message, and its worker can still be stopped", async () => {
    const redis = await startRedis();
    const { child, done } = await workerProcess(redis.url);
    const { onProgress } = halfWay(redis.kill);
    await expect(revalue({ ...long, cluster: redis.url, clusterWait: 1, onProgress })).rejects.toThrow(
      /does not answer. Gave up after 1 s/,
    );
    child.kill("SIGINT");
    expect((await done).status).toBe(0);
  });

  test("with no worker, or only those of another version, the run says so at once and then gives up", async () => {
    const { url: cluster, port } = await startRedis();
    const onNotice = vi.fn();
    await expect(revalue({ ...small, cluster, clusterWait: 0.2, onNotice })).rejects.toThrow("no worker is listening");
    expect(onNotice).toHaveBeenCalledExactlyOnceWith(expect.stringContaining("Waiting up to 0.2 s"));
    await announce(client(port), "old", { version: "0.0.1", offers: [{ backend: "wasm", detail: "", lanes: 1 }] });
    await expect(revalue({ ...small, cluster, clusterWait: 0 })).rejects.toThrow("the workers run ratepath 0.0.1");
  });

  test("when the last worker leaves half-way, the run gives up with a message", async () => {
    const { url: cluster } = await startRedis();
    const running = await worker({ cluster, threads: 1 });
    const { onProgress } = halfWay(() => running.close());
    const portfolio = bermudans(400);
    await expect(revalue({ ...long, portfolio, cluster, clusterWait: 1, onProgress })).rejects.toThrow(
      /no worker is listening.*Gave up/,
    );
  });

  test("a worker refuses another version's task and a malformed one, and goes on working", async () => {
    const { url: cluster, port } = await startRedis();
    await workerHere(cluster);
    const redis = client(port);
    const queue = new Queue(queueName("wasm"), { connection: redis, prefix: PREFIX });
    const text = JSON.stringify({ market: FLAT_MARKET, model: "process.exit()" });
    await redis.set(KEYS.job("r", digest(text)), text);
    const order = { version: VERSION, run: "r", job: digest(text), task: { trades: [] } };
    await queue.add("task", null);
    for (const [data, error] of [
      [{ ...order, version: "0.0.1" }, "from ratepath 0.0.1"],
      [order, "expected a market, a model and settings"],
    ] as const) {
      await queue.add("task", data);
      expect(JSON.parse((await redis.blpop(KEYS.replies("r"), 30))![1]).error).toContain(error);
    }
    await queue.close();
    expect(await revalue({ ...small, cluster })).toEqual(await revalue(small));
  });

  test("TLS and a password work, each mistake in them is named, and no output holds the password", async () => {
    const [key, cert, password] = [file("key.pem"), file("cert.pem"), "s3cret/p@ss"];
    const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=test";
    const names = ["-addext", "subjectAltName=IP:127.0.0.1"];
    execFileSync("openssl", [...request.split(" "), ...names, "-keyout", key, "-out", cert], { stdio: "ignore" });
    const { port } = await startRedis((port) => [
      ...`--port 0 --tls-port ${port} --tls-auth-clients no`.split(" "),
      ...["--tls-cert-file", cert, "--tls-key-file", key, "--requirepass", password],
    ]);
    const [place, trust] = [`127.0.0.1:${port}`, { NODE_EXTRA_CA_CERTS: cert }];
    const secret = `:${encodeURIComponent(password)}@${place}`;
    const { child, done } = await workerProcess(`rediss://${place}`, { ...trust, RATEPATH_REDIS_PASSWORD: password });
    const job = [MAIN, "revalue", "--sigma", "0.01", "--paths", "256", "--json"];
    job.push("--portfolio", file("book.csv", bermudansCsv(2)), "--curve", file("curve.csv", FLAT_CURVE_CSV));
    const run = (url, env: object = trust) => node([...job, "--cluster", url], { env: { ...process.env, ...env } });

    const good = await run(`rediss://${secret}`);
    expect(good).toEqual(await node([...job, "--backend", "wasm"]));
    const outputs = [good];
    for (const [url, env, message] of [
      [`rediss://:s3cret-wrong@${place}`, trust, "refused the user name or the password"],
      [`rediss://${place}`, trust, "needs a password"],
      [`rediss://${secret}`, {}, "certificate is not trusted"],
      [`redis://${secret}`, trust, "needs rediss://"],
    ] as const) {
      outputs.push(await run(url, env));
      expect(outputs.at(-1)).toEqual({ status: 1, stdout: "", stderr: expect.stringContaining(message) });
    }
    child.kill("SIGTERM");
    expect(JSON.stringify([...outputs, await done])).not.toContain("s3cret");
  });
});
