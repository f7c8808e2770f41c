import assert from "node:assert";
import { deflateSync } from "node:zlib";
import { assemble } from "../../src/asm/assemble.ts";
import { assembleOptions, type Project } from "../../src/studio/project.ts";
import { readFragment, writeFragment } from "../../src/studio/share-link.ts";
import { mutateBytes, mutateData, mutateText, retype } from "./mutate.ts";
import { checkProgram, refusalOf } from "./oracles.ts";
import type { Target } from "./target.ts";

async function checkProject(project: Project): Promise<void> {
  assert.deepEqual(await readFragment(await writeFragment(project)), project, "shared again, it is another project");
  await refusalOf(
    () => assemble(project.text, assembleOptions(project)),
    ({ program }) => checkProgram(program),
  );
}

export const shareLink: Target = {
  /** Damages one of the layers: the project, its JSON, the compressed bytes or the link's text. */
  make(random, texts) {
    const layer = random.within(0, 4);
    const files = { "parts/a.iasm": '.include "../b"', "b.iasm": random.pick(texts) };
    const whole = { name: "song.iasm", text: '.include "parts/a"', files };
    const project = layer === 0 ? mutateData(random, whole) : layer === 1 ? retype(random, whole) : whole;
    const json = Buffer.from(JSON.stringify(project));
    const packed = deflateSync(layer === 2 ? mutateBytes(random, json) : json);
    const link = `#v1.${Buffer.from(layer === 3 ? mutateBytes(random, packed) : packed).toString("base64url")}`;
    return Buffer.from(layer === 4 ? mutateText(random, link, link) : link);
  },

  check: (input) => refusalOf(() => readFragment(new TextDecoder().decode(input)), checkProject),
};
