import { fixed } from "../../math/figure-text.js";
import type { Body } from "../../present/page/blocks.js";
import { headlines, note } from "../../present/page/blocks.js";

export const body = ({
  prepayment,
  count,
  months,
}: {
  readonly prepayment: string;
  readonly count: number;
  readonly months: number;
}): Body => ({
  title: "Synthetic loan records",
  content: [
    headlines(
      ["Records", fixed(count * months, 0)],
      ["Loans in each month", fixed(count, 0)],
      ["Months", fixed(months, 0)],
    ),
    note(`The borrowers are made up, and follow ${prepayment}.`),
  ],
});
