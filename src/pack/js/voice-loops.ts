// The loops that run every voice once. A plain player reads the streams in each frame, and an unrolled one only once.

import type { Translation } from "../code/translation.ts";
import { type Expr, local, NOTHING, raw, rawStatement } from "../code/tree.ts";
import type { Choices } from "../plan/choices.ts";
import { type Patch, voiceCountOf } from "../plan/patch.ts";
import { keptCellsOf, type PackedStreams } from "../plan/streams.ts";
import type { DataString } from "./data.ts";

export interface DriverContext {
  readonly translation: Translation;
  readonly streams: PackedStreams;
  readonly data: DataString;
  readonly choices: Choices;
  /** The cells from one run's state to the next, and those of a whole voice. */
  readonly stateStride: number;
  readonly voiceCells: Expr;
}

type VoiceLoops = Record<"setUp" | "eachFrame", Expr>;

/** `firstKept` is where the units' own part of `kept` starts. */
export function voiceLoops(context: DriverContext, patch: Patch, label: string, firstKept: number): VoiceLoops {
  const { data, streams, translation, stateStride } = context;
  const { globals } = translation;
  const { isUnrolled } = globals.plan.job;
  // An unrolled player reads the streams outside any function, so it needs globals for that.
  const [voicesLeft, opcode, next, unitOperand] = ["voices left", "opcode", "next opcode", "unit operand"].map(
    (role) => (isUnrolled ? globals.name(`driver ${role}`) : local()),
  );
  const [voice, voices, voiceNumber] = globals.names("voice", "voices", "voiceNumber");
  const [operand, runsLeft, nextState] = globals.names("nextOperand", "runsLeft", "nextState");
  const { isOneStream } = streams;
  const opcodes = isOneStream ? undefined : data.add(`${label}opcodes`, streams.opcodes(patch));
  const operands = data.add(`${label}operands`, isOneStream ? streams.opcodes(patch) : streams.operands(patch));
  const rewindStreams = raw`${opcodes && raw`${next}=${opcodes},`}${operand}=${operands}`;
  const rewindKept = keptCellsOf(patch, translation.codes) > 0 && raw`,${globals.name("nextKept")}=${firstKept}`;
  const readOpcode = isOneStream ? raw`${globals.name("readByte")}()` : data.at(raw`${next}++`);
  const unit = raw`${globals.name("units")}[${opcode}>>1]()`;
  const eachRun = (start: Expr, action: Expr): Expr => raw`
    for(${start},${nextState}=${globals.late("statesStart").expr};${opcode}=${readOpcode};)
      for(${unitOperand}=${operand},${runsLeft}=${globals.name("isStereo")}=${opcode}&1;~${runsLeft};${runsLeft}--)
        ${operand}=${unitOperand},${action}${stateStride > 0 && raw`,${nextState}+=${stateStride}`}`;

  if (!isUnrolled) {
    const [firstOpcode, firstOperand] = [local(), local()];
    const eachFrame = rawStatement`
      for(${voiceNumber}=0,${rewindStreams}${rewindKept};${voicesLeft}=${readOpcode};)
        for(${opcodes && raw`${firstOpcode}=${next},`}${firstOperand}=${operand};${voicesLeft}--;${voiceNumber}++)
          ${eachRun(raw`${opcodes && raw`${next}=${firstOpcode},`}${operand}=${firstOperand},${voice}=${voices}[${voiceNumber}]`, unit)};`;
    return { setUp: NOTHING, eachFrame };
  }
  const [code, text] = [globals.name("voiceCode"), globals.name("driver text")];
  return {
    setUp: raw`
      for(${code}=[],${rewindStreams};${voicesLeft}=${readOpcode};${code}.push(...Array(${voicesLeft}).fill(eval(${text}+"}"))))
        ${eachRun(raw`${text}="${voice}=>{"`, raw`${text}+=${unit}`)}`,
    eachFrame: rawStatement`
      for(${voiceNumber}=0${rewindKept};${voiceNumber}<${voiceCountOf(patch)};${voiceNumber}++)
        ${code}[${voiceNumber}](${voices}[${voiceNumber}]);`,
  };
}
