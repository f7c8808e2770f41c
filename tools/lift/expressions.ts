// Lifts the expressions of one function.
import ts from "typescript";
import { isOperator, type Operator } from "../../src/kernel/operators.ts";
import type { KernelExpression, Reference } from "../../src/kernel/syntax.ts";
import { constantOf } from "./constants.ts";
import { declarationOf, isAtTopLevel, mathMember, refuse } from "./source.ts";

export interface LiftContext {
  readonly checker: ts.TypeChecker;
  /** Lifts a helper if need be, and returns the name by which it is called. */
  helper(declaration: ts.FunctionDeclaration): string;
}

export function constant(value: number): KernelExpression {
  return { kind: "constant", value };
}

export function operation(operator: Operator, ...operands: KernelExpression[]): KernelExpression {
  return { kind: "operation", operator, operands };
}

export class ExpressionLifter {
  private readonly names = new Map<ts.Node, string>();

  constructor(readonly context: LiftContext) {}

  /** Gives a declaration a name that no other in this function has. */
  declare(declaration: ts.Node, wanted: string): string {
    const taken = new Set(this.names.values());
    let name = wanted;
    for (let suffix = 2; taken.has(name); suffix++) name = `${wanted}$${suffix}`;
    this.names.set(declaration, name);
    return name;
  }

  reference(node: ts.Expression): Reference {
    if (ts.isPropertyAccessExpression(node)) {
      return { kind: "member", object: this.lift(node.expression), name: node.name.text };
    }
    if (ts.isElementAccessExpression(node)) {
      return { kind: "element", array: this.lift(node.expression), index: this.lift(node.argumentExpression) };
    }
    const name = ts.isIdentifier(node) ? this.names.get(declarationOf(this.context.checker, node)) : undefined;
    return name ? { kind: "variable", name } : refuse(node);
  }

  lift(node: ts.Expression): KernelExpression {
    if (this.isConstant(node)) return { kind: "constant", value: constantOf(this.context.checker, node) };
    if (node.kind === ts.SyntaxKind.TrueKeyword) return constant(1);
    if (node.kind === ts.SyntaxKind.FalseKeyword) return constant(0);
    if (ts.isParenthesizedExpression(node)) return this.lift(node.expression);
    if (ts.isPrefixUnaryExpression(node)) return this.prefix(node);
    if (ts.isBinaryExpression(node)) return this.binary(node);
    if (ts.isCallExpression(node)) return this.call(node);
    if (ts.isConditionalExpression(node)) {
      const [test, yes, no] = [node.condition, node.whenTrue, node.whenFalse].map((part) => this.lift(part));
      return { kind: "choose", test, yes, no };
    }
    return this.reference(node);
  }

  private isConstant(node: ts.Expression): boolean {
    if (ts.isNumericLiteral(node) || mathMember(node)) return true;
    if (ts.isPropertyAccessExpression(node)) return this.isConstant(node.expression);
    return ts.isIdentifier(node) && isAtTopLevel(declarationOf(this.context.checker, node));
  }

  private prefix(node: ts.PrefixUnaryExpression): KernelExpression {
    if (node.operator === ts.SyntaxKind.MinusToken) return operation("negate", this.lift(node.operand));
    if (node.operator === ts.SyntaxKind.ExclamationToken) return operation("===", this.lift(node.operand), constant(0));
    return refuse(node);
  }

  private binary(node: ts.BinaryExpression): KernelExpression {
    const operator = node.operatorToken.getText();
    const [left, right] = [this.lift(node.left), this.lift(node.right)];
    if (operator === "&&") return { kind: "choose", test: left, yes: right, no: constant(0) };
    if (operator === "||") return { kind: "choose", test: left, yes: constant(1), no: right };
    if (operator === ">>>" && !(right.kind === "constant" && (right.value as number) & 31)) {
      return refuse(node, "`>>>` needs a constant shift from 1 to 31, or its result would not fit an integer");
    }
    return isOperator(operator) ? operation(operator, left, right) : refuse(node);
  }

  private call(node: ts.CallExpression): KernelExpression {
    const operands = node.arguments.map((argument) => this.lift(argument));
    const math = mathMember(node.expression);
    if (math) return isOperator(math) && operands.length <= 2 ? operation(math, ...operands) : refuse(node);
    const callee = ts.isIdentifier(node.expression) && declarationOf(this.context.checker, node.expression);
    if (!callee || !ts.isFunctionDeclaration(callee) || !isAtTopLevel(callee)) {
      return refuse(node, "a tick can call only functions that are declared at the top of a module");
    }
    if (!callee.getSourceFile().fileName.endsWith("/intrinsics.ts")) {
      return { kind: "call", callee: this.context.helper(callee), operands };
    }
    const name = callee.name?.text ?? "";
    return isOperator(name) ? operation(name, ...operands) : { kind: "results", values: operands };
  }
}
