// The dialog of pieces, presets and unsaved work. Choosing a piece or a preset plays it.
import { pieces } from "virtual:studio-assets";
import { assemble } from "../../asm/assemble.ts";
import { listPresets, type Preset } from "../../asm/presets.ts";
import { anyHasTrait } from "../../vm/program/instruction.ts";
import { verify } from "../../vm/program/verify.ts";
import { button, byId, element, prose } from "../dom.ts";
import { complain } from "../notices.ts";
import type { Project } from "../project.ts";
import { StudioDocument } from "../storage/document.ts";
import { draftKeys, readDraft, removeDraft } from "../storage/drafts.ts";
import { FILE_KEY_PREFIX } from "../storage/file-document.ts";
import type { Workbench } from "../workbench.ts";

function presetProject({ name, doc, parameters }: Preset): Project {
  const call = `${name.padEnd(11)} level=0dB ${parameters}`.trimEnd();
  const text = `; ${doc}\n.include "presets"\n\n.instrument voice voices=VOICES\n        ${call}\n        out.s\n.end\n`;
  // What plays by itself would play once for each voice.
  const [code] = verify(assemble(text.replace("VOICES", "1")).program).code;
  const voices = anyHasTrait([code], "plays-itself") ? "1" : "6";
  return { name: `${name}.iasm`, text: text.replace("VOICES", voices), files: {} };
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

export function setUpLibrary(workbench: Workbench, home: StudioDocument): void {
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
  for (const preset of listPresets()) {
    byId("presets").append(entry(preset.name, preset.doc, () => audition(presetProject(preset))));
  }
  byId("browse").onclick = () => {
    listWork();
    dialog.showModal();
  };
}
