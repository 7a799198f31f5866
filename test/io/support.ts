import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { LoewnerError } from "../../src/core/errors.js";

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
