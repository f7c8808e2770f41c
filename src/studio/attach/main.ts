// The page of `instar studio --attach`: lists the plug-ins that are running in other programs, and shows the inside of one.
import "./attach.css";
import { button, byId, setText } from "../dom.ts";
import { InstanceView } from "./instance-view.ts";
import { fetchPart, type Listed, listInstances } from "./requests.ts";

const LOOK_MS = 33;
const LOOKS_IN_A_LISTING = 15;
const NONE_RUNNING = "No plug-in is running. Export one with --inspect, and load it in its host.";

let chosenId: string | undefined;
let shown: { id: string; view: InstanceView } | undefined;
let listedText = "";

function showNotice(text: string): void {
  setText(byId("notice"), text);
  byId("notice").hidden = !text;
  byId("insides").hidden = Boolean(text);
}

function showList(instances: readonly Listed[]): void {
  const text = JSON.stringify([instances, chosenId]);
  if (text === listedText) return;
  listedText = text;
  const buttons = instances.map(({ id, title, process }) => {
    const choose = (): void => {
      chosenId = id;
    };
    return button(`${title}, in process ${process}`, choose, { ariaPressed: String(id === chosenId) });
  });
  byId("instances").replaceChildren(...buttons);
}

/** Watches the chosen instance until it is time for a new list. */
async function watch(): Promise<void> {
  const instances = await listInstances();
  const chosen = instances.find(({ id }) => id === chosenId) ?? instances[0];
  chosenId = chosen?.id;
  showList(instances);
  if (!chosen) throw new Error(NONE_RUNNING);
  if (shown?.id !== chosen.id) shown = { id: chosen.id, view: await InstanceView.open(chosen) };
  showNotice("");
  for (let looks = 0; looks < LOOKS_IN_A_LISTING && chosenId === chosen.id; looks++) {
    const image = await fetchPart(chosen.id, "image");
    if (image.byteLength) shown.view.show(image);
    await pause(LOOK_MS);
  }
}

function pause(milliseconds: number): Promise<void> {
  return new Promise((done) => setTimeout(done, milliseconds));
}

async function watchForEver(): Promise<void> {
  for (;;) {
    await watch().catch((error: Error) => {
      shown = undefined;
      showNotice(error.message);
      return pause(LOOK_MS * LOOKS_IN_A_LISTING);
    });
  }
}

void watchForEver();
