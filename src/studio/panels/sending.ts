// What goes out: downloads and share links.
import { byId, download, element } from "../dom.ts";
import { runJob } from "../jobs.ts";
import { announce, complain, dismiss, notify } from "../notices.ts";
import { withEnding } from "../project.ts";
import { writeFragment } from "../share-link.ts";
import type { Workbench } from "../workbench.ts";

const FORMATS = ["wav", "ibc", "html"] as const;
const LOCAL_LINK =
  " This address is on your own computer, so the link will not open for anyone else. They can put the part from # on after the address of their own studio, or you can send the text.";

async function exportAs({ project, document, deck }: Workbench, format: (typeof FORMATS)[number]): Promise<void> {
  const length = byId<HTMLInputElement>("seconds");
  if (format === "wav" && !length.reportValidity()) return;
  byId("downloads").hidePopover();
  const name = withEnding(project.name, format);
  const progress = element("progress");
  const cancelling = new AbortController();
  const topic = `making ${name}`;
  notify(topic, element("label", {}, `Making ${name} `, progress), { Cancel: () => cancelling.abort() });
  const onProgress = (share: number): void => {
    progress.value = share;
  };
  const input = {
    project: document.project,
    sounds: document.sounds,
    controls: deck.controls,
    seconds: length.valueAsNumber,
    isThorough: byId<HTMLInputElement>("thorough").checked,
  };
  try {
    const { file, notes = [] } = await runJob(format, input, { onProgress, signal: cancelling.signal });
    download(name, file);
    announce(`${[`${name} is ${file.size.toLocaleString("en")} bytes`, ...notes].join("; ")}.`);
  } finally {
    dismiss(topic);
  }
}

async function share({ project, document }: Workbench): Promise<void> {
  const value = location.href.split("#")[0] + (await writeFragment(project));
  const field = element("input", { value, readOnly: true, ariaLabel: "Share link" });
  const isCopied = await navigator.clipboard?.writeText(value).then(
    () => true,
    () => false,
  );
  const caveat = Object.values(document.sounds).some(Boolean) ? ", without its sound files" : "";
  const isLocal = location.protocol === "file:" || /^(localhost|127\.[\d.]+|\[::1\])$/.test(location.hostname);
  notify(
    "share",
    element("label", {}, `${isCopied ? "Copied a" : "A"} link to this program${caveat} `, field, isLocal && LOCAL_LINK),
  );
  field.select();
}

export function setUpSending(workbench: Workbench): void {
  for (const format of FORMATS) byId(`download-${format}`).onclick = () => exportAs(workbench, format).catch(complain);
  byId("download-iasm").onclick = () => {
    byId("downloads").hidePopover();
    download(workbench.document.name, workbench.document.text);
  };
  byId("share").onclick = () => share(workbench).catch(complain);
}
