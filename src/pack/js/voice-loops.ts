// The loops that run every voice once. A plain player reads the streams in each frame, and an unrolled one only once.

import type { Globals } from "../code/globals.ts";
import type { Translation } from "../code/translation.ts";
import { type Expr, type ExprName, effectsOf, lambda, local, NOTHING, raw, rawStatement } from "../code/tree.ts";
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

interface VoiceLoops {
  readonly initialValues: readonly (readonly [ExprName, Expr])[];
  readonly setUp: Expr;
  readonly eachFrame: Expr;
}

export function arrayTypeOf({ plan }: Globals): string {
  return plan.isWide ? "Float64Array" : "Float32Array";
}

/** `firstKept` is where the units' own part of `kept` starts. */
export function voiceLoops(context: DriverContext, patch: Patch, label: string, firstKept: number): VoiceLoops {
  const { data, streams, translation, stateStride } = context;
  const { globals } = translation;
  const { isUnrolled } = globals.plan.job;
  const [voice, voices, voiceNumber] = globals.names("voice", "voices", "voiceNumber");
  const [operand, runsLeft, nextState] = globals.names("nextOperand", "runsLeft", "nextState");
  // An unrolled player reads the streams outside any function, so it needs globals for that. It borrows those of the frame.
  const [voicesLeft, opcode, next, unitOperand] = isUnrolled
    ? globals.names("voiceNumber", "driver cell", "driver next opcode", "driver unit operand")
    : [local(), local(), local(), local()];
  const { isOneStream } = streams;
  const opcodes = isOneStream ? undefined : data.add(`${label}opcodes`, streams.opcodes(patch));
  const operands = data.add(`${label}operands`, isOneStream ? streams.opcodes(patch) : streams.operands(patch));
  const rewindKept = keptCellsOf(patch, translation.codes) > 0 && raw`${globals.name("nextKept")}=${firstKept}`;
  const readOpcode = isOneStream ? raw`${globals.name("readByte")}()` : data.at(raw`${next}++`);
  const unit = raw`${globals.name("units")}[${opcode}>>1]()`;
  const newVoice = raw`new ${arrayTypeOf(globals)}(${context.voiceCells})`;
  const eachRun = (start: Expr, action: Expr): Expr => raw`
    for(${start},${nextState}=${globals.late("statesStart").expr};${opcode}=${readOpcode};)
      for(${unitOperand}=${operand},${runsLeft}=${globals.name("isStereo")}=${opcode}&1;~${runsLeft};${runsLeft}--)
        ${operand}=${unitOperand},${action}${stateStride > 0 && raw`,${nextState}+=${stateStride}`}`;

  if (!isUnrolled) {
    const [firstOpcode, firstOperand] = [local(), local()];
    const eachFrame = rawStatement`
      for(${voiceNumber}=0,${opcodes && raw`${next}=${opcodes},`}${operand}=${operands}${rewindKept && raw`,${rewindKept}`};${voicesLeft}=${readOpcode};)
        for(${opcodes && raw`${firstOpcode}=${next},`}${firstOperand}=${operand};${voicesLeft}--;${voiceNumber}++)
          ${eachRun(raw`${opcodes && raw`${next}=${firstOpcode},`}${operand}=${firstOperand},${voice}=${voices}[${voiceNumber}]`, unit)};`;
    const allVoices = raw`[...Array(${voiceCountOf(patch)})].map(${lambda("new voice", [local()], newVoice)})`;
    return { initialValues: [[voices, allVoices]], setUp: NOTHING, eachFrame };
  }

  // Each voice's array has its code as a property, which is named like the array.
  const text = globals.name("driver text");
  const play = raw`${voice}.${voice}(${voice})`;
  const isNumbered = translation.codes.some((code) => effectsOf(code.lambda).reads.has(voiceNumber));
  return {
    initialValues: [[voices, raw`[]`], [operand, operands], ...(opcodes ? [[next, opcodes] as const] : [])],
    setUp: rawStatement`
      for(;${voicesLeft}=${readOpcode};){
        ${eachRun(raw`${text}="${voice}=>{"`, raw`${text}+=${unit}`)};
        for(${text}=eval(${text}+"}");${voicesLeft}--;${voices}.push(${voice}))${voice}=${newVoice},${voice}.${voice}=${text}
      }`,
    eachFrame: isNumbered
      ? rawStatement`for(${rewindKept && raw`${rewindKept},`}${voiceNumber}=0;${voice}=${voices}[${voiceNumber}];${voiceNumber}++)${play};`
      : rawStatement`${rewindKept && raw`${rewindKept};`}for(${voice} of ${voices})${play};`,
  };
}
