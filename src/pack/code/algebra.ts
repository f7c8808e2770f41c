// Builds operations in their shortest form. It may regroup constants, which changes only the last bits of a result.
import { isOperator, OPERATORS } from "../../kernel/operators.ts";
import { assign, type Expr, isSame, number, partsOf, writesNothing } from "./tree.ts";

function numberIn(node: Expr): number | undefined {
  return node.kind === "number" ? node.value : undefined;
}

function operandsOf(node: Expr, operator: string): readonly [Expr, Expr] | undefined {
  return node.kind === "binary" && node.operator === operator && !node.isExact ? node.parts : undefined;
}

/** Two of one operator cancel. */
function unary(operator: "-" | "!", node: Expr): Expr {
  const isDouble = node.kind === "unary" && node.operator === operator;
  return isDouble ? node.parts[0] : { kind: "unary", operator, parts: [node] };
}

export function negative(node: Expr): Expr {
  return node.kind === "number" ? number(-node.value) : unary("-", node);
}

export function not(node: Expr): Expr {
  return unary("!", node);
}

function plain(operator: string, a: Expr, b: Expr): Expr {
  return { kind: "binary", operator, parts: [a, b] };
}

/** Constants gather at the end of a sum or a product. */
function gathered(operator: "+" | "*", a: Expr, b: Expr): Expr | undefined {
  if (numberIn(a) !== undefined) return binary(operator, b, a);
  const [left, right] = [operandsOf(a, operator), operandsOf(b, operator)];
  if (right) return binary(operator, binary(operator, a, right[0]), right[1]);
  if (left && numberIn(left[1]) !== undefined) {
    return numberIn(b) === undefined
      ? binary(operator, binary(operator, left[0], b), left[1])
      : binary(operator, left[0], binary(operator, left[1], b));
  }
  return undefined;
}

function cancels(a: Expr, b: Expr): boolean {
  return isSame(a, b) && writesNothing(a);
}

function sum(a: Expr, b: Expr): Expr {
  if (numberIn(b) === 0) return a;
  if (b.kind === "unary" && b.operator === "-") return binary("-", a, b.parts[0]);
  const difference = operandsOf(b, "-");
  if (difference && cancels(a, difference[1])) return difference[0];
  if (difference) return binary("-", binary("+", a, difference[0]), difference[1]);
  const fromConstant = operandsOf(a, "-");
  if (fromConstant?.[0].kind === "number" && b.kind === "number") {
    return binary("-", binary("+", fromConstant[0], b), fromConstant[1]);
  }
  return gathered("+", a, b) ?? plain("+", a, b);
}

function product(a: Expr, b: Expr): Expr {
  if (numberIn(b) === 1) return a;
  if (numberIn(b) === -1) return negative(a);
  if (numberIn(b) === 0 && writesNothing(a)) return b;
  const quotient = operandsOf(b, "/");
  if (quotient) return binary("/", binary("*", a, quotient[0]), quotient[1]);
  return gathered("*", a, b) ?? plain("*", a, b);
}

/** Whether it adds the half that would round a number which is whole already. */
function isRoundedCount(node: Expr): boolean {
  const [count, half] = operandsOf(node, "+") ?? [];
  return Boolean(count && "isCount" in count && count.isCount && numberIn(half as Expr) === 0.5);
}

export function binary(operator: string, a: Expr, b: Expr): Expr {
  const [left, right] = [numberIn(a), numberIn(b)];
  if (left !== undefined && right !== undefined && isOperator(operator)) {
    return number(OPERATORS[operator].apply(left, right));
  }
  if (operator === "+") return sum(a, b);
  if (operator === "*") return product(a, b);
  if (operator === "-" && right !== undefined) return sum(a, number(-right));
  if (operator === "-" && cancels(a, b)) return number(0);
  if (operator === "-" && left === 0) return negative(b);
  if (operator === "&" && right === 0 && writesNothing(a)) return b;
  if (operator === "|" && right === 0 && isRoundedCount(a)) return partsOf(a)[0];
  if (operator === "/" && right) return product(a, number(1 / right));
  if (operator === "===") return right === 0 ? not(a) : plain("==", a, b);
  return plain(operator === "!==" ? "!=" : operator, a, b);
}

/** An operation that is printed as it is: it is not regrouped, and its constants are not rounded. */
export function exactly(operator: string, a: Expr, b: Expr): Expr {
  const [left, right] = [a, b].map((part) => (part.kind === "number" ? { ...part, isExact: true } : part));
  return { kind: "binary", operator: operator.replace(/^([=!]=)=$/, "$1"), parts: [left, right], isExact: true };
}

export function choose(test: Expr, yes: Expr, no: Expr): Expr {
  if (test.kind === "unary" && test.operator === "!") return choose(test.parts[0], no, yes);
  if (isSame(yes, no) && writesNothing(test)) return yes;
  // `t?x=a:x=b` is `x=t?a:b`.
  if (yes.kind === "assign" && no.kind === "assign" && yes.parts[0].kind === "name" && yes.parts[0] === no.parts[0]) {
    return assign(yes.parts[0], choose(test, yes.parts[1], no.parts[1]));
  }
  return { kind: "choose", parts: [test, yes, no] };
}

/** Simplifies a node again after its parts have changed. */
export function rebuilt(node: Expr): Expr {
  if (node.kind === "binary") return node.isExact ? node : binary(node.operator, ...node.parts);
  return node.kind === "choose" ? choose(...node.parts) : node;
}
