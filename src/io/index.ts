export { formatCbf } from "./cbf.js";
export { type Path, writeFileAtomic } from "./files.js";
export { parseJson, readJson } from "./json.js";
export { parseSet, readSet, type SetFile } from "./read-set.js";
export { type Format, FORMATS, type ReadOptions } from "./reading.js";
export { readResult, writeResult } from "./result-file.js";
export { type RoundedData, writeRounded } from "./rounded-file.js";
export { formatSdpa, parseSdpa, readSdpa } from "./sdpa.js";
