// What comes in from outside: dropped or chosen files, and share links. None of it plays by itself.
import { decodeText } from "../../formats/text.ts";
import { about, InputError } from "../../vm/errors.ts";
import { pastLimit } from "../../vm/program/limits.ts";
import { byId } from "../dom.ts";
import { runJob } from "../jobs.ts";
import { announce, complain, notify } from "../notices.ts";
import { withEnding } from "../project.ts";
import { isShareFragment, readFragment } from "../share-link.ts";
import { StudioDocument } from "../storage/document.ts";
import type { Workbench } from "../workbench.ts";

function isSound({ name }: File): boolean {
  return /\.(wav|dls)$/i.test(name);
}

async function bytesOf(file: File): Promise<Uint8Array> {
  const excess = pastLimit(isSound(file) ? "bankBytes" : "fileBytes", file.size);
  if (excess) throw new InputError(excess, file.name);
  return new Uint8Array(await file.arrayBuffer());
}

/** Assembly is taken as it is, mistakes and all. Anything else goes through the loader. */
async function textOf(file: File): Promise<[name: string, text: string]> {
  const { name } = file;
  const bytes = await bytesOf(file);
  if (/\.iasm$/i.test(name)) return [name, about(name, () => decodeText(bytes))];
  const { text, warnings } = await runJob("import", { name, bytes });
  if (warnings.length) notify("import", warnings.join("\n"));
  return [withEnding(name, "iasm"), text];
}

async function openFiles(workbench: Workbench, files: readonly File[]): Promise<void> {
  const texts = await Promise.all(files.filter((file) => !isSound(file)).map(textOf));
  if (texts.length) {
    // Of several, the main one is that which no other names.
    const isNamed = (name: string): boolean =>
      texts.some(([other, text]) => other !== name && text.includes(`${name.replace(/\.iasm$/i, "")}`));
    const [name, text] = texts.find(([candidate]) => !isNamed(candidate)) ?? texts[0];
    workbench.open(
      StudioDocument.of({ name, text, files: Object.fromEntries(texts.filter(([other]) => other !== name)) }),
    );
  }
  const { document } = workbench;
  for (const file of files.filter(isSound)) {
    const sounds = await runJob("sound", { name: file.name, bytes: await bytesOf(file) });
    document.addSounds(sounds);
    announce(`${file.name} is now ${sounds.bank ? "the bank" : "what sample oscillators read"}.`);
  }
}

async function openLink(workbench: Workbench): Promise<void> {
  if (!isShareFragment(location.hash)) return;
  const project = await readFragment(location.hash);
  // The editor counts a line's end as one character, and the assembler's places must agree with it.
  workbench.open(StudioDocument.of({ ...project, text: project.text.replace(/\r\n?/g, "\n") }));
  // The text will be edited, and the address would go on showing the old one.
  history.replaceState(null, "", location.pathname + location.search);
}

export function setUpOpening(workbench: Workbench): void {
  const chooser = byId<HTMLInputElement>("chooser");
  byId("open").onclick = () => chooser.click();
  chooser.onchange = () => {
    openFiles(workbench, Array.from(chooser.files ?? [])).catch(complain);
    chooser.value = "";
  };

  for (const type of ["dragover", "dragleave", "drop"] as const) {
    const take = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") openFiles(workbench, Array.from(event.dataTransfer.files)).catch(complain);
    };
    // Before the editor, which would paste the file in.
    addEventListener(type, take, { capture: true });
  }

  addEventListener("hashchange", () => openLink(workbench).catch(complain));
  openLink(workbench).catch(complain);
}
