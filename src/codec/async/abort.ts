// Abort errors. Signals have no reason in React Native and jsdom, and React Native lacks DOMException.

/** An error of the kind that a signal aborts with. */
export function signalError(message: string, name: "AbortError" | "TimeoutError"): Error {
  const { DOMException } = globalThis as { DOMException?: new (message: string, name: string) => Error };
  if (DOMException) return new DOMException(message, name);
  return Object.defineProperty(new Error(message), "name", { value: name, writable: true, configurable: true });
}

/** Why `signal` has aborted, or undefined if it has not. */
export function abortReason(signal: { readonly aborted: boolean; readonly reason?: unknown } | undefined): unknown {
  if (!signal?.aborted) return undefined;
  return signal.reason === undefined ? signalError("This operation was aborted", "AbortError") : signal.reason;
}
