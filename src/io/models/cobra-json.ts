// The steady-state fluxes of a metabolic model in COBRApy's JSON: Sv = 0 within the flux bounds.

import { invalidInput, LoewnerError } from "../../core/errors.js";
import { type Fields, readChoice, readObject } from "../../core/input/fields.js";
import { describe, readList, readNumber } from "../../core/input/values.js";
import { withNumbers } from "../json/relaxed.js";
import { count, type Reading, refuseOptions, type Request, shortList } from "../reading.js";
import { quote } from "../text/lines.js";
import { LinearModel } from "./linear-model.js";

export function readCobraJson(fields: Fields, request: Request): Reading {
  const { name, warn } = request;
  refuseOptions(request, "a metabolic model", "polytope");
  refuseFurtherConstraints(fields, name);
  const model = new LinearModel(name);
  const rowOf = new Map<string, number>();
  for (const [id, metabolite] of entriesById(fields, "metabolites", name)) {
    rowOf.set(id, model.addRow(id, ...balance(metabolite, `${name}: ${quote(id)}`)));
  }
  const integers: string[] = [];
  for (const [id, reaction] of entriesById(fields, "reactions", name)) {
    const place = `${name}: reaction ${quote(id)}`;
    const lower = readFluxBound(reaction.lower_bound, `${place}, lower_bound`, -Infinity);
    const upper = readFluxBound(reaction.upper_bound, `${place}, upper_bound`, Infinity);
    const variable = model.addVariable(id, lower, upper);
    if ((reaction.variable_kind ?? "continuous") !== "continuous") integers.push(id);
    const stoichiometry = readObject(reaction.metabolites, `${place}, metabolites`);
    for (const [metabolite, value] of Object.entries(stoichiometry)) {
      const row = rowOf.get(metabolite);
      if (row === undefined)
        throw invalidInput(
          `${place} uses ${quote(metabolite)}, which is not among the metabolites.`,
        );
      const coefficient = readNumber(withNumbers(value), `${place}, the amount of ${metabolite}`);
      model.addEntry(row, variable, coefficient);
    }
  }
  if (integers.length) {
    const some = `${count(integers.length, "reaction")} (${shortList(integers)})`;
    warn(`${name}: relaxed ${some} from integers to real numbers.`);
  }
  return model.reading("reaction");
}

/** Some tools keep constraints beside the reactions, each in a layout of its own. */
function refuseFurtherConstraints(fields: Fields, name: string): void {
  for (const [field, value] of Object.entries(fields)) {
    if (!/constraint|coupling|^variables$/i.test(field) || !Object.keys(value ?? {}).length)
      continue;
    throw new LoewnerError(
      "UNSUPPORTED",
      `${name} has ${quote(field)}, which would change the set and cannot be read. Write the ` +
        "whole problem as an LP or MPS file.",
    );
  }
}

function entriesById(fields: Fields, list: string, name: string): Map<string, Fields> {
  const entries = new Map<string, Fields>();
  Array.from(readList(fields[list], `${name}: ${list}`, "objects")).forEach((value, k) => {
    const place = `${name}: ${list}[${k}]`;
    const entry = readObject(value, place);
    const { id } = entry;
    if (typeof id !== "string")
      throw invalidInput(`${place}.id must be text, but is ${describe(id)}.`);
    if (entries.has(id)) throw invalidInput(`${place} repeats the id ${quote(id)}.`);
    entries.set(id, entry);
  });
  return entries;
}

/** Older files may give a metabolite a right-hand side and a sense. */
function balance(metabolite: Fields, place: string): [lower: number, upper: number] {
  const { _bound: bound = 0, _constraint_sense: stated } = metabolite;
  const side = readNumber(withNumbers(bound), `${place}, _bound`);
  const sense = readChoice(stated, `${place}, _constraint_sense`, ["E", "L", "G"], "E");
  return [sense === "L" ? -Infinity : side, sense === "G" ? Infinity : side];
}

/** COBRApy writes an infinite bound as text, and JavaScript as null. */
function readFluxBound(value: unknown, place: string, absent: number): number {
  const bound = value === null ? absent : withNumbers(value);
  return bound === Infinity || bound === -Infinity ? bound : readNumber(bound, place);
}
