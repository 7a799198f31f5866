import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { LoewnerError } from "../../src/core/errors.js";
import { toRows } from "../../src/linalg/matrix.js";
import { dense } from "../../src/linalg/sparse.js";
import { toNormalForm } from "../../src/sets/read-set.js";

export const fixture = (name) => readFileSync(new URL(`../fixtures/io/${name}`, import.meta.url));

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "loewner-io-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

export async function expectRefusal(promise, message, code = "INVALID_INPUT") {
  const error = await promise.catch((thrown) => thrown);
  expect(error).toBeInstanceOf(LoewnerError);
  expect(error.message).toMatch(message);
  expect(error.code).toBe(code);
  return error;
}

export const fixturePath = (name) =>
  fileURLToPath(new URL(`../fixtures/io/${name}`, import.meta.url));

/** A polytope's rows as the library numbers them, each as [...normal, side]. */
export function numberedRows(set) {
  const { inequalities, equalities } = toNormalForm(set).pieces[0][0].atom;
  const listed = ({ S, t }) =>
    toRows(dense(S)).map((normal, i) => [...normal, t[i]].map((x) => x + 0));
  return { inequalities: listed(inequalities), equalities: listed(equalities) };
}

/** A model's own rows and its bounds. */
export function modelOf({ set: { lower, upper, ...rows }, labels }) {
  return { ...numberedRows(rows), lower, upper, labels };
}
