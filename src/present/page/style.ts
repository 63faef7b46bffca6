/** The one style sheet, for screen and paper. */
export const STYLE = `
body { font: 14px/1.45 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; color: #1c2430; background: #fff;
  max-width: 1080px; margin: 0 auto; padding: 28px 24px 48px; }
header p { margin: 0; color: #566070; }
header h1 + p { margin: -0.8rem 0 1rem; }
h1 { font-size: 26px; margin: 0 0 14px; }
h2 { font-size: 17px; margin: 28px 0 10px; padding-bottom: 4px; border-bottom: 1px solid #c9cfd8; break-after: avoid; }
.note { color: #566070; font-size: 12.5px; margin: 4px 0 10px; overflow-wrap: anywhere; }
.headlines { display: grid; grid-template-columns: repeat(4, 1fr); gap: 10px; margin: 0; }
.headlines div {  padding: 9px 14px; border: 1px solid #c9cfd8; border-radius: 6px; }
.headlines dt { color: #566070; font-size: 12.5px; }
.headlines dd { margin: 0; }
.headlines dt + dd { font-size: 21px; font-weight: 600; }
.warnings { margin: 14px 0 0; padding: 6px 12px 6px 28px; border-left: 4px solid #e69f00; background: #fdf6e7;
  overflow-wrap: anywhere; }
.grid { display: grid; grid-template-columns: repeat(6, minmax(0, 1fr)); gap: 14px 24px; margin: 10px 0; }
figure { grid-column: span 3; margin: 0; break-inside: avoid; }
.grid .table { grid-column: span 3; }
.grid table, table.full { width: 100%; }
.grid th, .grid td { padding-inline: 6px; }
.grid td, pre span { white-space: pre; }
figure .note { margin-top: 8px; }
figure.small { grid-column: span 2; }
figure.wide { grid-column: span 6; }
figcaption { font-weight: 600; overflow-wrap: anywhere; }
figure > svg { display: block; width: 100%; height: auto; overflow: visible; font-family: inherit; }
.legend { display: flex; flex-wrap: wrap; gap: 0 14px; min-height: 18px; margin: 2px 0; font-size: 12px; }
.legend svg { margin-right: 5px; vertical-align: -1px; }
.table { margin: 14px 0; overflow-x: auto; }
table { border-collapse: collapse; min-width: 49%; font-size: 12.5px; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 9px; border-bottom: 1px solid #e4e8ee; }
th { color: #566070; vertical-align: bottom; border-bottom-color: #8a93a1; }
tr { break-inside: avoid; }
tfoot { display: table-row-group; font-weight: 600; }
tfoot td { border-top: 1px solid #8a93a1; }
.label { text-align: left; overflow-wrap: break-word; max-width: 46em; }
.figure { text-align: right; }
td.figure { white-space: nowrap; }
pre { padding: 8px 12px; background: #f3f5f8; font-size: 12.5px; white-space: pre-wrap; overflow-wrap: anywhere; }
@media screen and (max-width: 700px) { figure, figure.small, .grid .table { grid-column: span 6; }
  .headlines { grid-template-columns: 1fr 1fr; } }
@page { margin: 14mm; }
@media print {
  body { padding: 0; font-size: 11px; print-color-adjust: exact; }
  table, pre, .note, .legend, .headlines dt { font-size: 9px; }
  .grid td { white-space: normal; }
  .headlines dt + dd { font-size: 14px; }
  th, td { padding: 2px 4px; }
  .label { overflow-wrap: anywhere; min-width: 7em; }
  .table { overflow: visible; }
}
`;
