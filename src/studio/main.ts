// The studio: finds the document to start with, and sets up the panels around it.
import "./styles/studio.css";
import { format } from "../asm/print/format.ts";
import { Deck } from "./deck.ts";
import { byId } from "./dom.ts";
import { Inspector } from "./inspector/inspector.ts";
import { LineEditor } from "./inspector/line-editor.ts";
import { ResponseView } from "./inspector/response-view.ts";
import { complain, notify } from "./notices.ts";
import { setUpControls } from "./panels/controls.ts";
import { setUpDisplays } from "./panels/displays.ts";
import { Keys } from "./panels/keys.ts";
import { reopen, setUpLibrary } from "./panels/library.ts";
import { setUpLoudness } from "./panels/loudness.ts";
import { setUpMixer } from "./panels/mixer.ts";
import { setUpOpening } from "./panels/opening.ts";
import { setUpPackedSize } from "./panels/packed-size.ts";
import { setUpPosition } from "./panels/position.ts";
import { setUpRoll } from "./panels/roll.ts";
import { setUpSending } from "./panels/sending.ts";
import { playFromCursor, setUpTransport, togglePlaying } from "./panels/transport.ts";
import { STARTER } from "./starter.ts";
import { askWhatIsOpened, Disk } from "./storage/disk.ts";
import { StudioDocument } from "./storage/document.ts";
import { lastOpened } from "./storage/drafts.ts";
import { FileDocument } from "./storage/file-document.ts";
import { Composer } from "./views/composer.ts";
import { Dock } from "./views/dock.ts";
import { Workbench } from "./workbench.ts";

async function openHome(): Promise<StudioDocument> {
  const opened = await askWhatIsOpened();
  const file = opened && (await FileDocument.open(new Disk(opened), STARTER).catch(complain));
  return file || new StudioDocument("sketch", { name: "sketch.iasm", text: STARTER, files: {} });
}

function setUpCommands(workbench: Workbench, composer: Composer): void {
  const attempt = (action: () => unknown) => () => Promise.resolve().then(action).catch(complain);
  const save = attempt(() => workbench.document.save());
  const tidy = attempt(() => workbench.editor.replaceText(format(workbench.document.text, workbench.document.name)));
  byId("save").onclick = save;
  byId("format").onclick = tidy;
  const withControlKey: Record<string, () => void> = {
    s: save,
    o: () => byId("open").click(),
    Enter: () => togglePlaying(workbench.deck),
    "Shift-Enter": () => playFromCursor(composer, false),
    "Alt-Enter": () => playFromCursor(composer, true),
    ".": () => workbench.deck.stop(),
  };
  // The editor and the page's fields answer these themselves.
  const { editor } = workbench;
  const outsideFields: Record<string, () => void> = {
    z: () => editor.undo(),
    y: () => editor.redo(),
    "Shift-z": () => editor.redo(),
  };
  addEventListener("keydown", (event) => {
    const { key, code, ctrlKey, metaKey, altKey, shiftKey, target } = event;
    const isPlayKey = code === "Space" && (target as Element).matches("body, .timeline");
    const name = `${shiftKey ? "Shift-" : altKey ? "Alt-" : ""}${key.length > 1 ? key : key.toLowerCase()}`;
    const isInField = (target as Element).closest(".cm-editor, input");
    const withControl = withControlKey[name] ?? (!isInField && outsideFields[name]);
    const isFormatKey = altKey && shiftKey && code === "KeyF";
    const command = ctrlKey || metaKey ? withControl : isFormatKey ? tidy : isPlayKey && withControlKey.Enter;
    if (!command) return;
    event.preventDefault();
    command();
  });
  addEventListener("beforeunload", (event) => workbench.document.isSafe || event.preventDefault());
}

async function start(): Promise<void> {
  const home = await openHome();
  const last = lastOpened();
  const deck = new Deck();
  const workbench = new Workbench(deck, (last && last !== home.key && reopen(last)) || home);
  deck.on("fault", (message) => notify("fault", message));
  const composer = new Composer(workbench.editor, deck);
  for (const setUp of [setUpPosition, setUpLoudness, setUpControls, setUpDisplays, setUpRoll]) setUp(deck);
  setUpMixer(composer);
  new Dock(composer, new Keys(deck));
  new Inspector(workbench);
  new ResponseView(new LineEditor(composer));
  for (const setUp of [setUpTransport, setUpCommands, setUpSending, setUpOpening, setUpPackedSize])
    setUp(workbench, composer);
  setUpLibrary(workbench, composer, home);
}

start().catch(complain);
