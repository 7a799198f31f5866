// Tells harmless arrays that a reader passed over from those that would have changed the set.

import { invalidInput, LoewnerError } from "../../core/errors.js";
import { PAIRED_CONSTRAINTS } from "../../sets/read-fields.js";
import { type Request, shortList } from "../reading.js";
import { isEmpty, type NamedArrays } from "./stored-array.js";

/** Rows, sides, bounds and senses, as optimisation packages name them. */
const CONSTRAINT = new RegExp(
  "^(?:[ab]_?(?:eq|ub|lb|ineq|e)|[lu]b|b[lu][cx]|[lr]hs|bounds|[cd]?sense|dxdt|evar[lu]b" +
    "|(?:row|col|x)?_?(?:lower|upper)(?:_?bounds?)?|x_?(?:min|max|[lu]b?)|(?:in)?equalities" +
    "|linearity|nonnegative|rays|quadcon|cones|sos|gencon\\w*|nonlcon)$",
  "i",
);

/** `prefix` is the struct that holds the set. What lies outside it is no part of the set. */
export function reportUnused(
  arrays: NamedArrays,
  unused: string[],
  prefix: string,
  request: Request,
): void {
  const inside = unused.filter((key) => key.startsWith(prefix));
  const fieldOf = (key: string): string => key.slice(prefix.length).split(".")[0];
  const isPaired = (field: string): boolean =>
    PAIRED_CONSTRAINTS.some(
      (pair) => pair.includes(field) && pair.every((name) => inside.includes(prefix + name)),
    );
  const lost = inside.filter(
    (key) => (CONSTRAINT.test(fieldOf(key)) || isPaired(fieldOf(key))) && !isBlank(arrays, key),
  );
  if (lost.length) {
    throw invalidInput(
      `${request.name} has ${shortList(lost)}, which would change the set but cannot be read here. ` +
        "State the constraints as Ax ≤ b, Aeq x = beq and lb ≤ x ≤ ub, and remove the others.",
    );
  }
  warnOfUnused(unused, request);
}

export function warnOfUnused(unused: string[], { name, warn }: Request): void {
  if (unused.length) warn(`${name}: did not use ${shortList(unused)}.`);
}

function isBlank(arrays: NamedArrays, key: string): boolean {
  try {
    const array = arrays.get(key)?.();
    return !array || isEmpty(array);
  } catch (error) {
    if (error instanceof LoewnerError) return false;
    throw error;
  }
}
