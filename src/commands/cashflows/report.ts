import { fixed } from "../../math/figure-text.js";
import { lineChart, stacked, type ChartSeries } from "../../present/charts/line-chart.js";
import type { Axis } from "../../present/charts/figure.js";
import {
  grid,
  headlines,
  htmlTable,
  largestOf,
  note,
  section,
  withError,
  type Body,
} from "../../present/page/blocks.js";
import type { Content } from "../../present/page/markup.js";
import { evenSample } from "../../present/table.js";
import type { CashflowsResult, FlowBucket } from "./cashflows.js";
import { bucketTable, summaryTable, totalOver } from "./tables.js";

/** The groups or scenarios that get a line. */
const MOST_LINES = 6;
const FLOWS = {
  principal: "Principal, as scheduled",
  prepaid: "Prepaid or called",
  interest: "Interest",
  penalty: "Penalties",
  recovered: "Recovered",
} as const;

export function body(result: CashflowsResult): Body {
  const { buckets, by, groups = [], scenarios = [], currency = "currency" } = result;
  // The supervisor's buckets are uneven, so they stand side by side under their names.
  const even = by !== "basel";
  const places = buckets.map(({ name }, k) => [k + 1, name] as const);
  const x: Axis = even ? { label: "Time (years)" } : { label: "Bucket", ticks: evenSample(places, 10) };
  const endOf = ({ end }: FlowBucket, k: number): number => (even ? end : k + 1);
  const runOff = (own: readonly FlowBucket[]): ChartSeries["points"] => [
    { x: 0, y: totalOver(own, "principal") + totalOver(own, "prepaid") + totalOver(own, "defaulted") },
    ...own.map((bucket, k) => ({ x: endOf(bucket, k), y: bucket.balance })),
  ];
  const [{ y: opening }] = runOff(buckets);
  const y = { label: `Balance (${currency})`, zero: true };
  const lines = (
    title: string,
    named: readonly { name: string; value: number; buckets: readonly FlowBucket[] }[],
  ): Content =>
    lineChart({
      title,
      x,
      y,
      size: "wide",
      series: largestOf(named, MOST_LINES, ({ value }) => value).map((one) => ({
        name: one.name,
        points: runOff(one.buckets),
      })),
    });
  const width = even ? (buckets[0]?.end ?? 1) : 1;
  const flows = Object.entries(FLOWS).flatMap(([column, name], look) => {
    const points = buckets.map((bucket, k) => ({
      x: endOf(bucket, k) - (even ? width / 2 : 0),
      y: bucket[column as keyof typeof FLOWS],
    }));
    return points.some((point) => Math.abs(point.y) >= 0.005)
      ? { name, look, points, width: (buckets.length > 100 ? 1 : 0.85) * width }
      : [];
  });
  return {
    title: "Expected cash flows",
    content: [
      headlines(
        ["Value", fixed(result.value, 0), withError(result.standardError, 0)],
        ["Balance today", fixed(opening, 0), "assets less liabilities"],
        ["Prepaid or called", fixed(totalOver(buckets, "prepaid"), 0), "over the book's life"],
        ["Net interest", fixed(totalOver(buckets, "interest"), 0), "over the book's life"],
      ),
      note(result.measure),
      section(
        "Run-off and flows",
        grid(
          lineChart({
            title: "Run-off of the balance",
            x,
            y,
            series: [
              {
                name: "5th to 95th percentile",
                style: "band",
                look: 0,
                points: [
                  { x: 0, low: opening, high: opening },
                  ...buckets.map((bucket, k) => ({
                    x: endOf(bucket, k),
                    low: bucket.balanceLow,
                    high: bucket.balanceHigh,
                  })),
                ],
              },
              { name: "Mean", look: 0, points: runOff(buckets) },
            ],
          }),
          lineChart({
            title: "Yearly rate of prepayment",
            x,
            y: { label: "Of what can be prepaid (%)", zero: true },
            series: [
              {
                points: buckets.map((bucket, k) => ({
                  x: endOf(bucket, k),
                  y: bucket.prepaymentRate > 0 ? 100 * bucket.prepaymentRate : undefined,
                })),
              },
            ],
          }),
          lineChart({
            title: "Flows in each bucket",
            size: "wide",
            x,
            y: { label: `Received, less paid (${currency})`, zero: true },
            series: stacked(flows),
          }),
          lines("Run-off by group", groups),
          lines("Run-off by scenario", scenarios),
        ),
        htmlTable(summaryTable(result)),
      ),
      section("By bucket", htmlTable(bucketTable(buckets))),
    ],
  };
}
