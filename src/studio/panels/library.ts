// The dialog of pieces, presets and unsaved work. A piece is opened and played, and a preset is added to the open text.
import { pieces } from "virtual:studio-assets";
import { listPresets, type Preset } from "../../asm/presets.ts";
import { addPreset, presetProgram } from "../../language/edits/preset-edits.ts";
import { SAMPLE_RATE } from "../../units/kit/machine.ts";
import type { Deck } from "../deck.ts";
import { button, byId, element, prose } from "../dom.ts";
import { LatestJob } from "../jobs.ts";
import { complain } from "../notices.ts";
import type { Project } from "../project.ts";
import { StudioDocument } from "../storage/document.ts";
import { draftKeys, readDraft, removeDraft } from "../storage/drafts.ts";
import { FILE_KEY_PREFIX } from "../storage/file-document.ts";
import type { Composer } from "../views/composer.ts";
import type { Workbench } from "../workbench.ts";

const SAMPLE_SECONDS = 4;

/** Plays a preset's audition over whatever else is sounding, and leaves the document alone. */
function presetSampler(deck: Deck): (preset: Preset) => Promise<void> {
  const rendering = new LatestJob("sample");
  let playing: AudioBufferSourceNode | undefined;
  return async (preset) => {
    const asked = rendering.ask({ text: presetProgram(preset), seconds: SAMPLE_SECONDS });
    const [{ context, input }, audio] = await Promise.all([deck.open(), asked]);
    if (!audio) return;
    const buffer = new AudioBuffer({ numberOfChannels: 2, length: audio.length / 2, sampleRate: SAMPLE_RATE });
    for (const side of [0, 1])
      buffer.copyToChannel(
        audio.filter((_, index) => index % 2 === side),
        side,
      );
    playing?.stop();
    playing = new AudioBufferSourceNode(context, { buffer });
    playing.connect(input);
    playing.start();
  };
}

function entry(name: string, description: string, onclick: () => void): HTMLElement {
  const parts = [element("strong", {}, name), element("span", {}, ...prose(description))];
  return element("button", { className: "entry", onclick }, ...parts);
}

/** A draft by its key, if the browser has it. The drafts of files are opened only by their own server. */
export function reopen(key: string): StudioDocument | undefined {
  const draft = key.startsWith(FILE_KEY_PREFIX) ? undefined : readDraft(key);
  return draft && new StudioDocument(key, draft);
}

export function setUpLibrary(workbench: Workbench, composer: Composer, home: StudioDocument): void {
  const dialog = byId<HTMLDialogElement>("library");

  function open(document?: StudioDocument): void {
    if (document) workbench.open(document);
    dialog.close();
  }

  function audition(project: Project): void {
    workbench.open(StudioDocument.of(project, true));
    workbench.deck.start("playing").catch(complain);
    listWork();
  }

  function insert(preset: Preset): void {
    composer.refresh();
    const { name, changes } = addPreset(composer.editor.source, preset);
    composer.change(() => changes);
    const { source } = composer.editor;
    const heading = source.names.definitions.find((each) => each.kind === "instrument" && each.name === name);
    if (heading) composer.show(source.lines.line(heading.span.line + 1).to);
    dialog.close();
  }

  function listWork(): void {
    const drafts = draftKeys().flatMap((key) => {
      const draft = key !== home.key && readDraft(key);
      if (!draft) return [];
      const remove = (): void => {
        if (!confirm(`Forget the text of ${draft.name}?`)) return;
        removeDraft(key);
        listWork();
      };
      const copy = (): StudioDocument =>
        reopen(key) ?? StudioDocument.of({ name: draft.name, text: draft.text, files: draft.files });
      const disabled = key === workbench.document.key;
      const removal = button("×", remove, { ariaLabel: `Forget ${draft.name}`, disabled });
      const opener = entry(draft.name, "Kept in this browser", () => open(copy()));
      return element("div", { className: "draft" }, opener, removal);
    });
    byId("work").replaceChildren(
      entry(home.name, home.state || "Your sketch", () => open(home)),
      ...drafts,
    );
  }

  for (const [name, text] of Object.entries(pieces)) {
    const firstSentence = /^; (.*?\.)(?:\s|$)/.exec(text)?.[1] ?? "";
    byId("pieces").append(entry(name.replace(".iasm", ""), firstSentence, () => audition({ name, text, files: {} })));
  }
  const playSample = presetSampler(workbench.deck);
  for (const preset of listPresets()) {
    const listen = button("▶", () => playSample(preset).catch(complain), { ariaLabel: `Listen to ${preset.name}` });
    byId("presets").append(
      element(
        "div",
        { className: "draft" },
        entry(preset.name, preset.doc, () => insert(preset)),
        listen,
      ),
    );
  }
  byId("browse").onclick = () => {
    listWork();
    dialog.showModal();
  };
}
