// The keys and the status line of `play`, on a terminal.
import { emitKeypressEvents, type Key } from "node:readline";
import { SAMPLE_RATE } from "../units/kit/machine.ts";
import type { Player } from "../vm/player/player.ts";
import { CLEAR_LINE } from "./progress.ts";

const SEEK_SECONDS = 5;
const CONTROL_STEP = 0.05;

function clockText(seconds: number): string {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

export class Transport {
  isPaused = false;
  hasQuit = false;
  private chosenControl = 0;
  /** Where the keys have sent each control, which may still be on its way. */
  private readonly goals = new Map<string, number>();
  private shown = "";
  private readonly onKey = (_: string, key: Key): void => this.press(key);

  constructor(private readonly player: Player) {
    if (!process.stdin.isTTY) return;
    emitKeypressEvents(process.stdin);
    process.stdin.setRawMode(true).on("keypress", this.onKey);
    const { score, controls, cues } = player.program;
    const keys = [
      "space pauses",
      score.rows && "←/→ seek",
      controls.length && "↑/↓ move the control, w lets it wander",
      controls.length > 1 && "tab picks another",
      ...cues.slice(0, 9).map(({ name }, index) => `${index + 1} cues ${name}`),
      "q quits",
    ];
    this.say(keys.filter(Boolean).join("; "));
  }

  say(message: string): void {
    this.clearLine();
    console.error(message);
  }

  clearLine(): void {
    if (this.shown) process.stderr.write(CLEAR_LINE);
    this.shown = "";
  }

  draw(): void {
    if (!process.stderr.isTTY) return;
    const { player } = this;
    const { rows } = player.program.score;
    const time = rows
      ? [player.row, rows].map((row) => clockText(row * player.secondsPerRow)).join(" / ")
      : clockText(player.frame / SAMPLE_RATE);
    const controls = player.controlNames.map(
      (name) => `${name === this.control ? ">" : ""}${name} ${player.control(name).toFixed(2)}`,
    );
    const line = [this.isPaused ? "paused" : "playing", time, ...controls]
      .join("  ")
      .slice(0, (process.stderr.columns || 80) - 1);
    if (line !== this.shown) process.stderr.write(CLEAR_LINE + line);
    this.shown = line;
  }

  close(): void {
    this.clearLine();
    if (process.stdin.isTTY) process.stdin.setRawMode(false).off("keypress", this.onKey).pause();
  }

  private get control(): string | undefined {
    const names = this.player.controlNames;
    return names[this.chosenControl % names.length];
  }

  private press({ name, ctrl }: Key): void {
    const { player, control } = this;
    if (name === "q" || (ctrl && name === "c")) this.hasQuit = true;
    else if (name === "space") this.isPaused = !this.isPaused;
    else if (name === "tab") this.chosenControl++;
    else if (name === "left" || name === "right") this.seekBy(name === "left" ? -SEEK_SECONDS : SEEK_SECONDS);
    else if (player.program.cues[Number(name) - 1]) player.cue(Number(name) - 1);
    else if (control && name === "w") {
      this.goals.delete(control);
      player.releaseControl(control);
    } else if (control && (name === "up" || name === "down")) {
      const goal =
        (this.goals.get(control) ?? player.control(control)) + (name === "up" ? CONTROL_STEP : -CONTROL_STEP);
      this.goals.set(control, Math.min(Math.max(goal, 0), 1));
      player.setControl(control, goal);
    }
  }

  private seekBy(seconds: number): void {
    const { row, secondsPerRow, program } = this.player;
    if (program.score.rows) {
      this.player.seek(Math.min(Math.max(Math.round(row + seconds / secondsPerRow), 0), program.score.rows - 1));
    }
  }
}
