import { readdirSync, readFileSync } from "node:fs";
import { load as parse } from "js-yaml";
import { expect, test } from "vitest";
import { readLists } from "../../src/formats/4klang/file.ts";
import { import4klangPatch, PATCH_DEFAULTS } from "../../src/formats/4klang/import.ts";
import { assemble, disassemble, importSointu, load, render, writeBytecode } from "../../src/index.ts";
import { peak } from "../support/sound.ts";
import { audioCheck, SHARED } from "./material.ts";

const FOLDER = `${SHARED}/data/4klang`;
const files = readdirSync(FOLDER).filter((file) => /\.4k[ip]$/.test(file));

/** Sointu's voices never stop, and its LFOs have a fixed rate, which is not quite a cycle a beat at 100 BPM. */
const AS_IN_SOINTU = { ...PATCH_DEFAULTS, checkedKinds: [], lfoCyclesPerBeat: (0.000038 * 44100 * 60) / 100 };

/** What Sointu's importer loses, other than polyphony. Each undoes one loss, in its reading or in 4klang's file. */
const REPAIRS = {
  // 4klang's distortion clips its input.
  clip({ patch }) {
    for (const instrument of patch) {
      instrument.units = instrument.units.flatMap((unit) =>
        unit.type === "distort" ? [{ type: "clip" }, unit] : unit,
      );
    }
  },
  // A store moves `detune` half as far as a send does.
  detune({ patch, sends }) {
    for (const { send, units } of sends(patch, "oscillator", 2)) {
      const halved = { ...send, parameters: { ...send.parameters, sendpop: 1 } };
      units.splice(units.indexOf(send), 1, { type: "push" }, { type: "gain", parameters: { gain: 64 } }, halved);
    }
  },
  // Stores to an oscillator's frequency, and to the pitch of noise, go to port 0.
  port({ patch, sends }) {
    for (const { send } of sends(patch, "oscillator", 3)) send.parameters.port = 6;
    for (const { send } of sends(patch, "noise", 1)) send.parameters.amount = 64;
  },
  // Stores that set are made to add.
  set({ patch }) {
    const all = patch
      .flatMap(({ units }) => units.filter(({ type }) => type === "send"))
      .map(({ parameters }) => parameters);
    all.forEach((send, index) => {
      if (all.slice(index + 1).some(({ target, port }) => target === send.target && port === send.port))
        send.amount = 64;
    });
  },
  // An instrument file that feeds only the aux bus needs the global list that 4klang starts with. This patch has it.
  reverb({ patch }) {
    const global = parse(readFileSync(`${FOLDER}/as-sointu-reads-them/virgill - 4klang basics.4kp.yml`, "utf8")).at(-1);
    patch.push(global);
  },
  // The stores of two voices to another instrument add up, where in 4klang the second overwrites the first.
  voices({ bytes }) {
    bytes[4] = 1;
  },
  // The chorus is dropped.
  chorus({ bytes, lists }) {
    for (let at = bytes.length - 1024 * lists.length; at < bytes.length; at += 32) {
      if (bytes[at] === 5) bytes[at + 6] = 0;
    }
  },
  // A gate becomes a sine.
  gate({ patch, lists }) {
    patch.forEach(({ units }, index) => {
      const tones = lists[index].slots.filter(({ kind, values }) => kind === "oscillator" && !(values.flags & 8));
      units
        .filter(({ type }) => type === "oscillator")
        .forEach(({ parameters }, number) => {
          const { flags, gate, color } = tones[number].values;
          if (flags & 32) Object.assign(parameters, { type: 3, color: gate, shape: color });
        });
    });
  },
};

/** The losses that are heard, by file. All other files must match as they are. */
const LOSSES = {
  "2010_ergon_5.4kp": ["voices", "clip"],
  "BA_DarkChorus.4ki": ["chorus"],
  "BA_Deepness.4ki": ["reverb"],
  "KY_GarageOrgan.4ki": ["reverb"],
  "pad.4ki": ["clip", "detune", "reverb"],
  "pad2.4ki": ["detune", "reverb"],
  "string.4ki": ["reverb"],
  "BA_NotFromThisWorld2.4ki": ["clip"],
  "BA_SawBassFlanger.4ki": ["chorus"],
  "GA_RestInPeaceMS.4ki": ["gate", "detune"],
  "KY_GarageOrganChorus.4ki": ["chorus"],
  "LD_AlphaOmegaMS.4ki": ["detune"],
  "LD_Farscape.4ki": ["clip", "detune"],
  "LD_More&MoreMS.4ki": ["detune"],
  "LD_RestInPeaceMS.4ki": ["detune"],
  "LD_Short&PunchyMS.4ki": ["detune"],
  "LightRythm.4kp": ["clip", "detune"],
  "PA_JarresqueChorus.4ki": ["chorus"],
  "PA_LoFiChoir.4ki": ["clip"],
  "PA_Minorium.4ki": ["detune"],
  "PA_StrangelandChorus.4ki": ["chorus"],
  "PA_SynastasiaMS.4ki": ["detune"],
  "SY_RandomArpFlanger.4ki": ["chorus"],
  "baghdad.4kp": ["set", "clip", "detune"],
  "bass.4ki": ["clip", "detune"],
  "bass2.4ki": ["clip"],
  "bf-enlighten.4kp": ["port", "clip", "detune"],
  "dollop.4kp": ["clip", "detune"],
  "example.4kp": ["detune"],
  "example2.4kp": ["voices", "detune"],
  "kevinspacy.4kp": ["voices", "clip", "detune"],
  "snare6.4ki": ["port"],
  "synthFlanger.4ki": ["chorus"],
  "untitled2.4kp": ["voices", "clip", "detune"],
  "virgill - 4klang basics.4kp": ["port"],
};

function compare(file, repairs) {
  const bytes = Uint8Array.from(readFileSync(`${FOLDER}/${file}`));
  const lists = readLists(bytes, file);
  const patch = [parse(readFileSync(`${FOLDER}/as-sointu-reads-them/${file}.yml`, "utf8"))].flat();
  const typesById = new Map(patch.flatMap(({ units }) => units.map(({ id, type }) => [id, type])));
  const context = {
    patch,
    bytes,
    lists,
    /** Those that stand for a store to a port, by 4klang's number, of a type of unit. */
    sends: (instruments, type, port) =>
      instruments.flatMap(({ units }, index) => {
        const stores = lists[index].slots.filter(({ kind }) => kind === "store");
        return units
          .filter((unit) => unit.type === "send")
          .filter(
            (send, number) => stores[number].values.port === port && typesById.get(send.parameters.target) === type,
          )
          .map((send) => ({ send, units }));
      }),
  };
  for (const name of repairs) REPAIRS[name](context);
  for (const [index, { voices }] of readLists(bytes, file).entries()) patch[index].numvoices = voices;

  const options = {
    seconds: 1.5,
    conduct(player) {
      for (let instrument = 0; instrument < Math.min(lists.length, 16); instrument++) {
        player.noteOn(instrument, 48 + instrument);
        player.noteOff(instrument, 48 + instrument, { at: 40_000 });
      }
    },
  };
  const theirs = importSointu(JSON.stringify({ bpm: 100, patch })).program;
  return audioCheck.compareSamples(
    render(import4klangPatch(bytes, file, AS_IN_SOINTU).program, options),
    render(theirs, options),
  );
}

test("all the files are there", () => {
  expect(files).toHaveLength(71);
});

test.each(files)("%s imports, assembles to the same bytes and is heard within ten seconds", (file) => {
  const { program, remarks } = load(readFileSync(`${FOLDER}/${file}`), { path: file });
  const again = assemble(disassemble(program, remarks)).program;
  expect(writeBytecode(again)).toEqual(writeBytecode(program));
  expect(peak(render(again, { seconds: 10 }))).toBeGreaterThan(0.01);
});

test.each(files)("%s sounds as Sointu reads it, but for known losses", (file) => {
  const losses = LOSSES[file] ?? [];
  expect(compare(file, losses)).toMatchObject({ ok: true });
  for (const loss of losses) {
    expect(
      compare(
        file,
        losses.filter((other) => other !== loss),
      ).ok,
      loss,
    ).toBe(false);
  }
});
