// Compiled, a message carries its captures as they were at the send, and may not write to them.
// An uncompiled closure means the same as long as they do not change before it has finished.
// The inspector, used inside the process with no port, is the only way to see them.
import type { Runtime, Session } from "node:inspector";
import { createRequire } from "node:module";
import { runInThisContext } from "node:vm";
import { RunError } from "../../run-error.js";
import { localFingerprint } from "../../shipping/fingerprint.js";
import type { Code } from "../roster.js";

const SLOT = "rankflow.inspected";
const slotExpression = `globalThis[Symbol.for("${SLOT}")]`;
const identifier = /[\p{ID_Start}_$][\p{ID_Continue}$]*/gu;
const notVariables =
  /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\/\/.*|\/\*[^]*?\*\/|(?<!\.)\.[\w$]+|(?<=[{,])\s*[\w$]+\s*:/g;
const declarations =
  /\b(?:const|let|var)\s+(?:[\w$]+|\[[^\]]*\]|\{[^}]*\})|\bfunction\b[^(]*\([^()=]*\)|\([^()=]*\)\s*=>|[\w$]+\s*=>/g;

/** The names that a function mentions and does not declare. */
function freeNames(code: object): Set<string> {
  const text = Function.prototype.toString.call(code).replace(notVariables, " ");
  const declared = new Set(text.match(declarations)?.join(" ").match(identifier));
  return new Set(text.match(identifier)?.filter((name) => !declared.has(name)));
}

let session: Session | undefined;

function ask<Answer>(method: string, parameters: object): Answer {
  if (!session) {
    const inspector = createRequire(import.meta.url)("node:inspector") as {
      Session: typeof Session;
    };
    (session = new inspector.Session()).connect();
  }
  let outcome!: [Error | null, unknown];
  // A session with its own thread answers before `post` returns.
  session.post(method, parameters, (error, answer) => (outcome = [error, answer]));
  if (outcome[0]) throw outcome[0];
  return outcome[1] as Answer;
}

interface Inspected {
  readonly script: string | undefined;
  /** Innermost first, without the global one. */
  readonly scopes: ReadonlyArray<Record<string, unknown>>;
}

function inspect(code: object): Inspected {
  const global = runInThisContext("globalThis") as Record<symbol, unknown>;
  global[Symbol.for(SLOT)] = code;
  try {
    const { result } = ask<Runtime.EvaluateReturnType>("Runtime.evaluate", {
      expression: slotExpression,
      objectGroup: SLOT,
    });
    const { internalProperties = [] } = ask<Runtime.GetPropertiesReturnType>(
      "Runtime.getProperties",
      { objectId: result.objectId, ownProperties: true },
    );
    const internal = (name: string): Runtime.RemoteObject | undefined =>
      internalProperties.find((property) => property.name === name)?.value;
    const objectId = internal("[[Scopes]]")?.objectId;
    if (!objectId) return { script: undefined, scopes: [] };
    const functionDeclaration = `function () { ${slotExpression} = this; }`;
    ask("Runtime.callFunctionOn", { objectId, functionDeclaration });
    const scopes = global[Symbol.for(SLOT)] as ArrayLike<{ object: Record<string, unknown> }>;
    return {
      script: (internal("[[FunctionLocation]]")?.value as { scriptId?: string })?.scriptId,
      scopes: Array.from(scopes, ({ object }) => object).slice(0, -1),
    };
  } finally {
    delete global[Symbol.for(SLOT)];
    ask("Runtime.releaseObjectGroup", { objectGroup: SLOT });
  }
}

/** Each variable that `code` or its helpers in the same file capture, and a hash of its value. */
function capturesOf(code: object): Array<readonly [name: string, fingerprint: number]> {
  const captures: Array<readonly [string, number]> = [];
  const functions = new Set([code]);
  let home: string | undefined;
  for (const next of functions) {
    const { script, scopes } = inspect(next);
    if (script !== (home ??= script)) continue;
    for (const name of freeNames(next)) {
      const scope = scopes.find((variables) => Object.hasOwn(variables, name));
      if (!scope) continue;
      const value: unknown = Object.getOwnPropertyDescriptor(scope, name)!.value;
      captures.push([name, localFingerprint([value])]);
      if (typeof value === "function") functions.add(value);
    }
  }
  return captures;
}

/** A function that does what `code` does, and throws if that is not what compiled code would do. */
export function watchCaptures(code: Code): Code {
  const then = capturesOf(code);
  if (then.length === 0) return code;
  const check = (when: string): void => {
    const changed = capturesOf(code).find(([, now], at) => now !== then[at]?.[1]);
    if (!changed) return;
    const text = String(code).replace(/\s+/g, " ");
    throw new RunError(
      "NOT_COMPILED",
      `The handler ${text.length > 70 ? `${text.slice(0, 70)}…` : text} captures ${changed[0]}, ` +
        `which changed ${when}. Only compiled code can give a message its own copy. Pass the ` +
        "value as an argument, and keep what handlers change in a perRank value or a container.",
    );
  };
  return (...args) => {
    check("between the send and the handling");
    const result = code(...args);
    check("while it ran");
    return result;
  };
}
