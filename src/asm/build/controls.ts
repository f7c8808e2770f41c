// From `.control` and `.cue` to what the host can set and ask for.
import type { Control, Cue, CueAction } from "../../vm/program/program.ts";
import { suggest } from "../../vm/suggest.ts";
import { Mistake } from "../diagnostics.ts";
import type { ScopedDirective } from "../expand/scope.ts";
import type { Expression } from "../syntax/tree.ts";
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

export function readCues(
  lines: readonly ScopedDirective[],
  instruments: readonly { name: string }[],
  context: Assembling,
): Cue[] {
  const { calculator, report } = context;
  const names = new Map<string, number>();

  function readAction(line: ScopedDirective): CueAction {
    const { scope, directive } = line;
    if (directive.name.text === "set") {
      const { subject, values } = readOptions(line, "CONTROL to=1 over=2s", SET_OPTIONS, context);
      const control = findNamed("control", context.controls, subject, scope, calculator);
      return { kind: "set", after: values.after, frames: values.over, control, value: values.to };
    }
    if (directive.name.text !== "play") {
      const hint = suggest(directive.name.text, ["play", "set"]);
      throw new Mistake(scope.at(directive.name.span), "a cue can only `play` and `set`", hint);
    }
    const { subject, values } = readOptions(line, "INSTRUMENT note=C4 length=1s", PLAY_OPTIONS, context);
    const instrument = findNamed("instrument", numbersByName(instruments), subject, scope, calculator);
    const { after, length: frames, note, velocity } = values;
    return { kind: "play", after, frames, instrument, note, velocity };
  }

  function readCue(block: ScopedDirective): Cue {
    const name = declareName("cue", names, readDirective(block, "NAME").subject, block.scope, calculator);
    const actions = linesOfBlock(block, "play horn note=C3", report).flatMap(({ head, arguments: given }) => {
      const keyword = { text: head.words[0].text.toLowerCase(), span: head.span };
      const line: ScopedDirective = {
        scope: block.scope,
        directive: { kind: "directive", name: keyword, arguments: given, items: [] },
      };
      return report.attempt(() => readAction(line)) ?? [];
    });
    return { name, actions };
  }

  return lines.flatMap((line) => report.attempt(() => readCue(line)) ?? []);
}
