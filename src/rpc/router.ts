// Passes calls between connections without decoding their params, with the methods and errors of the Arduino router.

import { refuseOptions } from "../codec/internal.js";
import { MsgpackError } from "../format/errors.js";
import type { IncomingCall } from "./incoming-call.js";
import type { Message } from "./messages.js";
import { invalidArgument } from "./options.js";
import { notAvailable, type Peer } from "./peer.js";
import { sanitize } from "./rpc-error.js";
import { HANG_UP, type Session, type Settle } from "./session.js";

/** The first item of a router's `[code, message]` errors, as the Arduino router numbers them. */
const enum Code {
  InvalidParams = 1,
  NotAvailable = 2,
  NotSent = 3,
  NotRegistered = 4,
  Taken = 5,
}

/** A router's own options. Limits on size and memory are options of each attached peer. */
export interface RouterOptions {
  /** The answer to `$/version`. Default "snugpack". */
  readonly version?: string;
  /** The most names that one connection may register. Default 10,000. */
  readonly maxRoutes?: number;
}

const MAX_NAME_LENGTH = 1024;
/** A provider may have one unanswered request per 256 bytes of its `maxUnsentBytes`, since each one takes memory. */
const BYTES_PER_CALL = 256;
const MIN_CALLS = 4096;
const BUILT_IN = ["$/register", "$/reset", "$/version", "$/cancel", "$/cancelRequest", HANG_UP];

type Answer = [error: unknown, result: unknown];

function failure(code: Code, message: string): Answer {
  return [[code, message], null];
}

function notSent(reason: string): Answer {
  return failure(Code.NotSent, `failed to send request: ${reason}`);
}

/** Why a provider's connection failed is the hub's own business: it may name an address or a program's path. */
function notAnswered(error: Error, caller: Session): Answer {
  const reason = caller.settings.exposeErrors ? `: ${error.message}` : "";
  return failure(Code.NotSent, `the provider did not answer${reason}`);
}

/**
 * A hub for peers: each may register methods with `$/register`, and call those that any other has registered.
 * @example
 * const router = new Router();
 * await listen(7070, (peer) => router.attach(peer));
 */
export class Router {
  private readonly providers = new Map<string, Session>();
  private readonly version: string;
  private readonly maxRoutes: number;

  constructor(options?: RouterOptions) {
    refuseOptions("RPC", options, MsgpackError);
    this.version = options?.version ?? "snugpack";
    this.maxRoutes = options?.maxRoutes ?? 10_000;
    if (!(this.maxRoutes >= 0)) throw invalidArgument("maxRoutes must be 0 or more");
  }

  /** Routes the calls that `peer` has no handler for, until it closes. */
  attach<Remote, Local>(peer: Peer<Remote, Local>): void {
    if (!peer?.session) throw invalidArgument("attach needs a Peer");
    if (peer.router) throw invalidArgument("The peer is already attached to a router");
    const { session } = peer;
    const names = new Set<string>();
    session.onUnreachable = () => this.reset(names);
    peer.router = {
      request: (method, message, call) => {
        const answer = this.builtIn(method, message, session, names) ?? this.forward(method, message, session, call);
        if (answer) session.answer(call, ...answer);
      },
      notification: (method, message) => this.providers.get(method)?.notify(method, [], message.encodedBody()),
      errorValue: (why, text) => [why === "malformed" ? Code.InvalidParams : Code.NotSent, text],
    };
  }

  private builtIn(method: string, message: Message, session: Session, names: Set<string>): Answer | undefined {
    if (method === "$/version") return [null, this.version];
    if (method === "$/register") return this.register(message, session, names);
    if (method !== "$/reset") return undefined;
    if (message.paramCount > 0) return failure(Code.InvalidParams, "invalid params: no params are expected");
    this.reset(names);
    return [null, true];
  }

  private register(message: Message, session: Session, names: Set<string>): Answer {
    const name = message.idOrName();
    if (message.paramCount !== 1)
      return failure(Code.InvalidParams, `invalid params: only one param is expected, got ${message.paramCount}`);
    if (typeof name !== "string")
      return failure(Code.InvalidParams, `invalid params: expected string, got ${typeof name}`);
    if (this.providers.has(name) || BUILT_IN.includes(name))
      return failure(Code.Taken, `route already exists: ${sanitize(name)}`);
    if (name.length > MAX_NAME_LENGTH)
      return failure(Code.NotRegistered, `a name may have ${MAX_NAME_LENGTH} characters`);
    if (names.size >= this.maxRoutes)
      return failure(Code.NotRegistered, `a connection may register ${this.maxRoutes} names`);
    names.add(name);
    this.providers.set(name, session);
    return [null, true];
  }

  private reset(names: Set<string>): void {
    for (const name of names) this.providers.delete(name);
    names.clear();
  }

  /** Returns an answer only if the request could not be passed on. */
  private forward(method: string, message: Message, caller: Session, call: IncomingCall): Answer | undefined {
    const provider = this.providers.get(method);
    if (!provider) return failure(Code.NotAvailable, notAvailable(method));
    const { maxUnsentBytes } = provider.settings;
    if (provider.pending.size >= Math.max(Math.floor(maxUnsentBytes / BYTES_PER_CALL), MIN_CALLS))
      return notSent(`the provider has all the unanswered calls that maxUnsentBytes (${maxUnsentBytes}) allows`);
    const settle: Settle = (response) => {
      call.onCancel = undefined;
      if (!(response instanceof Error)) caller.answer(call, null, null, response.encodedBody());
      else caller.answer(call, ...notAnswered(response, caller));
    };
    try {
      const id = provider.request(method, [], settle, message.encodedBody());
      // After a cancel the provider still answers, and its answer is passed on unless the caller has gone.
      call.onCancel = (isCallerGone) => {
        provider.cancel(id, isCallerGone);
        if (!isCallerGone) return;
        call.onCancel = undefined;
        caller.answer(call, null, null);
      };
      return undefined;
    } catch (error) {
      return notSent((error as Error).message);
    }
  }
}
