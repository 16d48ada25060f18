// The calls of one connection: those that we wait for, those that we serve, and what each message means for them.
// It uses callbacks and no promises, so that a router built on it keeps the order of messages.

import { DEFAULTS, signalError } from "../codec/internal.js";
import { DecodeError, type MsgpackError } from "../format/errors.js";
import { quote } from "../format/quote.js";
import { toNumber } from "../format/to-number.js";
import { Connection, type Endpoint } from "./connection/connection.js";
import { IncomingCall } from "./incoming-call.js";
import { encodeCall, encodeResponse, type Message, Type } from "./messages.js";
import type { PeerSettings } from "./options.js";
import { isRpcError, messageOf } from "./rpc-error.js";
import { closesByHalfClose, connectionError, type Transport } from "./transport.js";

/** Serves the calls that arrive. It answers a request through `Session#answer`. */
export interface Server {
  request(method: string, message: Message, call: IncomingCall): void;
  notification(method: string, message: Message): void;
  /** The error value for a request that is malformed, or that cannot be served. */
  errorValue(why: "malformed" | "unserved", text: string): unknown;
}

/** Gets the outcome of a call: its response, or why there will be none. */
export type Settle = (response: Message | Error) => void;

/** The calls being served may hold this many times `maxByteSize` between them. */
const BYTES_IN_FLIGHT_FACTOR = 4;
/** Notifications cannot be refused, so they have this share of `maxMemory` on top of what the requests hold. */
const NOTIFICATION_SHARE = 1 / 4;
const TOO_MANY_CALLS = "too many calls in flight";
const RENEW_AFTER_CALLS = 4096;

/** Tells the other side that the end of input which follows is a full close: nobody waits for its answers. */
export const HANG_UP = "$/hangUp";

export class Session implements Endpoint {
  readonly connection: Connection;
  /** Our requests that have not been answered. */
  pending = new Map<number, Settle>();
  /** Called as soon as the other side can answer no more. It may be called again. */
  onUnreachable: (() => void) | undefined = undefined;
  private serving = new Map<number, IncomingCall>();
  /** Unlike `serving.size`, it includes a call whose id a newer request has taken. */
  private callsInFlight = 0;
  private bytesInFlight = 0;
  private listenersRunning = 0;
  /** The estimated heap of the params that running handlers and listeners hold. */
  private handlerMemory = 0;
  private listenerMemory = 0;
  private nextId: number;
  private callsSinceRenewal = 0;
  /** Whether the other side may be serving a call that is no longer in `pending`. */
  private hasAbandonedCalls = false;

  /** `onClose` is called as soon as the connection starts to close. */
  constructor(
    private readonly transport: Transport,
    private readonly server: Server,
    readonly settings: PeerSettings,
    private readonly onClose: () => void,
  ) {
    this.nextId = settings.firstId;
    this.connection = new Connection(transport, this, settings);
  }

  /** Sends a request and returns its id, or throws. */
  request(method: string, params: readonly unknown[], settle: Settle, encodedParams?: Uint8Array): number {
    if (!this.connection.isOpen) throw closedError(this.connection.failure);
    const id = this.takeId();
    const error = this.connection.sendCall(encodeCall(this.settings.codec, id, method, params, encodedParams), id);
    if (error) throw error;
    this.renewMaps();
    this.pending.set(id, settle);
    this.connection.inbox.updatePause();
    return id;
  }

  /** Returns false if the connection is closed. */
  notify(method: string, params: readonly unknown[], encodedParams?: Uint8Array): boolean {
    if (!this.connection.canSend) return false;
    const error = this.connection.sendCall(encodeCall(this.settings.codec, undefined, method, params, encodedParams));
    if (error) throw error;
    return true;
  }

  /** Asks the other side to stop. With `abandon`, a response that still comes is ignored. */
  cancel(id: number, abandon: boolean): void {
    const { cancelMethod } = this.settings;
    if (abandon && this.pending.delete(id)) this.hasAbandonedCalls = true;
    if (cancelMethod) this.connection.sendCall(encodeCall(DEFAULTS, undefined, cancelMethod, [id]));
  }

  close(): void {
    const { connection } = this;
    if ((this.pending.size > 0 || this.hasAbandonedCalls) && connection.isOpen && closesByHalfClose(this.transport)) {
      // `cancelMethod: false` is for servers that take no notifications. Any server can decline a request.
      const id = this.settings.cancelMethod ? undefined : this.takeId();
      connection.outbox.add(encodeCall(DEFAULTS, id, HANG_UP, []), id);
    }
    connection.close();
  }

  /** Call it exactly once for each request. A router passes the error and the result as `encoded`. */
  answer(call: IncomingCall, error: unknown, result: unknown, encoded?: Uint8Array): void {
    this.callsInFlight--;
    this.bytesInFlight -= call.size;
    this.handlerMemory -= call.memory;
    if (this.serving.get(call.id) !== call) return;
    this.serving.delete(call.id);
    this.respond(call.id, error, result, encoded);
  }

  answerLater(call: IncomingCall, result: PromiseLike<unknown>): void {
    Promise.resolve(result).then(
      (value) => this.answer(call, null, value),
      (thrown) => this.answerException(call, thrown),
    );
  }

  answerException(call: IncomingCall, thrown: unknown): void {
    if (isRpcError(thrown)) this.answer(call, thrown.value ?? thrown.message, null);
    else if (call.reason && isAbort(thrown)) this.answer(call, call.reason.message, null);
    else this.answer(call, this.internalError(thrown, `the handler of ${quote(call.method)} failed`), null);
  }

  /** Decodes a request's params, within the memory that running calls have left. If that fails, it answers the request. */
  requestParams(message: Message, call: IncomingCall): unknown[] | undefined {
    const { maxMemory } = this.settings;
    const held = this.handlerMemory + this.listenerMemory;
    try {
      const params = message.params(held);
      call.memory = message.memory;
      this.handlerMemory += call.memory;
      return params;
    } catch (error) {
      if (held > 0 && held + message.memory > maxMemory) {
        const text = `${TOO_MANY_CALLS}: with this one they exceed maxMemory (${maxMemory})`;
        this.answer(call, this.server.errorValue("unserved", text), null);
      } else if ((error as DecodeError).cause === undefined) {
        // The caller may know what is wrong with its own bytes. An error with a cause quotes a hook's exception.
        this.answer(call, messageOf(error), null);
      } else {
        this.answerException(call, error);
      }
      return undefined;
    }
  }

  notificationParams(message: Message): unknown[] {
    return message.params(Math.max(0, this.handlerMemory - this.notificationMemory));
  }

  /** Counts an async notification listener against the limits until it settles. */
  trackListener(work: PromiseLike<unknown>, { method, size, memory }: Message): void {
    this.listenersRunning++;
    this.bytesInFlight += size;
    this.listenerMemory += memory;
    const finish = (): void => {
      this.listenersRunning--;
      this.bytesInFlight -= size;
      this.listenerMemory -= memory;
      this.connection.proceed();
    };
    Promise.resolve(work).then(finish, (error) => {
      this.listenerFailed(method as string, error);
      finish();
    });
  }

  listenerFailed(method: string, error: unknown): void {
    const endedWithConnection = !this.connection.isOpen && isAbort(error);
    this.settings.report(error, endedWithConnection ? undefined : `a listener of ${quote(method)} failed`);
  }

  takesNotifications(): boolean {
    if (this.listenersRunning === 0) return true;
    return this.hasRoom(this.listenersRunning) && this.listenerMemory < this.notificationMemory;
  }

  awaitsResponses(): boolean {
    return this.pending.size > 0;
  }

  owesAnswers(): boolean {
    return this.serving.size > 0;
  }

  receive(message: Message): void {
    const { type, id, method } = message;
    if (method === HANG_UP && message.isValid) {
      this.connection.close();
    } else if (type === Type.Request && id !== undefined) {
      this.serve(id, message);
    } else if (type === Type.Response && id !== undefined) {
      this.connection.outbox.noteResponse(id);
      // A response to no pending call is normal after a cancel.
      const settle = this.pending.get(id);
      this.pending.delete(id);
      settle?.(message.isValid ? message : malformed("response"));
    } else if (type === Type.Notification) {
      this.notified(message);
    } else if (this.settings.onError) {
      this.settings.report(malformed("message"));
    }
  }

  inputEnded(): void {
    this.rejectPending(undefined);
  }

  failRunningCalls(reason: Error): void {
    for (const id of this.serving.keys()) this.respond(id, this.server.errorValue("unserved", reason.message), null);
  }

  closed(cause: Error | undefined): void {
    const calls = [...this.serving.values()];
    this.serving.clear();
    this.rejectPending(cause);
    this.onClose();
    const error = closedError(cause);
    for (const call of calls) call.cancel(error, true);
  }

  /**
   * In V8, each hash table that a Map has replaced points to the next. Once one is in the old generation, all later
   * ones keep their calls alive until a full collection. Copying the maps now and then cuts that chain.
   */
  private renewMaps(): void {
    if (++this.callsSinceRenewal < RENEW_AFTER_CALLS + 8 * (this.pending.size + this.serving.size)) return;
    this.callsSinceRenewal = 0;
    this.pending = new Map(this.pending);
    this.serving = new Map(this.serving);
  }

  private takeId(): number {
    let id = this.nextId;
    while (this.pending.has(id)) id = (id + 1) >>> 0;
    this.nextId = (id + 1) >>> 0;
    return id;
  }

  private rejectPending(cause: Error | undefined): void {
    const settles = [...this.pending.values()];
    this.pending.clear();
    this.onUnreachable?.();
    const error = closedError(cause);
    for (const settle of settles) settle(error);
  }

  private get notificationMemory(): number {
    return this.settings.maxMemory * NOTIFICATION_SHARE;
  }

  private hasRoom(running: number): boolean {
    const { maxCallsInFlight, codec } = this.settings;
    return running < maxCallsInFlight && this.bytesInFlight < codec.maxByteSize * BYTES_IN_FLIGHT_FACTOR;
  }

  private serve(id: number, message: Message): void {
    const earlier = this.serving.get(id);
    if (earlier) {
      this.serving.delete(id);
      earlier.cancel(signalError("A new request has taken the call's id", "AbortError"), true);
    }
    if (!message.isValid) {
      this.respond(id, this.server.errorValue("malformed", "invalid request: wanted [0, id, method, params]"), null);
    } else if (!this.hasRoom(this.callsInFlight)) {
      // Making it wait could deadlock: the calls in flight may be waiting for this one.
      this.respond(id, this.server.errorValue("unserved", TOO_MANY_CALLS), null);
    } else {
      const call = new IncomingCall(id, message.method as string, message.size);
      this.callsInFlight++;
      this.bytesInFlight += call.size;
      this.renewMaps();
      this.serving.set(id, call);
      this.server.request(call.method, message, call);
    }
  }

  private notified(message: Message): void {
    const { method = "" } = message;
    try {
      if (!message.isValid) throw malformed("notification");
      if (method === "$/cancelRequest" || method === "$/cancel" || method === this.settings.cancelMethod)
        this.cancelIncoming(message);
      else this.server.notification(method, message);
    } catch (error) {
      this.settings.report(error, `the notification ${quote(method)} was lost`);
    }
  }

  private cancelIncoming(message: Message): void {
    const id = message.idOrName();
    const call = this.serving.get(typeof id === "bigint" ? toNumber(id) : (id as number));
    call?.cancel(signalError("The caller cancelled", "AbortError"), false);
  }

  /** A response that cannot be sent is replaced by an error, so that its call alone fails. */
  private respond(id: number, error: unknown, result: unknown, encoded?: Uint8Array): void {
    const { connection, settings } = this;
    let substitute: unknown;
    try {
      const refusal = connection.sendResponse(encodeResponse(settings.codec, id, error, result, encoded));
      if (!refusal) return;
      settings.report(refusal, "a response was not sent");
      substitute = this.server.errorValue("unserved", `cannot send the response: ${refusal.message}`);
    } catch (failure) {
      substitute = this.internalError(failure, "a response cannot be encoded");
    }
    const refusal = connection.sendResponse(encodeResponse(DEFAULTS, id, substitute, null));
    if (refusal) connection.fail(refusal);
  }

  /** Reports an exception, and gives what the caller is told. Never empty, since Go takes that for success. */
  private internalError(thrown: unknown, event: string): string {
    this.settings.report(thrown, event);
    return (this.settings.exposeErrors && messageOf(thrown)) || "internal error";
  }
}

/** Whether this is how work ends when its signal aborts or its connection closes. */
function isAbort(thrown: unknown): boolean {
  const { name, code } = Object(thrown) as Partial<MsgpackError>;
  return name === "AbortError" || code === "CLOSED";
}

function closedError(cause: Error | undefined): MsgpackError {
  return connectionError(`The connection is closed${cause ? `: ${cause.message}` : ""}`, cause);
}

function malformed(what: string): DecodeError {
  return new DecodeError(`Received a ${what} that is not MessagePack-RPC`);
}
