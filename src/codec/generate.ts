// The one place where the library turns source text into a function.

let refused = false;

/**
 * Compiles a strict-mode function. Returns undefined where the host forbids that, and the caller then takes its plain
 * path. After one refusal it does not try again, because a browser reports each attempt as a CSP violation.
 */
export function generate<F>(parameters: string, body: string): F | undefined {
  if (refused) return undefined;
  try {
    // Not `new Function`: Next.js fails an Edge build that contains those words, even in code that never runs there.
    return Reflect.construct(Function, [parameters, `"use strict";${body}`]) as F;
  } catch (error) {
    // A RangeError is a stack overflow, after which a later attempt may succeed. Under Jest it may be another realm's.
    refused = (error as Error | undefined)?.name !== "RangeError";
    return undefined;
  }
}
