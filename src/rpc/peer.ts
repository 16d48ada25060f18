// The public API of a connection: promises, timeouts, handlers and listeners on top of a Session.

import { abortReason, refuseOptions, signalError } from "../codec/internal.js";
import { MsgpackError } from "../format/errors.js";
import { MAX_DELAY } from "./connection/watchdog.js";
import type { IncomingCall } from "./incoming-call.js";
import type { Message } from "./messages.js";
import { invalidArgument, type PeerOptions, PeerSettings } from "./options.js";
import { RpcError, sanitize } from "./rpc-error.js";
import { type Server, Session } from "./session.js";
import type { Transport } from "./transport.js";

/** Any method, with any params. */
export type Untyped = Record<string, (...params: unknown[]) => unknown>;

type ParamsOf<Method> = Method extends (...params: infer Params) => unknown ? Params : never;
type ResultOf<Method> = Method extends (...params: never) => infer Result ? Awaited<Result> : never;
type ParamsAnd<Method, Rest extends unknown[]> =
  [] extends ParamsOf<Method>
    ? [params?: Readonly<ParamsOf<Method>>, ...rest: Rest]
    : [params: Readonly<ParamsOf<Method>>, ...rest: Rest];
/** Declared as a method, so that a handler of an untyped peer may name the types of its params. */
type Callback<Params, Context, Result> = { call(params: Params, context: Context): Result }["call"];

/** The second argument of a handler or listener. */
export interface CallContext<Caller = Peer> {
  /** Aborts when the caller cancels or the connection closes. */
  readonly signal: AbortSignal;
  /** The peer that received the call, for calling back. */
  readonly peer: Caller;
}

/** The options of one request. */
export interface RequestOptions {
  /** Cancels the call, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Milliseconds until the call is cancelled and rejects with a "TimeoutError". Default: the peer's `timeout`. */
  readonly timeout?: number;
}

type Handler = (params: unknown[], context: CallContext<unknown>) => unknown;

class Context implements CallContext<unknown> {
  constructor(
    readonly peer: unknown,
    private readonly source: { readonly signal: AbortSignal },
  ) {}

  get signal(): AbortSignal {
    return this.source.signal;
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}

export function notAvailable(method: string): string {
  return `method ${sanitize(method)} not available`;
}

/**
 * One end of a MessagePack-RPC connection. `Remote` types the methods that it calls, and `Local` those it serves.
 * It starts reading at once, so register handlers before the next `await`.
 * @example
 * const peer = new Peer(webSocketTransport(socket));
 * peer.handle("add", ([a, b]) => a + b);
 * const version = await peer.request("version");
 */
export class Peer<Remote = Untyped, Local = Remote> {
  /** Resolves when the connection has closed, to the error that closed it if there was one. Never rejects. */
  readonly closed: Promise<Error | undefined>;
  /** @internal */
  readonly session: Session;
  /** @internal Takes the calls that this peer has no handler or listener for. */
  router: Server | undefined = undefined;
  private readonly handlers = new Map<string, Handler>();
  /** Replaced and never changed, so that a listener may unsubscribe while it is being called. */
  private readonly listeners = new Map<string, readonly { readonly listener: Handler }[]>();
  private readonly lifetime = new AbortController();

  constructor(transport: Transport, options?: PeerOptions | PeerOptions<object>) {
    if (typeof transport?.open !== "function" || typeof transport.write !== "function")
      throw invalidArgument("A peer needs a transport, such as duplexTransport(socket) or webSocketTransport(socket)");
    const server: Server = {
      request: (method, message, call) => this.serve(method, message, call),
      notification: (method, message) => this.deliver(method, message),
      errorValue: (why, text) => this.router?.errorValue(why, text) ?? text,
    };
    const settings = options instanceof PeerSettings ? options : new PeerSettings(options);
    this.session = new Session(transport, server, settings, () => this.lifetime.abort());
    this.closed = this.session.connection.closed;
    this.session.connection.open();
  }

  /** Calls `method`, and resolves to its result. If the other side answers with an error, rejects with an `RpcError`. */
  request<Name extends keyof Remote & string>(
    method: Name,
    ...rest: ParamsAnd<Remote[Name], [options?: RequestOptions]>
  ): Promise<ResultOf<Remote[Name]>>;
  request(method: string, params: unknown = [], options?: RequestOptions): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const signal = options?.signal;
      const timeout = options?.timeout ?? this.session.settings.timeout;
      refuseOptions("RPC", options, MsgpackError);
      if (timeout !== undefined && !(timeout >= 0)) throw invalidArgument("timeout must be 0 or more");
      if (signal?.aborted) throw abortReason(signal);
      let stopWatching: (() => void) | undefined;
      const id = this.session.request(method, params as unknown[], (response) => {
        stopWatching?.();
        try {
          if (response instanceof Error) reject(response);
          else if (response.startsWithNil) resolve(response.outcome());
          else reject(new RpcError(response.outcome()));
        } catch (error) {
          reject(error);
        }
      });
      if (signal || timeout !== undefined) stopWatching = this.watch(id, method, signal, timeout, reject);
    });
  }

  /** Sends a notification. Returns false if the connection is closed. Throws if the params cannot be sent. */
  notify<Name extends keyof Remote & string>(method: Name, ...rest: ParamsAnd<Remote[Name], []>): boolean;
  notify(method: string, params: unknown = []): boolean {
    return this.session.notify(method, params as unknown[]);
  }

  /** Serves `method`, in place of any earlier handler. Returns a function that stops serving it. */
  handle<Name extends keyof Local & string>(
    method: Name,
    handler: Callback<
      ParamsOf<Local[Name]>,
      CallContext<Peer<Remote, Local>>,
      ResultOf<Local[Name]> | PromiseLike<ResultOf<Local[Name]>>
    >,
  ): () => void {
    this.handlers.set(method, handler as Handler);
    return () => {
      if (this.handlers.get(method) === handler) this.handlers.delete(method);
    };
  }

  /** Adds a listener for a notification. Returns a function that removes it. */
  on<Name extends keyof Local & string>(
    method: Name,
    listener: Callback<ParamsOf<Local[Name]>, CallContext<Peer<Remote, Local>>, unknown>,
  ): () => void {
    const entry = { listener: listener as Handler };
    this.listeners.set(method, [...(this.listeners.get(method) ?? []), entry]);
    return () => {
      const rest = this.listeners.get(method)?.filter((each) => each !== entry) ?? [];
      if (rest.length > 0) this.listeners.set(method, rest);
      else this.listeners.delete(method);
    };
  }

  /** Resolves once the transport has taken all that was sent, or the connection has closed. */
  drained(): Promise<void> {
    return this.session.connection.outbox.drained();
  }

  /** Sends what is waiting, rejects the pending calls and aborts the running handlers. `closed` says how it went. */
  async close(): Promise<void> {
    this.session.close();
    await this.closed;
  }

  /** Cancels a request when its signal aborts or its time is up. Returns a function that stops watching. */
  private watch(
    id: number,
    method: string,
    signal: AbortSignal | undefined,
    timeout: number | undefined,
    reject: (reason: unknown) => void,
  ): () => void {
    const giveUp = (reason: unknown): void => {
      stop();
      this.session.cancel(id, true);
      reject(reason);
    };
    const onAbort = (): void => giveUp(abortReason(signal));
    const onTimeout = (): void =>
      giveUp(signalError(`${sanitize(method)} was not answered in ${timeout} ms`, "TimeoutError"));
    const timer = timeout !== undefined && timeout <= MAX_DELAY ? setTimeout(onTimeout, timeout) : undefined;
    const stop = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", onAbort);
    };
    signal?.addEventListener("abort", onAbort);
    return stop;
  }

  private serve(method: string, message: Message, call: IncomingCall): void {
    const { session } = this;
    const handler = this.handlers.get(method);
    if (!handler) {
      if (this.router) this.router.request(method, message, call);
      else session.answer(call, notAvailable(method), null);
      return;
    }
    const params = session.requestParams(message, call);
    if (!params) return;
    try {
      const result = handler(params, new Context(this, call));
      if (isThenable(result)) session.answerLater(call, result);
      else session.answer(call, null, result);
    } catch (thrown) {
      session.answerException(call, thrown);
    }
  }

  /** A notification without a listener goes to the handler of that name, whose result is dropped. */
  private deliver(method: string, message: Message): void {
    const handler = this.handlers.get(method);
    const entries = this.listeners.get(method) ?? (handler && [{ listener: handler }]);
    if (!entries) {
      this.router?.notification(method, message);
      return;
    }
    const params = this.session.notificationParams(message);
    for (const { listener } of entries) {
      try {
        const work = listener(params, new Context(this, this.lifetime));
        if (isThenable(work)) this.session.trackListener(work, message);
      } catch (error) {
        this.session.listenerFailed(method, error);
      }
    }
  }
}
