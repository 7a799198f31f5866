// Notes such as `name` may ride along on a set, but not fields that would change it if they were read.

import { distance } from "fastest-levenshtein";
import { invalidInput } from "../core/errors.js";
import { type Fields, suggest } from "../core/input/fields.js";
import { isList } from "../core/input/values.js";

const POLYTOPE_FIELDS = ["S", "t", "A", "b", "equalities", "lower", "upper"];
/** Other spellings of a polytope's equalities and bounds. */
const MISSPELT = /^(?:eq|[ab]_?eq|[lu]b$|bounds$|lower$|upper$|linearity$)/i;
/** What other programs add to rows. */
const BESIDE_ROWS =
  /^(?:[ab]_?(?:ub|lb|ineq|e)|inequalities|[cd]?senses?|nonnegative|[lr]hs|x_?(?:min|max)|(?:lower|upper)_?bounds)$/i;
/** Names that are constraints only in company: CVXOPT's Gx ≤ h, OSQP's l ≤ Ax ≤ u, and Cx ≤ d. */
export const PAIRED_CONSTRAINTS = [
  ["G", "h"],
  ["l", "u"],
  ["C", "d"],
];
const DIRECTIONS = /^(?:rays|lines|lineality)$/i;
const CONSTRAINTS = /^(?:equalities|lower|upper|[lu]b|[ab]_?(?:eq|ub|ineq)|linearity)$/i;

/** `prefix` is the set's place with a dot, or empty. */
export function refuseLostFields(fields: Fields, type: string, prefix: string): void {
  for (const name of Object.keys(fields)) {
    const wayOut = type === "polytope" ? inPolytope(name, fields) : inOtherSet(name, fields, type);
    if (wayOut)
      throw invalidInput(
        `${/^[ei]/.test(type) ? "An" : "A"} ${type === "points" ? "set of points" : type} has no field "${prefix}${name}". ${wayOut}`,
      );
  }
}

function inPolytope(name: string, fields: Fields): string | undefined {
  if (POLYTOPE_FIELDS.includes(name)) return undefined;
  if (MISSPELT.test(name)) return suggest(name, POLYTOPE_FIELDS);
  const bound = isList(fields[name]) && ["lower", "upper"].find((word) => resembles(name, word));
  if (bound && hasContent(fields[name])) return `Did you mean "${bound}"?`;
  if (isNote(name, fields[name])) return undefined;
  const isLost =
    BESIDE_ROWS.test(name) ||
    PAIRED_CONSTRAINTS.some(([first, second]) => name === first && second in fields);
  return isLost && hasContent(fields[name])
    ? "State its constraints as Sx ≤ t, equalities, lower and upper."
    : undefined;
}

/** As "uper" and "upperBound" resemble "upper". "power" does not resemble "lower". */
function resembles(name: string, word: string): boolean {
  const stem = name.toLowerCase().replace(/_?(?:bound|limit)s?$/, "");
  const letters = (text: string): string => [...text].sort().join("");
  return stem[0] === word[0] && (distance(stem, word) <= 1 || letters(stem) === letters(word));
}

/** A count of the rows, or the direction of an objective. */
function isNote(name: string, value: unknown): boolean {
  if (name === "inequalities") return typeof value === "number";
  return name === "sense" && typeof value === "string" && /^(?:min|max)/i.test(value);
}

function inOtherSet(name: string, fields: Fields, type: string): string | undefined {
  const isConstraint =
    CONSTRAINTS.test(name) || (type === "zonotope" && name === "A" && "b" in fields);
  if (!(isConstraint || DIRECTIONS.test(name)) || !hasContent(fields[name])) return undefined;
  return isConstraint
    ? "Only a polytope takes such constraints, alone or in an intersection."
    : "With them the set would be unbounded.";
}

function hasContent(value: unknown): boolean {
  return (
    value !== undefined &&
    value !== null &&
    value !== false &&
    !(isList(value) && value.length === 0)
  );
}
