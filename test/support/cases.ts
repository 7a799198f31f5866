import { readFileSync } from "node:fs";

/** Sets or problems with answers from other solvers and closed forms: polytopes, sets, hard or dro. */
export const referenceCases = (name) =>
  JSON.parse(readFileSync(new URL(`../fixtures/cases/${name}.json`, import.meta.url), "utf8"));
