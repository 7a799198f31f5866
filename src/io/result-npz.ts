// A result as .npz: its numbers as arrays for NumPy's users, and all of it as JSON in `json`.

import { endianness } from "node:os";
import { zipSync } from "fflate";
import { invalidInput } from "../core/errors.js";
import type { Fields } from "../core/input/fields.js";
import { formatNpy, splitNpy } from "./arrays/npy.js";
import { npzMembers } from "./arrays/npz.js";

const INTEGER_FIELDS = ["format", "dimension", "rank"];
const ORDER = endianness() === "LE" ? "<" : ">";

export function formatResultNpz(json: string): Uint8Array {
  const result = JSON.parse(json) as Fields;
  const members: Record<string, Uint8Array> = {};
  const fields = { ...result, ...stacked(result.ellipsoids), ...(result.ellipsoid as Fields) };
  for (const [field, value] of Object.entries(fields)) {
    const shape = shapeOf(value);
    if (!shape || !/^[a-z]\w*$/i.test(field)) continue;
    const values = [value].flat(shape.length) as number[];
    const isInteger = INTEGER_FIELDS.includes(field) && values.every(Number.isInteger);
    const { buffer } = isInteger ? BigInt64Array.from(values, BigInt) : new Float64Array(values);
    members[`${field}.npy`] = formatNpy(
      ORDER + (isInteger ? "i8" : "f8"),
      shape,
      new Uint8Array(buffer),
    );
  }
  const text = Buffer.from(json);
  members["json.npy"] = formatNpy(`|S${text.length}`, [], text);
  // Stored, as numpy.savez does: doubles hardly compress.
  return zipSync(members, { level: 0 });
}

export function resultJson(bytes: Buffer, name: string): Buffer {
  const member = npzMembers(bytes, name).get("json");
  if (!member) throw invalidInput(`${name} is not a result: it has no array named json.`);
  return splitNpy(member(), name).body;
}

/** A list of ellipsoids as one, whose fields have the list's index first. */
function stacked(ellipsoids: unknown): Fields {
  if (!Array.isArray(ellipsoids)) return {};
  const list = ellipsoids.map((ellipsoid) => Object(ellipsoid) as Fields);
  const fields = Object.keys(list[0] ?? {});
  return Object.fromEntries(fields.map((field) => [field, list.map((item) => item[field])]));
}

/** Undefined unless the value is a number or a rectangular array of numbers. */
function shapeOf(value: unknown): number[] | undefined {
  if (typeof value === "number") return [];
  if (!Array.isArray(value) || value.length === 0) return undefined;
  const inner = shapeOf(value[0]);
  const isAlike = (item: unknown): boolean =>
    inner?.length ? shapeOf(item)?.join() === inner.join() : typeof item === "number";
  return inner && value.every(isAlike) ? [value.length, ...inner] : undefined;
}
