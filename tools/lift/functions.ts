// Lifts the statements of one function.
import ts from "typescript";
import { isOperator } from "../../src/kernel/operators.ts";
import type { KernelExpression, KernelFunction, KernelStatement } from "../../src/kernel/syntax.ts";
import { countedLoop, kernelFunction } from "../../src/kernel/syntax.ts";
import { constant, ExpressionLifter, type LiftContext, operation } from "./expressions.ts";
import { contains, placeOf, refuse } from "./source.ts";

const LOOP_FORM = "a loop must be `for (let i = a; i < b; i++)`, where the body changes neither i nor b";

export function liftFunction(context: LiftContext, node: ts.FunctionLikeDeclaration): KernelFunction {
  const lifter = new ExpressionLifter(context);
  const unpacking: KernelStatement[] = [];
  const parameters = node.parameters.map((parameter) => {
    if (parameter.initializer || parameter.dotDotDotToken || parameter.questionToken) refuse(parameter);
    if (ts.isIdentifier(parameter.name)) return lifter.declare(parameter, parameter.name.text);
    const name = lifter.declare(parameter, "frame");
    unpacking.push(...unpack(lifter, parameter.name, name));
    return name;
  });
  const body = node.body ?? refuse(node);
  const steps: KernelStatement[] = ts.isBlock(body)
    ? block(lifter, body.statements)
    : [{ kind: "return", value: lifter.lift(body) }];
  return kernelFunction(placeOf(node), parameters, [...unpacking, ...steps]);
}

function unpack(lifter: ExpressionLifter, pattern: ts.BindingPattern, owner: string): KernelStatement[] {
  if (!ts.isObjectBindingPattern(pattern)) return refuse(pattern);
  return pattern.elements.map((element) => {
    if (!ts.isIdentifier(element.name) || element.initializer || element.dotDotDotToken) return refuse(element);
    const member = (element.propertyName ?? element.name).getText();
    const value: KernelExpression = { kind: "member", object: { kind: "variable", name: owner }, name: member };
    return { kind: "declare", name: lifter.declare(element, element.name.text), value };
  });
}

function statementsOf(node: ts.Statement | undefined): readonly ts.Statement[] {
  if (!node) return [];
  return ts.isBlock(node) ? node.statements : [node];
}

function block(lifter: ExpressionLifter, statements: readonly ts.Statement[]): KernelStatement[] {
  const steps: KernelStatement[] = [];
  for (const [index, node] of statements.entries()) {
    if (ts.isReturnStatement(node)) {
      return node.expression ? [...steps, { kind: "return", value: lifter.lift(node.expression) }] : steps;
    }
    if (ts.isIfStatement(node)) {
      // What follows an `if` that can return is lifted into its arms, so that every return comes last.
      const canReturn = contains(node, ts.isReturnStatement);
      const arm = (body?: ts.Statement): KernelStatement[] =>
        block(lifter, [...statementsOf(body), ...(canReturn ? statements.slice(index + 1) : [])]);
      const test = lifter.lift(node.expression);
      steps.push({ kind: "if", test, yes: arm(node.thenStatement), no: arm(node.elseStatement) });
      if (canReturn) return steps;
    } else if (ts.isVariableStatement(node)) steps.push(...declarations(lifter, node.declarationList));
    else if (ts.isForStatement(node)) steps.push(liftLoop(lifter, node));
    else if (ts.isExpressionStatement(node)) steps.push(effect(lifter, node.expression));
    else refuse(node);
  }
  return steps;
}

function declarations(lifter: ExpressionLifter, list: ts.VariableDeclarationList): KernelStatement[] {
  return list.declarations.flatMap((declaration): KernelStatement[] => {
    const value = lifter.lift(declaration.initializer ?? refuse(declaration, "a variable needs a first value"));
    const name = lifter.declare(declaration, ts.isIdentifier(declaration.name) ? declaration.name.text : "unpacked");
    const members = ts.isIdentifier(declaration.name) ? [] : unpack(lifter, declaration.name, name);
    return [{ kind: "declare", name, value }, ...members];
  });
}

function effect(lifter: ExpressionLifter, node: ts.Expression): KernelStatement {
  if (ts.isCallExpression(node)) {
    const { expression: callee, arguments: operands } = node;
    const isFill = ts.isPropertyAccessExpression(callee) && callee.name.text === "fill";
    if (isFill && operands.length === 1 && operands[0].getText() === "0") {
      return { kind: "zero", array: lifter.lift(callee.expression) };
    }
    return { kind: "evaluate", value: lifter.lift(node) };
  }
  if (ts.isPostfixUnaryExpression(node)) {
    return update(lifter, node.operand, node.operator === ts.SyntaxKind.PlusPlusToken ? "+" : "-", constant(1));
  }
  if (!ts.isBinaryExpression(node)) return refuse(node);
  const assignment = node.operatorToken.getText();
  if (assignment === "=") {
    return { kind: "assign", target: lifter.reference(node.left), value: lifter.lift(node.right) };
  }
  const isCompound = node.operatorToken.kind >= ts.SyntaxKind.FirstCompoundAssignment;
  return isCompound ? update(lifter, node.left, assignment.slice(0, -1), lifter.lift(node.right)) : refuse(node);
}

function update(
  lifter: ExpressionLifter,
  node: ts.Expression,
  operator: string,
  operand: KernelExpression,
): KernelStatement {
  if (!isOperator(operator)) return refuse(node.parent);
  if (contains(node, ts.isCallExpression)) return refuse(node, "put this index in a constant, or it is computed twice");
  const target = lifter.reference(node);
  return { kind: "assign", target, value: operation(operator, target, operand) };
}

function liftLoop(lifter: ExpressionLifter, node: ts.ForStatement): KernelStatement {
  const { initializer, condition, incrementor, statement } = node;
  if (!initializer || !ts.isVariableDeclarationList(initializer) || !condition || !ts.isBinaryExpression(condition)) {
    return refuse(node, LOOP_FORM);
  }
  if (contains(statement, ts.isReturnStatement)) return refuse(node, "a loop cannot return");
  const [start, ...others] = declarations(lifter, initializer);
  const counter = initializer.declarations[0].name.getText();
  const isCounted =
    condition.left.getText() === counter &&
    condition.operatorToken.getText() === "<" &&
    incrementor?.getText() === `${counter}++`;
  if (start.kind !== "declare" || others.length || !isCounted) return refuse(node, LOOP_FORM);
  const below = lifter.lift(condition.right);
  const loop = countedLoop(start.name, start.value, below, block(lifter, statementsOf(statement)));
  return loop.carried.includes(start.name) || !isFixed(below, loop.carried) ? refuse(node, LOOP_FORM) : loop;
}

/** Whether a loop's bound is the same on every trip, since engines work it out only once. */
function isFixed(bound: KernelExpression, carried: readonly string[]): boolean {
  if (bound.kind === "operation") return bound.operands.every((operand) => isFixed(operand, carried));
  if (bound.kind === "variable") return !carried.includes(bound.name);
  return bound.kind === "constant" || (bound.kind === "member" && bound.name === "length");
}
