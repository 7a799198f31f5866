import Papa from "papaparse";
import { readChoice } from "../core/input/fields.js";
import { LEAST_TO_JUDGE } from "./statistics.js";
import type { BenchReport, Cell, Table, Unit } from "./types.js";

export const REPORT_FORMATS = ["markdown", "csv", "json"] as const;
export type ReportFormat = (typeof REPORT_FORMATS)[number];

export function formatReport(report: BenchReport, format: ReportFormat = "markdown"): string {
  const chosen = readChoice(format, "format", REPORT_FORMATS);
  if (chosen === "json") return `${JSON.stringify(report)}\n`;
  return chosen === "csv" ? asCsv(report) : asMarkdown(report);
}

const CSV_FIELDS = [
  ...["table", "row", "column", "unit", "status", "value", "error", "count", "planned"],
  ...["paper", "differs", "atMost", "atLeast", "met", "reason"],
];

/** A line for each cell. */
function asCsv({ tables }: BenchReport): string {
  const data = tables.flatMap(({ name, cells }) =>
    cells.map((cell) => ({ table: name, ...cell, ...cell.target })),
  );
  return `${Papa.unparse({ fields: CSV_FIELDS, data }, { newline: "\n", escapeFormulae: true })}\n`;
}

function asMarkdown({ settings, machines, tables, warnings }: BenchReport): string {
  const compared = tables.some(({ cells }) => cells.some(({ paper }) => paper !== undefined));
  const legend =
    "A cell is our mean ± its standard error, then [the number of instances], then (the paper's value). " +
    `A bold cell with ≠ differs from the paper by more than sampling noise, which is judged from ${LEAST_TO_JUDGE} instances on.`;
  const blocks = [
    `# loewner bench, ${settings.full ? "full" : "quick"}, seed ${settings.seed}`,
    ...machines.map(escape),
    ...(compared ? [legend] : []),
    ...warnings.map((warning) => `Warning: ${escape(warning)}`),
    ...tables.flatMap((table) => [
      `## ${table.title}`,
      layOut(table),
      ...table.notes,
      ...reasonsIn(table),
    ]),
  ];
  return `${blocks.join("\n\n")}\n`;
}

/** File names and other programs' messages stay text. */
function escape(text: string): string {
  return text.replace(/[\\`*_[\]<>|&]/g, "\\$&").replace(/\s+/g, " ");
}

function reasonsIn({ cells }: Table): string[] {
  const marked = cells.filter(({ reason, status }) => reason && status !== "failed");
  return [...new Set(marked.map(({ status, reason }) => `Marked "${status}": ${escape(reason!)}`))];
}

function layOut({ layout, cells }: Table): string {
  const lines = layout === "grid" ? grid(cells) : list(cells);
  const widths = lines[0].map((_, k) => Math.max(3, ...lines.map((line) => line[k].length)));
  lines.splice(
    1,
    0,
    widths.map((width) => "-".repeat(width)),
  );
  return lines
    .map((line) => `| ${line.map((text, k) => text.padEnd(widths[k])).join(" | ")} |`)
    .join("\n");
}

function grid(cells: Cell[]): string[][] {
  const [rows, columns] = (["row", "column"] as const).map((key) => [
    ...new Set(cells.map((cell) => cell[key])),
  ]);
  const at = (row: string, column: string): string => {
    const cell = cells.find((candidate) => candidate.row === row && candidate.column === column);
    return cell ? show(cell) : "";
  };
  return [
    ["", ...columns],
    ...rows.map((row) => [escape(row), ...columns.map((column) => at(row, column))]),
  ];
}

function list(cells: Cell[]): string[][] {
  const lines = cells.map((cell, k) => {
    const { row, column, unit, target, met } = cell;
    const bound =
      target &&
      ("atMost" in target
        ? `≤ ${amount(target.atMost, unit)}`
        : `≥ ${amount(target.atLeast, unit)}`);
    const verdict = met === undefined ? "" : met ? "yes" : "**no**";
    return [cells[k - 1]?.row === row ? "" : escape(row), column, show(cell), bound ?? "", verdict];
  });
  return [["Row", "Measure", "Ours", "Target", "Met"], ...lines];
}

function show({ status, value, error, count, planned, unit, paper, differs }: Cell): string {
  const theirs = paper === undefined ? "" : ` (${amount(paper, unit)})`;
  if (value === undefined) return status + theirs;
  const counted = count < planned ? ` [${count} of ${planned}]` : planned > 1 ? ` [${count}]` : "";
  const ours = amount(value, unit, error);
  return (differs ? `**${ours} ≠**` : ours) + counted + theirs;
}

function amount(value: number, unit: Unit, error?: number): string {
  if (unit === "number") return String(Number(value.toPrecision(7)));
  if (unit === "") return value.toFixed(5);
  const [factor, symbol] = unit === "s" && value < 0.1 ? [1000, "ms"] : [1, unit];
  const rounded = (x: number, digits: number): string => {
    const kept = Number((factor * x).toPrecision(digits));
    return kept !== 0 && Math.abs(kept) < 1e-3 ? kept.toExponential(1) : String(kept);
  };
  return `${rounded(value, value < 1000 ? 3 : 4)}${error === undefined ? "" : ` ± ${rounded(error, 2)}`} ${symbol}`;
}
