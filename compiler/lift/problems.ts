// The wording of every refusal that lifting can make. docs/diagnostics.md lists the codes.
import { ts } from "ts-morph";
import type { Travel } from "../analysis/travel.js";
import type { Problem } from "./need.js";

export const captureWrite = (node: ts.Node, name: string): Problem => ({
  code: "CAPTURE_WRITE",
  node,
  message: `This changes \`${name}\`, of which each rank has its own copy`,
  remedy:
    "Return the value and combine it with aggregate, reduce, count or collect. For a cache " +
    "that each rank may keep for itself, declare it as remote(new Map()).",
});

export const captureThis = (node: ts.Node): Problem => {
  const { parent } = node;
  const field = ts.isPropertyAccessExpression(parent) ? parent.name.text.replace("#", "") : "value";
  const source = ts.isPropertyAccessExpression(parent) ? parent.getText() : "this.value";
  return {
    code: "CAPTURE_THIS",
    node,
    message: `\`${node.getText()}\` does not travel with a handler`,
    remedy:
      `Read what the handler needs into a const first: const ${field} = ${source}; ` +
      "If that is a function, also declare the property as Remote<…>.",
  };
};

export const captureContext = (node: ts.Node): Problem => ({
  code: "CAPTURE_CONTEXT",
  node,
  message: `\`${node.getText()}\` depends on the code around the handler, which does not travel`,
  remedy: "Use it outside the handler, and keep the result in a const.",
});

export const captureParameter = (node: ts.Node, isSettled: () => boolean): Problem => ({
  code: "CAPTURE_PARAMETER",
  node,
  message: `The parameter \`${node.getText()}\` holds code, but is not declared Remote`,
  remedy:
    "Wrap its type, or the type of its properties that are functions, in Remote<…>, so that " +
    "the compiler lifts what callers give for it.",
  isSettled,
});

export const captureResource = (
  node: ts.Node,
  name: string,
  { type, path }: Extract<Travel, { kind: "resource" }>,
): Problem => ({
  code: "CAPTURE_RESOURCE",
  node,
  message: `\`${name}${path}\` cannot be copied to another rank: its type is ${type}`,
  remedy:
    type === "Promise"
      ? "Await it first, and capture the result."
      : "Capture only the data that the handler needs, or wrap the expression that makes it in " +
        "remote(…), which builds one on each rank.",
});

export const capturePattern = (node: ts.Node, flag: string): Problem => ({
  code: "CAPTURE_PATTERN",
  node,
  message: `\`${node.getText()}\` is a /${flag} pattern, which goes on from its last match, so the result would depend on how the input is divided`,
  remedy: `Drop the ${flag} flag, use matchAll, or make the pattern inside the handler.`,
});

export const captureGlobal = (node: ts.Node): Problem => ({
  code: "CAPTURE_GLOBAL",
  node,
  message: `\`${node.getText()}\` is set in one thread, and other ranks do not see it`,
  remedy: "Read it into a const outside the handler.",
});

export const parameterNeverGiven = (parameter: ts.ParameterDeclaration): Problem => ({
  code: "EXTRA_PARAMETER",
  node: parameter.name,
  message: `This handler is given no argument for \`${parameter.name.getText()}\``,
  remedy:
    "Take a pair as ([key, value]). For an item's position, use zipWithIndex. sortBy takes a " +
    "function that gives an item's key, and not one that compares two.",
});

export const rankDependent = (node: ts.Node): Problem => ({
  code: "RANK_DEPENDENT",
  node,
  message: `Each rank would evaluate \`${node.getText()}\` for itself, and build something different`,
  remedy:
    "Evaluate it in the module that holds the pipeline, and pass the value in. If each rank " +
    "should have its own, wrap what is being built in remote(…).",
});

export const importCycle = (node: ts.Node): Problem => ({
  code: "IMPORT_CYCLE",
  node,
  message:
    "A handler needs this module, which imports the handler's own, so each rank would run that module's top level again",
  remedy: "Move what the two modules share into a third.",
});

export const missingRankflow = (node: ts.Node): Problem => ({
  code: "UNRESOLVED_IMPORT",
  node,
  message: "Compiled code imports rankflow, which cannot be found from this file",
  remedy: "Add rankflow to the dependencies of this file's package.",
});
