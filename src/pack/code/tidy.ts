// Translation gives every value a local. This drops those that nothing reads, and moves the rest to their one use.
import { rebuilt } from "./algebra.ts";
import {
  type Effects,
  type Expr,
  type ExprName,
  effectsOf,
  forEachName,
  isEmpty,
  isSame,
  NOTHING,
  needsStatement,
  partsOf,
  sequence,
  sequenceItems,
  withParts,
  writesNothing,
} from "./tree.ts";

function overlaps(a: ReadonlySet<unknown>, b: ReadonlySet<unknown>): boolean {
  for (const item of a) if (b.has(item)) return true;
  return false;
}

export function conflict(a: Effects, b: Effects): boolean {
  return overlaps(a.writes, b.reads) || overlaps(a.reads, b.writes) || overlaps(a.writes, b.writes);
}

/** `node` with `value` in place of `name`, unless something that runs before that place would change the outcome. */
function substitute(node: Expr, name: ExprName, value: Expr): Expr | undefined {
  if (node === name) return value;
  const moved = effectsOf(value);
  const parts = partsOf(node);
  if (node.kind === "raw" || (node.kind === "for" && conflict(moved, effectsOf(node)))) return undefined;
  const result: Expr[] = [];
  const ran: Expr[] = [];
  for (const [at, part] of parts.entries()) {
    if (effectsOf(part).reads.has(name)) {
      const isUncertain = at > 0 && (node.kind === "choose" || node.kind === "for");
      const replaced =
        !(isUncertain && moved.writes.size) &&
        !ran.some((earlier) => conflict(moved, effectsOf(earlier))) &&
        substitute(part, name, value);
      if (!replaced) return undefined;
      result.push(replaced);
    } else {
      result.push(part);
    }
    // A target is written only after its value, and one arm does not follow the other.
    if (node.kind === "assign" && at === 0) ran.push(...partsOf(part));
    else if (node.kind !== "choose" || at === 0) ran.push(part);
  }
  return node.kind === "sequence" ? sequence(result) : rebuilt(withParts(node, result));
}

/** What must still run of a node whose value is not wanted. */
function withoutValue(node: Expr): Expr {
  if (node.kind === "raw" || node.kind === "lambda") return node;
  if (writesNothing(node)) return NOTHING;
  if (node.kind === "for") return isEmpty(node.parts[2]) ? NOTHING : node;
  return node.kind === "binary" || node.kind === "index" ? sequence(node.parts.map(withoutValue)) : node;
}

function isCompound(target: Expr, value: Expr): boolean {
  return value.kind === "binary" && value.operator === "+" && isSame(value.parts[0], target);
}

class Tidier {
  hasChanged = false;
  private readonly mentions = new Map<ExprName, number>();
  /** Those with a mention that stands twice in the tree, and so cannot be replaced by code with effects. */
  private readonly twice = new Set<ExprName>();
  private readonly definitions = new Map<ExprName, number>();

  constructor(
    body: Expr,
    private readonly outsiders: readonly ExprName[],
  ) {
    forEachName(body, (name) => this.mentions.set(name, (this.mentions.get(name) ?? 0) + 1));
    const visit = (node: Expr): void => {
      const name = this.ownLocalSetBy(node);
      if (name) this.definitions.set(name, (this.definitions.get(name) ?? 0) + 1);
      // The place of `a[i]=a[i]+b` is written only once, as `a[i]+=b`.
      if (node.kind === "assign" && node.parts[0].kind === "index" && isCompound(...node.parts)) {
        forEachName(node.parts[0], (name) => {
          this.mentions.set(name, (this.mentions.get(name) as number) - 1);
          this.twice.add(name);
        });
      }
      partsOf(node).forEach(visit);
    };
    visit(body);
  }

  private ownLocalSetBy(node: Expr): ExprName | undefined {
    const target = node.kind === "assign" ? node.parts[0] : undefined;
    return target?.kind === "name" && !target.role && !this.outsiders.includes(target) ? target : undefined;
  }

  tidy(node: Expr, isWanted: boolean): Expr {
    if (node.kind === "raw" || node.kind === "lambda") return node;
    if (node.kind === "sequence") return this.sequence(node.parts, isWanted);
    const wantsPart = (at: number): boolean =>
      node.kind === "choose" && at > 0 ? isWanted : node.kind !== "for" || at < 2;
    const parts = partsOf(node).map((part, at) => this.tidy(part, wantsPart(at)));
    const inner = withParts(node, parts);
    const result = inner === node ? node : rebuilt(inner);
    const name = this.ownLocalSetBy(result);
    if (name && !isWanted && this.mentions.get(name) === this.definitions.get(name)) {
      this.hasChanged = true;
      return this.tidy(partsOf(result)[1], false);
    }
    return isWanted ? result : withoutValue(result);
  }

  private sequence(parts: readonly Expr[], isWanted: boolean): Expr {
    let rest: readonly Expr[] = [];
    for (let at = parts.length - 1; at >= 0; at--) {
      for (const item of sequenceItems(this.tidy(parts[at], isWanted && at === parts.length - 1)).toReversed()) {
        const moved = rest.length ? this.moveInto(item, sequence(rest)) : undefined;
        rest = moved ? sequenceItems(moved) : [item, ...rest];
      }
    }
    return sequence(rest);
  }

  private moveInto(item: Expr, rest: Expr): Expr | undefined {
    const name = this.ownLocalSetBy(item);
    if (!name || this.definitions.get(name) !== 1) return undefined;
    const value = partsOf(item)[1];
    const isAtom = value.kind === "name" || value.kind === "number";
    if (!isAtom && (this.mentions.get(name) !== 2 || (this.twice.has(name) && !writesNothing(value)))) return undefined;
    if (needsStatement(value) || !effectsOf(rest).reads.has(name)) return undefined;
    const moved = substitute(rest, name, value);
    if (!moved) return undefined;
    this.hasChanged = true;
    // The copied name now has more mentions than were counted, so it must not be moved in this round.
    if (value.kind === "name") this.mentions.set(value, Number.POSITIVE_INFINITY);
    return moved;
  }
}

/** `outsiders` are locals that get their values elsewhere, such as parameters. */
export function tidy(body: Expr, hasResult: boolean, outsiders: readonly ExprName[] = []): Expr {
  for (let current = body; ; ) {
    const tidier = new Tidier(current, outsiders);
    current = tidier.tidy(current, hasResult);
    if (!tidier.hasChanged) return current;
  }
}
