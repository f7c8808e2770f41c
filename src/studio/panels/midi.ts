// Notes, the sustain pedal and the pitch wheel, from every MIDI input on any channel.

export interface KeyReceiver {
  press(holder: string, note: number, velocity: number): void;
  release(holder: string): void;
  bend(semitones: number): void;
}

const MESSAGE = { noteOff: 0x80, noteOn: 0x90, control: 0xb0, bend: 0xe0 };
const SUSTAIN_PEDAL = 64;
const BEND_SEMITONES = 2;

function midiReader(keys: KeyReceiver): (event: MIDIMessageEvent) => void {
  const sustained = new Set<string>();
  let isPedalDown = false;
  return ({ data }) => {
    const [status, first, second] = data ?? [];
    const kind = status & 0xf0;
    const holder = `midi ${first}`;
    if (kind === MESSAGE.noteOn && second) {
      if (sustained.delete(holder)) keys.release(holder);
      keys.press(holder, first, second / 127);
    } else if (kind === MESSAGE.noteOn || kind === MESSAGE.noteOff) sustained.add(holder);
    else if (kind === MESSAGE.bend) keys.bend(BEND_SEMITONES * ((second * 128 + first) / 8192 - 1));
    else if (kind === MESSAGE.control && first === SUSTAIN_PEDAL) isPedalDown = second >= 64;
    if (isPedalDown) return;
    for (const each of sustained) keys.release(each);
    sustained.clear();
  };
}

/** Inputs that are plugged in later are heard too. */
export async function listenToMidi(keys: KeyReceiver): Promise<void> {
  if (!navigator.requestMIDIAccess) throw new Error("this browser has no Web MIDI");
  const access = await navigator.requestMIDIAccess();
  const read = midiReader(keys);
  const connect = (): void =>
    access.inputs.forEach((input) => {
      input.onmidimessage = read;
    });
  access.onstatechange = connect;
  connect();
}
