// The feasible set of a linear program in MPS format, fixed or free.

import { invalidInput, LoewnerError } from "../../core/errors.js";
import { type Reading, refuseOptions, type Request } from "../reading.js";
import { errorAt, quote } from "../text/lines.js";
import { parseExtended } from "../text/numbers.js";
import { type MpsLayout, type MpsRecord, mpsRecords } from "./mps-records.js";
import { asBound, notLinear, Program, type Variable } from "./program.js";

interface Row {
  name: string;
  /** N is free, as the objective is. L is ≤, G is ≥ and E is =. */
  sense: string;
  index: number;
  RHS?: number;
  RANGES?: number;
  /** The variables that have a coefficient in it. */
  variables: Set<number>;
}

const NOT_LINEAR: Partial<Record<string, string>> = {
  QCMATRIX: "quadratic constraints",
  QSECTION: "quadratic constraints",
  CSECTION: "conic constraints",
  SOS: "special ordered sets (SOS)",
  SETS: "special ordered sets (SOS)",
  INDICATORS: "indicator constraints",
  GENCONS: "general constraints",
};
const BOUNDS_WITH_VALUE = ["LO", "UP", "FX", "LI", "UI", "SC", "SI"];
const BOUNDS_WITHOUT_VALUE = ["FR", "MI", "PL", "BV"];

/** A fixed file reads as a free one unless its names hold spaces, and then that reading fails. */
export function readMps(text: string, request: Request): Reading {
  refuseOptions(request, "a linear program", "polytope");
  const failures: { line: number; error: LoewnerError }[] = [];
  for (const layout of ["free", "fixed"] as const) {
    const reader = new MpsReader(request);
    try {
      reader.read(text, layout);
    } catch (error) {
      if (!(error instanceof LoewnerError)) throw error;
      failures.push({ line: reader.line, error });
      continue;
    }
    return reader.reading();
  }
  // The layout that got further is the file's.
  throw failures[failures[1].line > failures[0].line ? 1 : 0].error;
}

class MpsReader {
  line = 0;
  private readonly program: Program;
  private readonly rows = new Map<string, Row>();
  /** The name of the vector in use, in each of RHS, RANGES and BOUNDS. */
  private readonly vectors = new Map<string, string>();
  private readonly otherVectors = new Set<string>();
  private readonly bounded = new Set<Variable>();
  private isAmongIntegers = false;
  private isInObjective = false;

  constructor(private readonly request: Request) {
    this.program = new Program(request);
  }

  read(text: string, layout: MpsLayout): void {
    let hasEnded = false;
    for (const record of mpsRecords(text, layout, this.request.name)) {
      this.line = record.line;
      if (hasEnded) throw this.error("the file goes on after ENDATA.");
      hasEnded = record.section === "ENDATA";
      if (record.isHeading) this.readHeading(record);
      else this.readRecord(record);
    }
    if (!hasEnded)
      throw invalidInput(`${this.request.name} has no ENDATA, so it may be cut short.`);
  }

  reading(): Reading {
    const { program } = this;
    for (const row of this.rows.values()) Object.assign(program.model.rows[row.index], sides(row));
    const variables = [...program.variables.values()];
    const binary = variables.filter((x) => x.isInteger && !this.bounded.has(x));
    for (const variable of binary) variable.upper = 1;
    program.warnOf(binary, (some) => `gave ${some}, integer and without bounds, the range 0 to 1`);
    const negative = variables.filter((x) => x.upper < 0 && !x.hasLower);
    for (const variable of negative) variable.lower = -Infinity;
    program.warnOf(
      negative,
      (some) => `took the lower bound as −∞, not 0, for ${some} with a negative upper bound`,
    );
    for (const other of this.otherVectors) program.warnings.push(other);
    return program.reading();
  }

  private error(message: string): LoewnerError {
    return errorAt(this.request.name, this.line, message);
  }

  private readHeading({ section, fields }: MpsRecord): void {
    this.isInObjective = section === "QSECTION" && this.row(fields.join(" ")).sense === "N";
    if (section === "USERCUTS") this.program.warnings.push("left out the optional USERCUTS rows");
  }

  private readRecord({ section, fields }: MpsRecord): void {
    const what = NOT_LINEAR[section];
    if (what && !this.isInObjective) throw this.notLinear(what);
    if (["ROWS", "LAZYCONS", "USERCUTS"].includes(section)) this.readRow(fields, section);
    else if (section === "COLUMNS") this.readColumn(fields);
    else if (section === "RHS" || section === "RANGES") this.readSides(fields, section);
    else if (section === "BOUNDS") this.readBound(fields);
    else if (section === "NAME") throw this.error("ROWS must come before the first row.");
    // An unknown section would otherwise pass for more of this one, and be lost.
    else if (section.startsWith("OBJSENS") && !/^(?:MAX|MIN)/i.test(fields[0]))
      throw this.error(`${quote(fields[0])} is neither MAX, MIN nor a section of an MPS file.`);
  }

  private notLinear(what: string): LoewnerError {
    return notLinear(`${this.request.name}, line ${this.line}`, what);
  }

  private readRow(fields: string[], section: string): void {
    const [stated, name] = [fields[0].toUpperCase(), fields[1]];
    // Gurobi gives each of several objectives four numbers, and a lazy row one.
    const extra = stated === "N" ? 4 : section === "LAZYCONS" ? 1 : 0;
    if (!/^[NLGE]$/.test(stated) || ![2, 2 + extra].includes(fields.length))
      throw this.error("a row needs one of N, L, G and E, and then a name.");
    if (this.rows.has(name)) throw this.error(`the row ${quote(name)} is declared twice.`);
    const index = this.program.model.addRow(name, -Infinity, Infinity);
    const sense = section === "USERCUTS" ? "N" : stated;
    this.rows.set(name, { name, sense, index, variables: new Set() });
  }

  private readColumn(fields: string[]): void {
    if (fields.includes("'MARKER'")) return this.readMarker(fields[fields.length - 1]);
    const variable = this.program.variable(fields[0]);
    variable.isInteger ||= this.isAmongIntegers;
    for (const [row, value] of this.pairs(fields.slice(1))) {
      if (row.sense === "N") continue;
      if (!Number.isFinite(value)) throw this.error("a coefficient is infinite.");
      if (row.variables.has(variable.index))
        throw this.error(`${quote(variable.name)} has two coefficients in ${quote(row.name)}.`);
      row.variables.add(variable.index);
      this.program.model.addEntry(row.index, variable.index, value);
    }
  }

  private readMarker(marker: string): void {
    if (marker === "'SOSORG'") throw this.notLinear("special ordered sets (SOS)");
    if (marker !== "'INTORG'" && marker !== "'INTEND'")
      throw this.error(`the marker ${quote(marker)} is neither 'INTORG' nor 'INTEND'.`);
    this.isAmongIntegers = marker === "'INTORG'";
  }

  private readSides(fields: string[], section: "RHS" | "RANGES"): void {
    const isNamed = fields.length % 2 === 1;
    const pairs = this.pairs(fields.slice(isNamed ? 1 : 0));
    if (isNamed && !this.isFirstVector(section, fields[0])) return;
    for (const [row, value] of pairs) {
      if (row[section] !== undefined && row[section] !== value)
        throw this.error(`${section} gives the row ${quote(row.name)} two values.`);
      row[section] = value;
    }
  }

  /** A file may hold several vectors in a section, of which solvers take the first. */
  private isFirstVector(section: string, name: string): boolean {
    const first = this.vectors.get(section) ?? name;
    this.vectors.set(section, first);
    if (name === first) return true;
    this.otherVectors.add(`used the ${section} vector ${quote(first)}, and not ${quote(name)}`);
    return false;
  }

  private pairs(fields: string[]): [Row, number][] {
    if (fields.length !== 2 && fields.length !== 4)
      throw this.error("one or two rows, each with a number, must follow the name.");
    const starts = fields.length === 2 ? [0] : [0, 2];
    return starts.map((at) => [this.row(fields[at]), this.number(fields[at + 1])]);
  }

  private row(name: string): Row {
    const row = this.rows.get(name);
    if (!row) throw this.error(`the row ${quote(name)} is not declared under ROWS.`);
    return row;
  }

  private number(text: string): number {
    const value = parseExtended(text);
    if (Number.isNaN(value)) throw this.error(`${quote(text)} is not a number.`);
    return value;
  }

  /** The fields are a type, perhaps the vector's name, a variable and perhaps a value. */
  private readBound([stated, ...rest]: string[]): void {
    const type = stated.toUpperCase();
    const needsValue = BOUNDS_WITH_VALUE.includes(type);
    if (!needsValue && !BOUNDS_WITHOUT_VALUE.includes(type))
      throw this.error(`${quote(stated)} is not a type of bound.`);
    if (rest.length > 3 || rest.length < (needsValue ? 2 : 1))
      throw this.error(`${type} needs a variable${needsValue ? " and a number" : ""}.`);
    const { variables } = this.program;
    const isNamed = rest.length === 3 || (!needsValue && variables.has(rest[1]));
    const [name, text] = rest.slice(isNamed ? 1 : 0);
    const variable = variables.get(name);
    if (!variable) throw this.error(`${quote(rest.join(" "))} names no variable under COLUMNS.`);
    const value = text === undefined ? NaN : asBound(this.number(text));
    if (isNamed && !this.isFirstVector("BOUNDS", rest[0])) return;
    this.bounded.add(variable);
    applyBound(variable, type, value);
  }
}

function applyBound(variable: Variable, type: string, value: number): void {
  const lower = { LO: value, LI: value, FX: value, FR: -Infinity, MI: -Infinity, BV: 0 }[type];
  const upper = { UP: value, UI: value, FX: value, FR: Infinity, PL: Infinity, BV: 1 }[type];
  if (lower !== undefined) Object.assign(variable, { lower, hasLower: true });
  if (upper !== undefined) variable.upper = upper;
  if (["LI", "UI", "BV", "SI"].includes(type)) variable.isInteger = true;
  // A semi-continuous bound of 0 stands for none.
  if (type === "SC" || type === "SI")
    Object.assign(variable, { upper: value || Infinity, isSemicontinuous: true });
}

/** A range R stretches a row by |R| from its right-hand side, and an equality toward R's sign. */
function sides({ sense, RHS: side = 0, RANGES: range }: Row): { lower: number; upper: number } {
  if (sense === "N") return { lower: -Infinity, upper: Infinity };
  const width = range === undefined ? (sense === "E" ? 0 : Infinity) : Math.abs(asBound(range));
  const isUpper = sense === "L" || (sense === "E" && (range ?? 0) < 0);
  if (isUpper) return { lower: width === Infinity ? -Infinity : side - width, upper: side };
  return { lower: side, upper: width === Infinity ? Infinity : side + width };
}
