// The feasible set of a linear program in the LP format of CPLEX, Gurobi, GLPK and HiGHS.

import type { LoewnerError } from "../../core/errors.js";
import { type Reading, refuseOptions, type Request } from "../reading.js";
import { errorAt, quote } from "../text/lines.js";
import { parseExtended } from "../text/numbers.js";
import type { NamedRange } from "./linear-model.js";
import { LpTokens, type Section } from "./lp-tokens.js";
import { asBound, notLinear, Program, type Variable } from "./program.js";

type Relation = "≤" | "≥" | "=";

const MIRRORED = { "≤": "≥", "≥": "≤", "=": "=" } as const;

export function readLp(text: string, request: Request): Reading {
  refuseOptions(request, "a linear program", "polytope");
  return new LpReader(text, request).read();
}

class LpReader {
  private readonly tokens: LpTokens;
  private readonly program: Program;
  private readonly binaries: Variable[] = [];
  /** These may be misspelt, or a list such as "x,y". */
  private readonly firstNamedInBounds: Variable[] = [];

  constructor(
    text: string,
    private readonly request: Request,
  ) {
    this.tokens = new LpTokens(text, request.name);
    this.program = new Program(request);
  }

  read(): Reading {
    const { tokens, program } = this;
    for (let section = tokens.nextSection(); section !== "end"; section = tokens.nextSection()) {
      // A row that starts with a variable named st would otherwise lose it.
      if (section === "constraints" && program.model.rows.length > 0)
        throw this.error('"Subject To" follows a constraint. A keyword cannot name a variable.');
      if (section === "cuts") program.warnings.push("left out the optional user cuts");
      while (tokens.peek()) this.readStatement(section);
    }
    if (!tokens.isFinished()) throw this.error('the file goes on after "End".');
    for (const variable of this.binaries) {
      variable.lower = Math.max(variable.lower, 0);
      variable.upper = Math.min(variable.upper, 1);
    }
    program.warnOf(
      [...program.variables.values()].filter(({ name }) => this.looksDivided(name)),
      (some) => `the LP format has no division, so the slash is part of the name of ${some}`,
    );
    program.warnOf(
      this.firstNamedInBounds,
      (some) => `added ${some} that neither the objective nor a constraint has, from the bounds`,
    );
    return program.reading();
  }

  /** As x/2 does beside a variable x. */
  private looksDivided(name: string): boolean {
    const dividend = /^(.+)\/[\d.]+$/.exec(name)?.[1];
    return dividend !== undefined && this.program.variables.has(dividend);
  }

  private readStatement(section: Exclude<Section, "end">): void {
    if (section === "objective") return this.skipObjectiveToken();
    if (section === "constraints" || section === "lazy constraints") return this.readConstraint();
    if (section === "bounds") return this.readBound();
    if (section === "cuts") return void this.tokens.take();
    if (section === "sos") throw this.notLinear("special ordered sets (SOS)");
    if (section === "general constraints") throw this.notLinear(section);
    const variable = this.readVariable();
    variable[section === "semi-continuous" ? "isSemicontinuous" : "isInteger"] = true;
    if (section === "binaries") this.binaries.push(variable);
  }

  /** Only its variables matter: they are coordinates even if no row names them. */
  private skipObjectiveToken(): void {
    const { tokens } = this;
    const [token, next] = [tokens.peek(), tokens.peek(1)];
    // Under a misspelt heading, constraints would pass for more of the objective.
    if (token?.kind === "relation") throw tokens.unexpected('"Subject To" before a constraint');
    tokens.take();
    if (token?.kind !== "name" || next?.kind === "colon") return;
    const isSetting = next?.text === "=" && /^(?:priority|weight|abstol|reltol)$/i.test(token.text);
    if (isSetting) tokens.take();
    else this.program.variable(token.text);
  }

  /** [name:] [number relation] terms [relation number] */
  private readConstraint(): void {
    const { model } = this.program;
    const name = this.readLabel() ?? `line ${this.tokens.peek()?.line}`;
    const index = model.addRow(name, -Infinity, Infinity);
    const left = this.readLeftSide();
    const { terms, constant } = this.readTerms();
    if (hasGrouping([...terms.keys()]))
      throw this.error("parentheses cannot group terms in an LP file. Multiply them out.");
    for (const [side, relation] of this.readSides(left)) {
      restrict(model.rows[index], relation, side - constant);
    }
    for (const [variable, value] of terms) {
      if (!Number.isFinite(value)) throw this.error("a coefficient is infinite.");
      model.addEntry(index, variable.index, value);
    }
    const next = this.tokens.peek();
    if (next?.kind === "arrow") throw this.notLinear("indicator constraints");
    // Otherwise the y of "x <= 2 + y" would start the next constraint.
    if (next?.line === this.tokens.line && this.tokens.peek(1)?.kind !== "colon")
      throw this.tokens.unexpected("a new line after the right-hand side, which is one number");
  }

  /** [number relation] name [relation number], or name free */
  private readBound(): void {
    const left = this.readLeftSide();
    const known = this.program.variables.size;
    const variable = this.readVariable();
    if (variable.index === known) this.firstNamedInBounds.push(variable);
    if (!left && this.tokens.peek()?.text.toLowerCase() === "free") {
      this.tokens.take();
      Object.assign(variable, { lower: -Infinity, upper: Infinity });
      return;
    }
    for (const [side, relation] of this.readSides(left)) {
      restrict(variable, relation, asBound(side));
    }
    const next = this.tokens.peek();
    if (next?.line === this.tokens.line && next.kind !== "name")
      throw this.tokens.unexpected("a new line after the bound, which is one number");
  }

  private readLabel(): string | undefined {
    if (this.tokens.peek(1)?.kind !== "colon") return undefined;
    const label = this.tokens.take()?.text;
    this.tokens.take();
    if (this.tokens.peek()?.text.match(/^S[12]$/i) && this.tokens.peek(1)?.kind === "colon")
      throw this.notLinear("special ordered sets (SOS)");
    return label;
  }

  /** A number and a relation before the variables, turned round as if they followed. */
  private readLeftSide(): [number, Relation] | undefined {
    const start = this.tokens.peek()?.kind === "sign" ? 1 : 0;
    const [number, relation] = [this.tokens.peek(start), this.tokens.peek(start + 1)];
    if (number?.kind !== "number" || relation?.kind !== "relation") return undefined;
    return [this.readNumber(), MIRRORED[this.readRelation()]];
  }

  private readSides(left?: [number, Relation]): [number, Relation][] {
    if (left && this.tokens.peek()?.kind !== "relation") return [left];
    const relation = this.readRelation();
    const right: [number, Relation] = [this.readNumber(), relation];
    if (!left) return [right];
    if (relation !== "=" && left[1] === MIRRORED[relation]) return [left, right];
    throw this.error("the two relations must both be <=, or both be >=.");
  }

  private readTerms(): { terms: Map<Variable, number>; constant: number } {
    const { tokens } = this;
    const terms = new Map<Variable, number>();
    let constant = 0;
    // Some writers leave a row without terms.
    if (tokens.peek()?.kind === "relation") return { terms, constant };
    do {
      const sign = this.readSign();
      const number = tokens.take("number");
      const value = number ? sign * parseExtended(number.text) : sign;
      if (number && tokens.peek()?.text === "*") tokens.take();
      if (tokens.peek()?.text === "[") throw this.notLinear("quadratic constraints");
      if (number && tokens.peek()?.kind !== "name") constant += value;
      else {
        const variable = this.readVariable();
        terms.set(variable, (terms.get(variable) ?? 0) + value);
      }
      if (tokens.peek()?.kind === "quadratic") throw this.notLinear("quadratic constraints");
    } while (tokens.peek()?.kind === "sign");
    if (!Number.isFinite(constant)) throw this.error("a constant is infinite.");
    return { terms, constant };
  }

  private readSign(): number {
    let sign = 1;
    while (this.tokens.peek()?.kind === "sign") if (this.tokens.take()?.text === "-") sign = -sign;
    return sign;
  }

  private readNumber(): number {
    const sign = this.readSign();
    const number = this.tokens.take("number");
    if (!number) throw this.tokens.unexpected("a number");
    return sign * parseExtended(number.text) + 0;
  }

  /** The format has no strict inequalities: < means ≤. */
  private readRelation(): Relation {
    const text = this.tokens.take("relation")?.text;
    if (!text) throw this.tokens.unexpected("+, -, <=, >= or =");
    return /[<≤]/.test(text) ? "≤" : /[>≥]/.test(text) ? "≥" : "=";
  }

  private readVariable(): Variable {
    const name = this.tokens.take("name")?.text;
    if (!name) throw this.tokens.unexpected("a variable");
    if (this.tokens.peek()?.kind === "colon")
      throw this.error(`the label ${quote(name)} stands where a variable should.`);
    return this.program.variable(name);
  }

  private error(message: string): LoewnerError {
    return errorAt(this.request.name, this.tokens.line, message);
  }

  private notLinear(what: string): LoewnerError {
    const line = this.tokens.peek()?.line ?? this.tokens.line;
    return notLinear(`${this.request.name}, line ${line}`, what);
  }
}

/** Names may hold parentheses, so "2 (x + y)" would pass for the variables "(x" and "y)". */
function hasGrouping(variables: Variable[]): boolean {
  const surplus = variables.map(({ name }) => name.split("(").length - name.split(")").length);
  return surplus.some((opened) => opened > 0) && surplus.some((opened) => opened < 0);
}

function restrict(range: NamedRange, relation: Relation, side: number): void {
  if (relation !== "≤") range.lower = side;
  if (relation !== "≥") range.upper = side;
}
