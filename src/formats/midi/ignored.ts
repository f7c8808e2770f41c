// The warning about what a song asks for, and a synthesizer would play, but its arrangement does not.
import { CONTROLLER, controllerShare, type Ignored } from "./channel.ts";
import type { Song } from "./song.ts";

const CENTRE = [64];

/** The controllers that synthesizers commonly obey, each with the values at which it changes nothing. */
const AUDIBLE = new Map<number, readonly [name: string, neutral: readonly number[]]>([
  [CONTROLLER.modulation, ["modulation", [0]]],
  [CONTROLLER.volume, ["volume", [100]]],
  [CONTROLLER.pan, ["pan", CENTRE]],
  [CONTROLLER.expression, ["expression", [127]]],
  [67, ["the soft pedal", [0]]],
  [71, ["resonance", CENTRE]],
  [72, ["release time", CENTRE]],
  [73, ["attack time", CENTRE]],
  [CONTROLLER.brightness, ["brightness", CENTRE]],
  [75, ["decay time", CENTRE]],
  [76, ["vibrato rate", CENTRE]],
  [77, ["vibrato depth", CENTRE]],
  [78, ["vibrato delay", CENTRE]],
  [84, ["portamento control", []]],
  [CONTROLLER.reverb, ["reverb", [0, 40]]],
  [93, ["chorus", [0]]],
  [94, ["the variation effect", [0]]],
]);

/** One line, or none. `isFollowed` says whether a control follows a controller of a channel. */
export function describeIgnored(song: Song, isFollowed: (controller: number, channel: number) => boolean): string[] {
  const unfollowed = song.controllers.flatMap(({ controller, channel, value }): Ignored[] => {
    const [name, neutral = []] = AUDIBLE.get(controller) ?? [];
    const isHeard = name && !neutral.some((byte) => controllerShare(controller, byte) === value);
    return isHeard && !isFollowed(controller, channel) ? [{ subject: `${name} (cc${controller})`, channel }] : [];
  });
  const played = new Set(song.notes.map(({ channel }) => channel));
  const channelsBySubject = new Map<string, Set<number>>();
  for (const { subject, channel } of [...unfollowed, ...song.ignored]) {
    if (channel && !played.has(channel)) continue;
    const channels = channelsBySubject.get(subject) ?? new Set();
    channelsBySubject.set(subject, channel ? channels.add(channel) : channels);
  }
  const items = [...channelsBySubject].map(([subject, channels]) => {
    const numbers = [...channels].sort((a, b) => a - b).join(", ");
    return channels.size ? `${subject} on channel${channels.size > 1 ? "s" : ""} ${numbers}` : subject;
  });
  return items.length ? [`ignored, though a synthesizer would play it: ${items.join("; ")}`] : [];
}
