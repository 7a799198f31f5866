import { LIMITS } from "../core/limits.js";
import { binaryKind } from "./encoding.js";
import { fileTooLarge } from "./size-checks.js";

/**
 * Other data comes back as it is.
 * @internal Kept out of the declarations, which must not need Node's types.
 */
export async function gunzipped(bytes: Buffer, name: string): Promise<Buffer> {
  if (binaryKind(bytes) !== "gzip") return bytes;
  const { peek, decompress } = await import("./arrays/binary.js");
  const kind = binaryKind(peek(bytes, "gzip")) ? "binary" : "text";
  const limit = kind === "text" ? LIMITS.textFileBytes : LIMITS.binaryFileBytes;
  return decompress(bytes, "gzip", name, limit, fileTooLarge(kind, name));
}
