import { endianness } from "node:os";
import { Zip, ZipPassThrough } from "fflate";
import { npyHeader } from "./npy.js";

const ORDER = endianness() === "LE" ? "<" : ">";

/** The pieces of a .npy file with these numbers in row-major order. */
export function npyPieces(shape: number[], data: Float64Array | BigInt64Array): Uint8Array[] {
  const type = ORDER + (data instanceof Float64Array ? "f8" : "i8");
  return [npyHeader(type, shape), new Uint8Array(data.buffer, data.byteOffset, data.byteLength)];
}

/** The arrays' pieces are not copied. They are stored, as by numpy.savez: doubles hardly compress. */
export function npzPieces(arrays: Map<string, Uint8Array[]>): Uint8Array[] {
  const archive: Uint8Array[] = [];
  const zip = new Zip((error, piece) => {
    if (error) throw error;
    archive.push(piece);
  });
  for (const [name, pieces] of arrays) {
    const member = new ZipPassThrough(`${name}.npy`);
    zip.add(member);
    pieces.forEach((piece, k) => member.push(piece, k === pieces.length - 1));
  }
  zip.end();
  return archive;
}
