// From `.control` and `.cue` to what the host can set and ask for.
import {
  BOUNDARIES,
  type Boundary,
  type Control,
  type Cue,
  type CueAction,
  type SongSection,
} from "../../vm/program/program.ts";
import { suggest } from "../../vm/suggest.ts";
import { Mistake, textOf } from "../diagnostics.ts";
import type { Scope, ScopedDirective } from "../expand/scope.ts";
import type { WrittenCurve } from "../song/arrangement.ts";
import { type Expression, pathOf, soleWord } from "../syntax/tree.ts";
import { type Assembling, toStored } from "../values/stored-values.ts";
import { CONTROL_OPTIONS, type Options, PLAY_OPTIONS, SET_OPTIONS } from "./control-options.ts";
import { declareName, findNamed, linesOfBlock, numbersByName, readDirective } from "./directives.ts";

function readOptions<Name extends string>(
  line: ScopedDirective,
  usage: string,
  known: Options<Name>,
  context: Assembling,
): { subject: Expression; values: Record<Name, number> } {
  const { subject, options } = readDirective(line, usage, Object.keys(known));
  const values = Object.entries<Options<Name>[Name]>(known).map(([name, { domain, fallback }]) => {
    const given = options.get(name);
    const read = (expression: Expression): number =>
      toStored(context.calculator.evaluate(expression, line.scope), `\`${name}\``, domain, context);
    return [name, (given && context.report.attempt(() => read(given))) ?? fallback];
  });
  return { subject, values: Object.fromEntries(values) };
}

/** Also gives each control's name its number in `context.controls`. */
export function readControls(lines: readonly ScopedDirective[], context: Assembling): Control[] {
  const read = (line: ScopedDirective): Control => {
    const { subject, values } = readOptions(line, "NAME default=0.5 smoothing=2s", CONTROL_OPTIONS, context);
    const name = declareName("control", context.controls, subject, line.scope, context.calculator);
    return { name, initial: values.default, smoothingFrames: values.smoothing, wanderFrames: values.wander };
  };
  return lines.flatMap((line) => context.report.attempt(() => read(line)) ?? []);
}

interface CueSubjects {
  readonly instruments: readonly { name: string }[];
  readonly sections?: readonly SongSection[];
  readonly curves: readonly WrittenCurve[];
}

export function readCues(
  lines: readonly ScopedDirective[],
  { instruments, sections = [], curves }: CueSubjects,
  context: Assembling,
): Cue[] {
  const { calculator, report } = context;
  const names = new Map<string, number>();

  function readAction(line: ScopedDirective): CueAction {
    const { scope, directive } = line;
    if (directive.name.text === "set") {
      const { subject, values } = readOptions(line, "CONTROL to=1 over=2s", SET_OPTIONS, context);
      const control = findNamed("control", context.controls, subject, scope, calculator);
      if (curves.some((curve) => curve.subject.kind === "control" && curve.subject.control === control)) {
        const hint = "set a second control, whose `.form` is `relative`";
        throw new Mistake(scope.at(subject.span), "`.automation` moves this control, so a cue cannot", hint);
      }
      return { kind: "set", after: values.after, frames: values.over, control, value: values.to };
    }
    if (directive.name.text !== "play") {
      const hint = suggest(directive.name.text, ["play", "set", "goto"]);
      throw new Mistake(scope.at(directive.name.span), "a cue can only `play`, `set` and `goto`", hint);
    }
    const { subject, values } = readOptions(line, "INSTRUMENT note=C4 length=1s", PLAY_OPTIONS, context);
    const instrument = findNamed("instrument", numbersByName(instruments), subject, scope, calculator);
    const { after, length: frames, note, velocity } = values;
    return { kind: "play", after, frames, instrument, note, velocity };
  }

  function readBoundary(expression: Expression, scope: Scope): Boundary {
    const find = (name = ""): Boundary | undefined => BOUNDARIES.find((known) => known === name.toLowerCase());
    const own = find(soleWord(expression)?.text);
    if (own) return own;
    const value = calculator.evaluate(expression, scope);
    const name = textOf(value.origin.span);
    const boundary = find(name);
    if (boundary) return boundary;
    throw new Mistake(value.origin, `a cue cannot wait for \`${name}\``, suggest(name, BOUNDARIES, "it can wait for"));
  }

  /** `verse` is the first time that the song plays it, and `verse[2]` the second. */
  function readJump(line: ScopedDirective): number {
    const { scope } = line;
    const { subject } = readDirective(line, "SECTION");
    const index = subject.kind === "path" && subject.words.length === 1 ? subject.index : undefined;
    const name = calculator.name(index && subject.kind === "path" ? pathOf(subject.words[0]) : subject, scope);
    const times = sections.flatMap((section, at) => (section.name === name ? [at] : []));
    if (!times.length) {
      const known = new Set(sections.map((section) => section.name));
      const hint = suggest(name, known) ?? "a cue can go only to a `.section` that `.song` lists";
      throw new Mistake(scope.at(subject.span), `the song has no section called \`${name}\``, hint);
    }
    const range = { min: 1, max: times.length };
    return times[
      index ? calculator.number(calculator.evaluate(index, scope), `a playing of \`${name}\``, range) - 1 : 0
    ];
  }

  function readCue(block: ScopedDirective): Cue {
    const { scope } = block;
    const { subject, options } = readDirective(block, "NAME on=bar", ["on"]);
    const name = declareName("cue", names, subject, scope, calculator);
    const boundary = options.get("on");
    const on = boundary && report.attempt(() => readBoundary(boundary, scope));
    const actions: CueAction[] = [];
    let goTo: number | undefined;
    for (const { head, arguments: given } of linesOfBlock(block, "play horn note=C3", report)) {
      const keyword = { text: head.words[0].text.toLowerCase(), span: head.span };
      const line: ScopedDirective = {
        scope,
        directive: { kind: "directive", name: keyword, arguments: given, items: [] },
      };
      report.attempt(() => {
        if (keyword.text !== "goto") actions.push(readAction(line));
        else if (goTo === undefined) goTo = readJump(line);
        else throw new Mistake(scope.at(head.span), "a cue can have only one `goto`");
      });
    }
    return { name, ...(on && { on }), ...(goTo !== undefined && { goTo }), actions };
  }

  return lines.flatMap((line) => report.attempt(() => readCue(line)) ?? []);
}
