// A program as hosts see it, and what each format has to supply.
import { createHash } from "node:crypto";
import { toIdentifier } from "../../compile/standalone/interface.ts";
import { crc32 } from "../../vm/ibc/crc32.ts";
import { UniqueNames } from "../../vm/program/names.ts";
import { CONTROL_DIVISOR, type Program } from "../../vm/program/program.ts";
import { type VerifiedProgram, verify } from "../../vm/program/verify.ts";
import type { Platform } from "../build/platforms.ts";
import { type InputBus, inputOf } from "./behaviour.ts";
import type { Macros } from "./macros.ts";

export interface PluginParameter {
  readonly kind: "control" | "cue" | "loop";
  /** The number of the control or the cue. */
  readonly subject: number;
  readonly name: string;
  readonly initial: number;
  /** It depends only on the kind and the name. */
  readonly id: number;
  /** ASCII, for hosts that have room for 15 bytes. */
  readonly shortName: string;
}

export interface Plugin {
  readonly verified: VerifiedProgram;
  /** Hosts know it by this, whatever else is edited. */
  readonly name: string;
  /** A hash of the name, from which formats take their identifiers. */
  readonly digest: Buffer;
  readonly title: string;
  /** The controls come first, and the cues last. */
  readonly parameters: readonly PluginParameter[];
  /** An effect has one. */
  readonly input?: InputBus;
}

/** Paths are from the output, with `/`. An empty one is the output itself. */
export interface Bundle {
  readonly library: string;
  readonly texts: Readonly<Record<string, string>>;
}

export interface PluginFormat {
  /** A game's engine has no transport, so there a parameter repeats the score. */
  readonly isForGames?: boolean;
  /** Files of `src/plugins`, which follow the core. */
  readonly sources: readonly string[];
  macros(plugin: Plugin): Macros;
  /** What hosts know it by. */
  idOf(plugin: Plugin): string;
  /** `stem` is the output's name without its ending. */
  bundle(plugin: Plugin, platform: Platform, stem: string): Bundle;
}

/** The ids from here up are left to the formats. */
export const PARAMETER_IDS = 2 ** 30;
const SHORT_NAME_BYTES = 15;
/** It leaves room for a number. */
const SHORT_STEM_BYTES = 9;

function parametersOf({ controls, cues, score }: Program, isForGames: boolean): PluginParameter[] {
  const wanted: Omit<PluginParameter, "id" | "shortName">[] = [
    ...controls.map(({ name, initial }, subject) => ({
      kind: "control" as const,
      subject,
      name,
      initial: initial / CONTROL_DIVISOR,
    })),
    ...(isForGames && score.rows ? [{ kind: "loop" as const, subject: 0, name: "loop", initial: 0 }] : []),
    ...cues.map(({ name }, subject) => ({ kind: "cue" as const, subject, name, initial: 0 })),
  ];
  const [ids, shortNames] = [new Set<number>(), new UniqueNames()];
  return wanted.map((parameter) => {
    let id = crc32(Buffer.from(`${parameter.kind} ${parameter.name}`)) % PARAMETER_IDS;
    while (ids.has(id)) id = (id + 1) % PARAMETER_IDS;
    ids.add(id);
    const identifier = toIdentifier(parameter.name);
    const whole = shortNames.take(identifier.slice(0, SHORT_NAME_BYTES));
    const shortName = whole.length > SHORT_NAME_BYTES ? shortNames.take(identifier.slice(0, SHORT_STEM_BYTES)) : whole;
    return { ...parameter, id, shortName };
  });
}

export function describePlugin(program: Program, name: string, { isForGames = false }: PluginFormat): Plugin {
  const verified = verify(program);
  return {
    verified,
    name,
    // A Mac may spell an accent in a file's name in another way.
    digest: createHash("sha256").update(`instar ${name.normalize()}`).digest(),
    title: program.names?.title || name,
    parameters: parametersOf(program, isForGames),
    input: inputOf(verified.code),
  };
}

/** In reverse-domain form, with the characters that every format and system allows. */
export function bundleIdOf({ name, digest }: Plugin): string {
  return `instar.${toIdentifier(name).toLowerCase().replaceAll("_", "-")}.${digest.toString("hex", 0, 4)}`;
}

/** For the engines of games, which have room for 31 bytes. A name that loses something gets some of its hash. */
export function engineNameOf({ name, digest }: Plugin): string {
  const identifier = toIdentifier(name);
  const isWhole = identifier === name && name.length <= 24;
  return `Instar ${isWhole ? name : `${identifier.slice(0, 19)} ${digest.toString("hex", 0, 2)}`}`;
}
