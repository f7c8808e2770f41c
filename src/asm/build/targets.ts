// Finds the port that a send names: `label.port`, `instrument.label.port` or `instrument[voice].label.port`.
import type { Target } from "../../vm/program/instruction.ts";
import { suggest } from "../../vm/suggest.ts";
import { Mistake, textOf } from "../diagnostics.ts";
import { type PortOfLine, Scope, type UnitLine } from "../expand/scope.ts";
import type { Word } from "../syntax/tree.ts";
import type { ArgumentValue, Calculator } from "../values/calculator.ts";
import type { Draft } from "./unit-lines.ts";

export interface DraftInstrument {
  readonly name: string;
  readonly voices: number;
  readonly mode: number;
  readonly scope: Scope;
  /** One for each line. It is undefined where the line names no known unit. */
  readonly drafts: readonly (Draft | undefined)[];
}

type PathValue = Extract<ArgumentValue, { kind: "path" }>;

export class TargetFinder {
  constructor(
    private readonly instruments: readonly DraftInstrument[],
    private readonly calculator: Calculator,
  ) {}

  /** Returns nothing if the target unit has a mistake of its own. */
  find(value: ArgumentValue, sender: number): Target | undefined {
    if (value.kind !== "path" || value.path.words.length < 2) {
      throw new Mistake(value.origin, "a target is a label and a port", "write it like `tone.frequency`");
    }
    const { named, rest, instrument } = this.start(value, sender);
    const ports = this.descend(named, rest, value);
    if (ports.length > 1) {
      const hint = `name one of its units: ${[...(named as Scope).labels.keys()].join(", ")}`;
      const message = `\`${textOf(value.path.span)}\` goes to ${ports.length} operands of the macro`;
      throw new Mistake(value.origin, message, hint);
    }
    const [{ line, name }] = ports;
    const unit = this.instruments[line.instrument].drafts[line.position]?.instruction.unit;
    if (!unit) return undefined;
    const port = unit.portNames.indexOf(name.toLowerCase());
    if (port < 0) {
      const origin = value.scope.at(rest[rest.length - 1].span);
      if (Object.hasOwn(unit.settings, name)) {
        const hint = suggest("", unit.portNames, "the ports are");
        throw new Mistake(origin, `\`${name}\` is a setting, which a send cannot move`, hint);
      }
      const hint = suggest(name, unit.portNames, "its ports are") ?? "it has no ports";
      throw new Mistake(origin, `\`${unit.name}\` has no port \`${name}\``, hint);
    }
    if (instrument === undefined && line.instrument === sender) return { voice: 0, unit: line.position, port };
    return { instrument: line.instrument, voice: this.voice(value, line.instrument), unit: line.position, port };
  }

  private voice({ path, scope }: PathValue, instrument: number): number {
    if (!path.index) return 0;
    const { name, voices } = this.instruments[instrument];
    const voice = this.calculator.evaluate(path.index, scope);
    return this.calculator.number(voice, `a voice of \`${name}\``, { min: 1, max: voices });
  }

  /** What the path's first word names: the nearest label, else an instrument, else one other instrument's label. */
  private start(
    { path, scope }: PathValue,
    sender: number,
  ): { named: UnitLine | Scope; rest: readonly Word[]; instrument?: number } {
    const [first, ...rest] = path.words;
    const instrument = this.instruments.findIndex(({ name }) => name === first.text);
    const isLong = rest.length > 1 || Boolean(path.index);
    const nearby = [...scope.chain, ...(this.instruments[sender] ? [this.instruments[sender].scope] : [])];
    const label = nearby.map(({ labels }) => labels.get(first.text)).find(Boolean);
    if (label && !path.index && (label instanceof Scope || !isLong || instrument < 0)) return { named: label, rest };
    if (instrument >= 0 && isLong) return { named: this.instruments[instrument].scope, rest, instrument };

    const owners = path.index ? [] : this.instruments.filter((other) => other.scope.labels.has(first.text));
    if (owners.length === 1) return { named: owners[0].scope.labels.get(first.text) as UnitLine | Scope, rest };
    const origin = scope.at(first.span);
    if (owners.length) {
      const hint = `say which: ${owners.map(({ name }) => `\`${name}.${textOf(path.span)}\``).join(" or ")}`;
      throw new Mistake(origin, `several instruments have the label \`${first.text}\``, hint);
    }
    if (instrument >= 0) {
      throw new Mistake(origin, `\`${first.text}\` is an instrument`, `write \`${first.text}.LABEL.PORT\``);
    }
    const scopes = [...nearby, ...this.instruments.map((other) => other.scope)];
    const labels = scopes.flatMap((near) => [...near.labels.keys()]);
    const known = isLong ? [...this.instruments.map(({ name }) => name), ...labels] : labels;
    const hint = suggest(first.text, known, "there are") ?? `put \`${first.text}:\` before the unit`;
    throw new Mistake(origin, `there is no ${isLong ? "instrument or " : ""}label called \`${first.text}\``, hint);
  }

  private descend(named: UnitLine | Scope, [word, ...rest]: readonly Word[], value: PathValue): readonly PortOfLine[] {
    const origin = value.scope.at(word.span);
    if (!(named instanceof Scope)) {
      if (rest.length) throw new Mistake(value.scope.at(rest[0].span), `nothing can follow the port \`${word.text}\``);
      return [{ line: named, name: word.text }];
    }
    const inner = named.labels.get(word.text);
    if (inner && rest.length) return this.descend(inner, rest, value);
    const uses = named.bindings.get(word.text)?.uses ?? [];
    if (uses.length && !rest.length) return uses;
    if (inner) throw new Mistake(origin, `\`${word.text}\` is a label`, `add a port: \`${word.text}.PORT\``);
    const parameters = [...named.bindings].filter(([, binding]) => binding.uses.length).map(([name]) => name);
    const [kind, known] = rest.length ? ["label", named.labels.keys()] : ["port", parameters];
    const hint = suggest(word.text, known, `its ${kind}s are`);
    throw new Mistake(origin, `there is no ${kind} called \`${word.text}\` in there`, hint);
  }
}
