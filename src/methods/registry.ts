import { LoewnerError } from "../core/errors.js";
import type { Problem } from "../prepare/problem.js";
import { copositive } from "./copositive/copositive.js";
import { hasBalls, isEllipsoid, isOneBody, isPolytope } from "../prepare/kinds.js";
import { type Method, type MethodName, METHODS } from "./method.js";

interface Entry {
  /** Loaded late, so that a program pays only for the methods that it uses. */
  load(): Promise<Method>;
  applies(problem: Problem): boolean;
  needs: string;
}

const anySet = { applies: (): boolean => true, needs: "any set" };
const polytopes = { applies: isPolytope, needs: "a polytope given by inequalities" };
const bodies = { applies: isOneBody, needs: "a polytope or an intersection with ellipsoids" };

const REGISTRY: Record<MethodName, Entry> = {
  copositive: { ...anySet, load: () => Promise.resolve(copositive) },
  exact: {
    applies: (problem) => !hasBalls(problem) || isEllipsoid(problem),
    needs: "a set with finitely many vertices",
    load: async () => (await import("./exact/exact.js")).exact,
  },
  best: { ...anySet, load: async () => (await import("./best/best.js")).best },
  smvie: { ...bodies, load: async () => (await import("./smvie/smvie.js")).smvie },
  sprocedure: {
    ...bodies,
    load: async () => (await import("./sprocedure/sprocedure.js")).sprocedure,
  },
  ktt: { ...polytopes, load: async () => (await import("./ktt.js")).ktt },
  zrh: { ...polytopes, load: async () => (await import("./zrh.js")).zrh },
};

export function methodsFor(problem: Problem): MethodName[] {
  return METHODS.filter((name) => REGISTRY[name].applies(problem));
}

export function requireApplicable(
  name: MethodName,
  problem: Problem,
  called = `The method "${name}"`,
): void {
  if (REGISTRY[name].applies(problem)) return;
  throw new LoewnerError(
    "UNSUPPORTED",
    `${called} needs ${REGISTRY[name].needs}. These methods apply to this set: ${methodsFor(problem).join(", ")}.`,
  );
}

export function loadMethod(name: MethodName, problem: Problem): Promise<Method> {
  requireApplicable(name, problem);
  return REGISTRY[name].load();
}
