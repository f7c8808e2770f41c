// What must hold of whatever a reader accepts. Each of these throws if it does not.
import assert from "node:assert";
import { assemble } from "../../src/asm/assemble.ts";
import { disassemble } from "../../src/asm/print/disassemble.ts";
import { createPlayer, ENGINES } from "../../src/render.ts";
import type { Unit } from "../../src/units/kit/define.ts";
import { FULL } from "../../src/units/kit/routines.ts";
import { InputError } from "../../src/vm/errors.ts";
import { crc32 } from "../../src/vm/ibc/crc32.ts";
import { readBytecode, writeBytecode } from "../../src/vm/ibc/file.ts";
import type { Player } from "../../src/vm/player/player.ts";
import { prepare } from "../../src/vm/player/prepare.ts";
import { HOLD, type Program, stripNames } from "../../src/vm/program/program.ts";
import type { Remarks } from "../../src/vm/program/remarks.ts";
import { encodeStreams } from "../../src/vm/program/streams.ts";
import { verify } from "../../src/vm/program/verify.ts";
import { normalisedDefinition } from "./definitions.ts";
import { checkingIndices } from "./indices.ts";

export type EngineName = keyof typeof ENGINES;
export const ENGINE_NAMES = Object.keys(ENGINES) as EngineName[];

/** Stands for any bank, which could take minutes to render. */
export const SOUND = Float32Array.from({ length: 500 }, (_, frame) => Math.sin(frame));
/** A large program plays fewer frames, so that slowness is not taken for a hang. */
const UNIT_TICKS = 3000;
const CHECKED_FRAMES = 4;
const SMALL_STATE_BYTES = 2 ** 22;

/** Gives the message of a refusal. Any other error is a fault, and so is any error at all in `check`. */
export async function refusalOf<Result>(
  read: () => Result | Promise<Result>,
  check: (result: Result) => unknown,
): Promise<string | undefined> {
  let result: Result;
  try {
    result = await read();
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  await check(result);
  return undefined;
}

/** Each load makes a program's own units anew, so these are the ones that the player calls. */
const unitsOfPlayers = new WeakMap<Player, readonly Unit[]>();

export function playerOf(program: Program, engine: EngineName): Player {
  const prepared = prepare(verify(program), ENGINES[engine], { bank: SOUND, samples: SOUND });
  const player = createPlayer(program, { engine, prepared });
  unitsOfPlayers.set(player, prepared.units);
  return player;
}

/** Plays a little, steers in each way that a host can, and plays a little more. */
export function exercise(player: Player): void {
  const { instruments, controls, cues, score } = player.program;
  const ticks = verify(player.program).code.reduce(
    (sum, { length }, index) => sum + length * instruments[index].voices,
    1,
  );
  const audio = new Float32Array(2 * Math.min(Math.ceil(UNIT_TICKS / ticks), 200));
  const play = (): void => {
    const { frame } = player;
    checkingIndices(unitsOfPlayers.get(player) ?? [], () => player.fill(new Float32Array(2 * CHECKED_FRAMES)));
    player.fill(audio);
    assert.equal(
      player.frame - frame,
      CHECKED_FRAMES + audio.length / 2,
      "the clock does not count the frames that were played",
    );
  };
  play();
  for (const index of instruments.keys()) player.noteOn(index, 60);
  for (const index of controls.keys()) player.setControl(index, 1);
  if (cues.length) player.cue(cues.length - 1);
  if (score.rows) player.seek(score.rows - 1);
  play();
  player.status();
}

const played = new Set<number>();

/** Many inputs come to one program, and compiling is the slow part. */
function playOnce(program: Program): void {
  // Without its own checksum, over which all files have the same one.
  const key = crc32(writeBytecode(stripNames(program)).subarray(0, -4));
  if (played.has(key)) return;
  played.add(key);
  const players = ENGINE_NAMES.map((engine) => playerOf(program, engine));
  players.forEach(exercise);
  // The bounds on a snapshot's values must let through whatever a program reaches by itself.
  if (verify(program).layout.stateBytes < SMALL_STATE_BYTES) players[1].restore(players[0].snapshot());
  if (program.bank && "program" in program.bank) playOnce(program.bank.program);
}

/** Bytecode can hold what assembly has no need to say: unused tables and units, tables in any order, and idle velocities. */
function normalised(program: Program): Program {
  const { bank, score } = program;
  const inner = bank && "program" in bank && { bank: { program: normalised(bank.program) } };
  const patterns = score.patterns.map(({ cells, velocities: given = [] }) => {
    const velocities = given.map((velocity, row) => (cells[row] > HOLD ? velocity : FULL));
    return velocities.every((velocity) => velocity === FULL) ? { cells } : { cells, velocities };
  });
  const streams = encodeStreams(verify(program).code);
  const units = streams.units?.map(normalisedDefinition);
  return stripNames({ ...program, score: { ...score, patterns }, ...streams, units, ...inner });
}

export function assertSameBytes(actual: Program, expected: Program, message: string): void {
  assert.ok(!Buffer.compare(writeBytecode(actual), writeBytecode(expected)), message);
}

/** With `isForeign`, the program's names and tables may be ones that assembly would have written differently. */
export function checkProgram(
  program: Program,
  { remarks, isForeign }: { remarks?: Remarks; isForeign?: boolean } = {},
): void {
  assertSameBytes(readBytecode(writeBytecode(program)), program, "its bytecode reads back as another program");
  const again = assemble(disassemble(program, remarks)).program;
  const [actual, expected] = isForeign ? [again, program].map(normalised) : [again, program];
  assertSameBytes(actual, expected, "its disassembly assembles to other bytes");
  playOnce(program);
}
