export { formatCbf } from "./sdp/cbf.js";
export { type Path, writeFileAtomic } from "./files.js";
export { parseJson, readJson } from "./json/parse.js";
export { parseSet, readSet, type SetFile } from "./read-set.js";
export { type Format, FORMATS, type ReadOptions } from "./reading.js";
export { readResult, writeResult } from "./results/result-file.js";
export { type RoundedData, writeRounded } from "./results/rounded-file.js";
export { formatSdpa, parseSdpa, readSdpa } from "./sdp/sdpa.js";
