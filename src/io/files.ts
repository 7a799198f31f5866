import { constants, type Stats } from "node:fs";
import * as fs from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { invalidInput, LoewnerError } from "../core/errors.js";
import { describe } from "../core/input/values.js";
import { LIMITS } from "../core/limits.js";
import { binaryKind, SIGNATURE_BYTES } from "./encoding.js";
import { checkFileSize } from "./size-checks.js";

/** "-" is standard input or output. */
export type Path = string | URL;

type Pieces = Iterable<string | Uint8Array>;

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  EISDIR: "it is a folder",
  ENOTDIR: "a part of the path is not a folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
  ELOOP: "its symbolic links form a loop",
};

export function readPath(path: Path): string {
  if (path instanceof URL && path.protocol === "file:" && !path.host) return fileURLToPath(path);
  if (typeof path === "string" && path) return path;
  throw invalidInput(`The path must be a file's name, but is ${describe(path)}.`);
}

/** What messages call an input. */
export function inputName(path: Path): string {
  return path === "-" ? "standard input" : readPath(path);
}

/**
 * `limit` is the kind of file whose size is allowed. By default the content decides.
 * @internal Kept out of the declarations, which must not need Node's types.
 */
export async function readBytes(path: Path, limit?: "binary"): Promise<Buffer> {
  const name = inputName(path);
  let file: fs.FileHandle | undefined;
  try {
    if (path === "-" || path === "/dev/stdin") return await collect(process.stdin, name, limit);
    file = await fs.open(name);
    const stats = await file.stat();
    if (!stats.isFile())
      return await collect(file.createReadStream({ autoClose: false }), name, limit);
    if (stats.size > LIMITS.textFileBytes) {
      const { buffer } = await file.read(Buffer.alloc(SIGNATURE_BYTES), 0, SIGNATURE_BYTES, 0);
      checkFileSize(stats.size, limit ?? (binaryKind(buffer) ? "binary" : "text"), name);
    }
    return await file.readFile();
  } catch (error) {
    throw fileError(error, `Cannot read ${name}`);
  } finally {
    await file?.close();
  }
}

async function collect(
  stream: AsyncIterable<Buffer | string>,
  name: string,
  limit?: "binary",
): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  let kind: "text" | "binary" | undefined = limit;
  for await (const chunk of stream) {
    chunks.push(typeof chunk === "string" ? Buffer.from(chunk) : chunk);
    size += chunks[chunks.length - 1].length;
    if (size <= LIMITS.textFileBytes) continue;
    kind ??= binaryKind(Buffer.concat(chunks, SIGNATURE_BYTES)) ? "binary" : "text";
    checkFileSize(size, kind, name);
  }
  return Buffer.concat(chunks);
}

/**
 * Replaces a file so that a reader, or a crash, finds either the old content or the new. The file
 * keeps its mode, and a symbolic link keeps pointing to it. Devices and pipes are written directly.
 */
export async function writeFileAtomic(path: Path, data: string | Uint8Array): Promise<void> {
  readPath(path);
  if (typeof data !== "string" && !(data instanceof Uint8Array)) {
    throw invalidInput(`The data must be a string or bytes, but is ${describe(data)}.`);
  }
  return writePieces(path, [data]);
}

/** As `writeFileAtomic`, for content that is too large to join. */
export async function writePieces(path: Path, data: Pieces): Promise<void> {
  const name = readPath(path);
  try {
    if (["-", "/dev/stdout", "/dev/fd/1"].includes(name)) return await send(process.stdout, data);
    if (["/dev/stderr", "/dev/fd/2"].includes(name)) return await send(process.stderr, data);
    const old = await fs.stat(name).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== "ENOENT" || name.endsWith("/")) throw error;
      return undefined;
    });
    // Renaming over a file that the shell has open would lose what else is written to it.
    const isDescriptor = /^\/(dev|proc\/self)\/fd\//.test(name);
    if (isDescriptor || (old && !old.isFile()))
      return await fs.writeFile(name, data, { flag: "a" });
    if (old) await fs.access(name, constants.W_OK);
    await replace(await followLinks(name), data, old);
  } catch (error) {
    throw fileError(error, `Cannot write ${name}`);
  }
}

async function send(stream: NodeJS.WriteStream, data: Pieces): Promise<void> {
  for (const piece of data) await sendPiece(stream, piece);
}

function sendPiece(stream: NodeJS.WriteStream, data: string | Uint8Array): Promise<void> {
  return new Promise((done, fail) => {
    // A failed write also emits an error, which would end the process if nothing listened.
    stream.once("error", fail);
    stream.write(data, (error) => {
      if (error) return fail(error);
      stream.off("error", fail);
      done();
    });
  });
}

/** Unlike `realpath`, this also follows a link to a file that does not exist yet. */
async function followLinks(path: string): Promise<string> {
  const link = await fs.readlink(path).catch(() => undefined);
  return link ? followLinks(resolve(await fs.realpath(dirname(path)), link)) : path;
}

async function replace(target: string, data: Pieces, old?: Stats): Promise<void> {
  const folder = await fs.realpath(dirname(target));
  const temporary = join(folder, `.loewner-${crypto.randomUUID()}.tmp`);
  const file = await fs.open(temporary, "wx", old?.mode);
  try {
    if (old) {
      // Only root may give a file away, and some file systems have no modes.
      await file.chown(old.uid, old.gid).catch(() => undefined);
      await file.chmod(old.mode).catch(() => undefined);
    }
    await fs.writeFile(file, data);
    await file.sync();
    await file.close();
    await fs.rename(temporary, target);
  } catch (error) {
    await file.close();
    await fs.rm(temporary, { force: true });
    throw error;
  }
}

export function fileError(error: unknown, action: string): LoewnerError {
  if (error instanceof LoewnerError) return error;
  const { code = "", message } = error as NodeJS.ErrnoException;
  return invalidInput(`${action}: ${CAUSES[code] ?? message}.`);
}
