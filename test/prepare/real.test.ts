import { expect, test } from "vitest";
import { describeFrame } from "../../src/certificate/frame.js";
import { createContext } from "../../src/core/context.js";
import { readSet } from "../../src/io/index.js";
import { prepareBody } from "../../src/prepare/body.js";
import { readBody } from "../../src/sets/read-set.js";
import { checkFrame } from "../../src/verify/hull/frame.js";
import { sharedJson, sharedPath } from "../support/shared.js";

const models = sharedJson("public/real.json").filter(
  ({ file, rank, error }) => /\.(mps|json)\.gz$/.test(file) && (error || rank <= 350),
);

test.skipIf(models.length === 0)(
  "published models have their known ranks, and frames that check",
  async () => {
    for (const { file, rank, error } of models) {
      const body = readBody((await readSet(sharedPath(`public/${file}`), { flat: true })).set, "");
      const context = createContext({ threads: 1 });
      const rounding = prepareBody(body, context, { seeksRedundant: false });
      if (error) {
        await expect(rounding, file).rejects.toHaveProperty("code", error);
        continue;
      }
      const round = await rounding;
      const frame = await checkFrame(body, describeFrame(round, round), "frame", context);
      expect(frame.rank, file).toBe(rank);
    }
  },
);
