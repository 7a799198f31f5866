// The steady-state fluxes of an SBML model. Their bounds come from version 1, 2 or 3 of the fbc
// package, or from kinetic laws' parameters, where the COBRA tools kept them before that.

import { invalidInput, type LoewnerError } from "../../core/errors.js";
import { type Reading, refuseOptions, type Request } from "../reading.js";
import { errorAt, quote } from "../text/lines.js";
import { parseExtended } from "../text/numbers.js";
import { LinearModel } from "./linear-model.js";
import { members, parseSbml, type SbmlElement, unsupported } from "./sbml-document.js";

export function readSbml(text: string, request: Request): Reading {
  const { name } = request;
  refuseOptions(request, "a metabolic model", "polytope");
  const root = parseSbml(text, name);
  const model = root.children.find(({ tag }) => tag === "model");
  if (!model) throw invalidInput(`${name} has no model.`);
  if (root.attributes.level === "1")
    throw invalidInput(`${name} is SBML Level 1. Convert it to Level 3 with libSBML.`);
  return new SbmlReader(model, root.attributes.level === "2", name).read();
}

class SbmlReader {
  private readonly model: LinearModel;
  private readonly parameters: Map<string, SbmlElement>;
  /** What computes a value that would otherwise be the stated one, by that value's id. */
  private readonly formulas = new Map<string | undefined, SbmlElement>();
  /** A boundary species has no row, since nothing balances it. */
  private readonly rowOf = new Map<string, number | undefined>();
  private readonly variableOf = new Map<string, number>();
  private hasBounds = false;

  constructor(
    private readonly source: SbmlElement,
    private readonly isLevel2: boolean,
    private readonly name: string,
  ) {
    this.model = new LinearModel(name);
    this.parameters = this.byId("listOfParameters");
  }

  read(): Reading {
    const { source, model } = this;
    this.noteFormulas();
    for (const [id, { attributes }] of this.byId("listOfSpecies")) {
      const isBoundary = isTrue(attributes.boundaryCondition);
      this.rowOf.set(id, isBoundary ? undefined : model.addRow(id, 0, 0));
    }
    const reactions = this.byId("listOfReactions");
    for (const [id, reaction] of reactions) this.addReaction(id, reaction);
    this.applyFluxBounds();
    for (const row of members(source, "listOfUserDefinedConstraints")) this.addConstraint(row);
    if (reactions.size > 0 && !this.hasBounds) {
      throw invalidInput(`${this.name} has no flux bounds: it is not a model of the fbc package.`);
    }
    const reading = model.reading(
      model.variables.length > reactions.size ? "variable" : "reaction",
    );
    return { ...reading, labels: plainNames(reading.labels ?? []) };
  }

  private noteFormulas(): void {
    const { source, name } = this;
    const [submodel] = members(source, "listOfSubmodels");
    if (submodel) throw unsupported(name, submodel, "a submodel");
    const [constraint] = members(source, "listOfConstraints");
    if (constraint) throw unsupported(name, constraint, "a constraint in MathML");
    const changes = members(source, "listOfEvents").flatMap((event) =>
      members(event, "listOfEventAssignments"),
    );
    for (const formula of members(source, "listOfInitialAssignments", "listOfRules").concat(
      changes,
    )) {
      if (formula.tag === "algebraicRule") throw unsupported(name, formula, "an algebraic rule");
      this.formulas.set(formula.attributes.symbol ?? formula.attributes.variable ?? "", formula);
    }
  }

  private addReaction(id: string, reaction: SbmlElement): void {
    const lower = this.bound(reaction, "lowerFluxBound", "LOWER_BOUND");
    const upper = this.bound(reaction, "upperFluxBound", "UPPER_BOUND");
    const least = isTrue(reaction.attributes.reversible ?? "true") ? -Infinity : 0;
    const variable = this.model.addVariable(id, lower ?? least, upper ?? Infinity);
    this.variableOf.set(id, variable);
    const amounts = new Map<number, number>();
    for (const sign of [-1, 1]) {
      for (const part of members(reaction, sign < 0 ? "listOfReactants" : "listOfProducts")) {
        const species = this.attribute(part, "species");
        if (!this.rowOf.has(species))
          throw this.error(part, `there is no species ${quote(species)}`);
        const row = this.rowOf.get(species);
        if (row !== undefined) amounts.set(row, (amounts.get(row) ?? 0) + sign * this.amount(part));
      }
    }
    for (const [row, amount] of amounts) this.model.addEntry(row, variable, amount);
  }

  private amount(part: SbmlElement): number {
    const formula =
      this.formulas.get(part.attributes.id) ??
      part.children.find(({ tag }) => tag === "stoichiometryMath");
    if (formula) throw unsupported(this.name, formula, "a computed stoichiometry");
    if (this.isLevel2 && part.attributes.stoichiometry === undefined) return 1;
    return this.finite(part, this.number(part, "stoichiometry"));
  }

  private bound(reaction: SbmlElement, attribute: string, olderId: string): number | undefined {
    if (reaction.attributes[attribute] !== undefined) {
      this.hasBounds = true;
      return this.parameter(reaction, attribute);
    }
    const older = reaction.children
      .filter(({ tag }) => tag === "kineticLaw")
      .flatMap((law) => members(law, "listOfParameters", "listOfLocalParameters"))
      .find(({ attributes }) => attributes.id === olderId);
    this.hasBounds ||= older !== undefined;
    return older && this.number(older, "value");
  }

  /** Version 1 lists the bounds apart from their reactions. */
  private applyFluxBounds(): void {
    const hasLower = new Set<number>();
    for (const bound of members(this.source, "listOfFluxBounds")) {
      const [id, operation] = ["reaction", "operation"].map((key) => this.attribute(bound, key));
      const index = this.variableOf.get(id);
      if (index === undefined) throw this.error(bound, `there is no reaction ${quote(id)}`);
      if (!/^(?:(?:less|greater)(?:Equal)?|equal)$/.test(operation))
        throw this.error(bound, `${quote(operation)} is not an operation`);
      const [variable, value] = [this.model.variables[index], this.number(bound, "value")];
      if (!operation.startsWith("greater")) variable.upper = Math.min(variable.upper, value);
      if (!operation.startsWith("less")) {
        // A stated bound goes before the 0 of an irreversible reaction.
        variable.lower = hasLower.has(index) ? Math.max(variable.lower, value) : value;
        hasLower.add(index);
      }
      this.hasBounds = true;
    }
  }

  /** Version 3 has further rows, in fluxes and in parameters that are not constant. */
  private addConstraint(constraint: SbmlElement): void {
    const [lower, upper] = ["lowerBound", "upperBound"].map((key) =>
      this.parameter(constraint, key),
    );
    const name = constraint.attributes.id ?? `line ${constraint.line}`;
    const row = this.model.addRow(name, lower, upper);
    const terms = new Map<number, number>();
    for (const term of members(constraint, "listOfUserDefinedConstraintComponents")) {
      const { variable2, variableType = "linear", coefficient = "" } = term.attributes;
      if (variable2 || variableType !== "linear")
        throw unsupported(this.name, term, "a quadratic constraint");
      // Early drafts of version 3 gave a number here.
      const stated = parseExtended(coefficient);
      const value = Number.isFinite(stated) ? stated : this.parameter(term, "coefficient");
      const variable = this.variable(term);
      terms.set(variable, (terms.get(variable) ?? 0) + this.finite(term, value));
    }
    for (const [variable, value] of terms) this.model.addEntry(row, variable, value);
    this.hasBounds = true;
  }

  private variable(term: SbmlElement): number {
    const id = this.attribute(term, "variable");
    const known = this.variableOf.get(id);
    if (known !== undefined) return known;
    const parameter = this.parameters.get(id);
    if (!parameter || isTrue(parameter.attributes.constant))
      throw this.error(term, `${quote(id)} is neither a reaction nor a parameter that may vary`);
    this.refuseFormula(id);
    const added = this.model.addVariable(id, -Infinity, Infinity);
    this.variableOf.set(id, added);
    return added;
  }

  /** The value of the parameter that an attribute names. */
  private parameter(element: SbmlElement, key: string): number {
    const id = this.attribute(element, key);
    const parameter = this.parameters.get(id);
    if (!parameter) throw this.error(element, `there is no parameter ${quote(id)}`);
    this.refuseFormula(id);
    return this.number(parameter, "value");
  }

  private refuseFormula(id: string): void {
    const formula = this.formulas.get(id);
    if (formula) throw unsupported(this.name, formula, `the formula for ${quote(id)}`);
  }

  private byId(list: string): Map<string, SbmlElement> {
    const found = new Map<string, SbmlElement>();
    for (const element of members(this.source, list)) {
      const id = this.attribute(element, "id");
      if (found.has(id)) throw this.error(element, `the id ${quote(id)} is given twice`);
      found.set(id, element);
    }
    return found;
  }

  private attribute(element: SbmlElement, key: string): string {
    const value = element.attributes[key];
    if (value === undefined) throw this.error(element, `${quote(element.tag)} has no ${key}`);
    return value;
  }

  private number(element: SbmlElement, key: string): number {
    const text = this.attribute(element, key);
    const value = parseExtended(text);
    if (Number.isNaN(value)) throw this.error(element, `the ${key} ${quote(text)} is not a number`);
    return value;
  }

  private finite(element: SbmlElement, value: number): number {
    if (Number.isFinite(value)) return value;
    throw this.error(element, "a coefficient is infinite");
  }

  private error({ line }: SbmlElement, fault: string): LoewnerError {
    return errorAt(this.name, line, `${fault}.`);
  }
}

function isTrue(text = ""): boolean {
  return /^(?:true|1)$/i.test(text);
}

/** COBRA tools put R_ before each id and write "-" as __45__. Their other formats do neither. */
function plainNames(ids: string[]): string[] {
  const names = ids.map((id) =>
    id.replace(/^R_/, "").replace(/__(\d{2,3})__/g, (_, code) => String.fromCharCode(Number(code))),
  );
  return new Set(names).size === ids.length ? names : ids;
}
