// Tells a phone what the page's sound is for. Unless it is told, an iPhone takes Web Audio for a sound that its mute
// switch should silence.

/** Those of the Audio Session API that suit music. */
export type AudioSessionType = "auto" | "playback" | "ambient";

/** Without a type, it is `playback`, unless the page has made a choice of its own. */
export function declareAudioSession(type?: AudioSessionType): void {
  const { audioSession } = navigator as { audioSession?: { type: string } };
  if (audioSession && type !== "auto" && (type || audioSession.type === "auto")) audioSession.type = type ?? "playback";
}
