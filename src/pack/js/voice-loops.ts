// The loops that run every voice once. A plain player reads the streams in each frame, and an unrolled one only once.
import type { Layout } from "./driver.ts";
import { type Js, local, NOTHING, raw, rawStatement } from "./js.ts";
import { type Patch, unitsOf, voiceCountOf } from "./patch.ts";

export interface VoiceLoops {
  readonly setUp: Js;
  readonly eachFrame: Js;
}

/** `firstKept` is where the units' own part of `kept` starts. */
export function voiceLoops(layout: Layout, patch: Patch, label: string, firstKept: number): VoiceLoops {
  const { data, streams, translation, stateStride } = layout;
  const { globals, late } = translation;
  const { isUnrolled } = globals.facts;
  // What runs only once stands outside any function.
  const [voicesLeft, opcode, next, unitOperand] = ["voices left", "opcode", "next opcode", "unit operand"].map(
    (role) => (isUnrolled ? globals.name(`driver ${role}`) : local()),
  );
  const [operand, voice, voices, voiceNumber, runsLeft, nextState] = (
    ["nextOperand", "voice", "voices", "voiceNumber", "runsLeft", "nextState"] as const
  ).map((role) => globals.name(role));
  const opcodes = data.add(`${label}opcodes`, streams.opcodes(patch));
  const operands = data.add(
    `${label}operands`,
    unitsOf(patch).flatMap((unit) => streams.operandsOf(unit)),
  );
  const rewindStreams = raw`${next}=${opcodes},${operand}=${operands}`;
  const rewindKept = streams.keptCells(patch) > 0 && raw`,${globals.name("nextKept")}=${firstKept}`;
  const readOpcode = data.at(raw`${next}++`);
  const unit = raw`${globals.name("units")}[${opcode}>>1]()`;
  const eachRun = (start: Js, action: Js): Js => raw`
    for(${start},${nextState}=${late.statesStart.js};${opcode}=${readOpcode};)
      for(${unitOperand}=${operand},${runsLeft}=${globals.name("isStereo")}=${opcode}&1;~${runsLeft};${runsLeft}--)
        ${operand}=${unitOperand},${action}${stateStride > 0 && raw`,${nextState}+=${stateStride}`}`;

  if (!isUnrolled) {
    const [firstOpcode, firstOperand] = [local(), local()];
    const eachFrame = rawStatement`
      for(${voiceNumber}=0,${rewindStreams}${rewindKept};${voicesLeft}=${readOpcode};)
        for(${firstOpcode}=${next},${firstOperand}=${operand};${voicesLeft}--;${voiceNumber}++)
          ${eachRun(raw`${next}=${firstOpcode},${operand}=${firstOperand},${voice}=${voices}[${voiceNumber}]`, unit)};`;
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
