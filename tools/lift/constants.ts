// The values of a module's constants, worked out from their source.
import ts from "typescript";
import { isOperator, OPERATORS } from "../../src/kernel/operators.ts";
import type { Constant } from "../../src/kernel/syntax.ts";
import { declarationOf, mathMember, refuse } from "./source.ts";

const NOT_CONSTANT = "a constant that ticks use holds only numbers, arithmetic, arrays of numbers and objects";

export function constantOf(checker: ts.TypeChecker, node: ts.Expression): Constant {
  const number = (operand: ts.Expression): number => {
    const value = constantOf(checker, operand);
    return typeof value === "number" ? value : refuse(operand, NOT_CONSTANT);
  };
  if (ts.isNumericLiteral(node)) return Number(node.text);
  if (ts.isParenthesizedExpression(node) || ts.isAsExpression(node)) return constantOf(checker, node.expression);
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.MinusToken) return -number(node.operand);
  if (ts.isArrayLiteralExpression(node)) return node.elements.map(number);
  if (ts.isObjectLiteralExpression(node)) {
    const members = node.properties.map((member) =>
      ts.isPropertyAssignment(member)
        ? [member.name.getText(), constantOf(checker, member.initializer)]
        : refuse(member, NOT_CONSTANT),
    );
    return Object.fromEntries(members);
  }
  if (ts.isBinaryExpression(node)) {
    const operator = node.operatorToken.getText();
    if (operator === "**") return number(node.left) ** number(node.right);
    if (isOperator(operator)) return OPERATORS[operator].apply(number(node.left), number(node.right));
  }
  if (ts.isPropertyAccessExpression(node)) {
    const owner = mathMember(node) ? Math : constantOf(checker, node.expression);
    const value = (owner as Record<string, unknown>)[node.name.text];
    if (typeof value === "number" || typeof value === "object") return value as Constant;
  }
  if (ts.isIdentifier(node)) {
    const declaration = declarationOf(checker, node);
    const isConst = ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Const;
    if (isConst && ts.isVariableDeclaration(declaration) && declaration.initializer) {
      return constantOf(checker, declaration.initializer);
    }
  }
  return refuse(node, NOT_CONSTANT);
}
