// One `encode` scans the state (scan.ts), pairs copies with their originals (match.ts), finds an edit for each changed
// object (diff.ts), writes the message (message.ts), and only then updates its records.

import { Fault } from "../../../format/fault.js";
import { withSink } from "../../encode-graph.js";
import { NodeKind } from "../../format.js";
import { type EncodeGraphOptions, type Encoding, readEncodeOptions } from "../../options.js";
import { Replacer } from "../../replacer.js";
import { workOfDrop, workOfEdit } from "../work.js";
import { diff } from "./diff.js";
import { identityOf, Matcher } from "./match.js";
import { type Change, MessageWriter } from "./message.js";
import { type Records, Scan } from "./scan.js";
import { type Contents, countsOf, EMPTY, isTracked, type Tracked } from "./tracked.js";

/** A resized buffer takes one more scan, and its views another. Only getters that keep changing objects need more. */
const MAX_SCANS = 8;

/** How the state differs from that of the last message. */
interface Difference {
  readonly root: unknown;
  readonly changed: readonly Tracked[];
  /** The new objects that take over the identity of an old one. */
  readonly replacements: readonly Tracked[];
  readonly dropped: readonly Tracked[];
}

/**
 * Sends a state again and again, each time as what differs from the time before. A `ChangeDecoder` reads the messages.
 *
 * @example
 * const encoder = new ChangeEncoder();
 * setInterval(() => socket.send(encoder.encode(world)), 50);
 */
export class ChangeEncoder<Context = undefined> {
  private readonly encoding: Encoding;
  private readonly records: Records;
  /** Tells this encoder's messages from those of another. It is no secret. */
  private readonly writerId = randomUint32();
  private messages = 0;
  private scans = 0;
  private nextId = 0;
  private root: unknown;
  /** What extensions and hooks gave in the last scan. */
  private replaced: ReadonlyMap<unknown, unknown> | undefined;
  private isEncoding = false;
  /** The last message, until the records reflect it. */
  private uncommitted: { difference: Difference; introduced: ReadonlyMap<Tracked, number> } | undefined;

  constructor(options?: EncodeGraphOptions<Context>) {
    this.encoding = readEncodeOptions(options);
    this.records = { classNames: this.encoding.classNames, bySource: new Map() };
  }

  /**
   * What differs since the last call, and everything the first time. Readers need every message, in order. If it
   * throws, the next call sends all that differs since the last message.
   */
  encode(root: unknown): Uint8Array<ArrayBuffer> {
    let message!: NonNullable<typeof this.uncommitted>;
    const bytes = withSink((sink) => {
      if (this.isEncoding) throw new Fault("INVALID_ARGUMENT", "encode was called while this encoder was encoding");
      this.isEncoding = true;
      try {
        this.commit();
        const difference = this.compare(this.scan(root));
        const writer = new MessageWriter(sink, this.nextId, "current");
        message = { difference, introduced: writer.introduced };
        return this.messages === 0
          ? writer.snapshot(this.writerId, null, difference.root, 0)
          : writer.change((this.writerId + this.messages) % 2 ** 32, this.changeOf(difference));
      } finally {
        this.isEncoding = false;
      }
    });
    this.uncommitted = message;
    try {
      this.commit();
    } catch {
      // The stack ran out, perhaps half way. The message is valid, and the next call commits it again.
    }
    return bytes;
  }

  /** The state as of the last `encode`, for a reader that joins late or has fallen behind. The others need not see it. */
  snapshot(): Uint8Array<ArrayBuffer> {
    return withSink((sink) => {
      this.commit();
      if (this.messages === 0)
        throw new Fault("INVALID_ARGUMENT", "There is no state yet", undefined, "call encode before snapshot");
      return new MessageWriter(sink, 0, "sent").snapshot(this.writerId, this.messages, this.root, this.nextId);
    });
  }

  private scan(root: unknown): Scan {
    const replacer = new Replacer(this.encoding, this.replaced);
    for (let attempt = 0; attempt < MAX_SCANS; attempt++) {
      const scan = new Scan(this.records, replacer, ++this.scans, root, this.root);
      if (scan.mustRepeat) continue;
      this.replaced = replacer.results;
      return scan;
    }
    throw new Fault("INVALID_DATA", "A getter keeps changing the class or size of an object");
  }

  private compare({ root, changed, added, addedAt, number }: Scan): Difference {
    const matcher = new Matcher(number, this.records.bySource);
    if (added.size > 0) matcher.run(this.root, root, changed);
    const { replacements } = matcher;
    for (const { list, index } of addedAt) list[index] = identityOf(list[index]);
    for (const { replaces, current } of replacements) {
      (replaces as Tracked).current = current;
      changed.push(replaces as Tracked);
    }

    // Every newly unreachable object is the old root, or was a child of a changed or an unreachable object.
    const dropped: Tracked[] = [];
    const dropFrom = (old: readonly unknown[], next: readonly unknown[]): void => {
      for (let i = 0; old !== next && i < old.length; i++) {
        const node = old[i];
        if (node === next[i] || !isTracked(node) || node.seenAt === number) continue;
        node.seenAt = number;
        dropped.push(node);
      }
    };
    const dropChildren = (old: Contents, next: Contents): void => {
      if (old.kind === NodeKind.View) dropFrom(old.details, next.details);
      dropFrom(old.values, next.values);
      dropFrom(old.keys, next.keys);
      dropFrom(old.items, next.items);
    };
    dropFrom([this.root], []);
    for (const node of changed) dropChildren(node.sent, node.current);
    for (const node of dropped) dropChildren(node.sent, EMPTY);
    return { root: identityOf(root), changed, replacements, dropped };
  }

  private changeOf({ root, changed, dropped }: Difference): Change {
    const edits: Change["edits"][number][] = [];
    let work = 0;
    for (const node of changed) {
      const edit = diff(node.sent, node.current);
      if (!edit) continue;
      edits.push({ node, edit });
      work += workOfEdit(edit, countsOf(node.sent));
    }
    for (const node of dropped) work += workOfDrop(countsOf(node.sent));
    return {
      edits: edits.sort((a, b) => a.node.id - b.node.id),
      root: Object.is(root, this.root) ? [] : [root],
      drops: dropped.map(({ id }) => id).sort((a, b) => a - b),
      work,
    };
  }

  /** Updates the records to what readers have after the last message. It is safe to repeat if it is cut short. */
  private commit(): void {
    if (!this.uncommitted) return;
    const { difference, introduced } = this.uncommitted;
    const { bySource } = this.records;
    for (const { source } of difference.dropped) if (source) bySource.delete(source);
    for (const { replaces, source, prototype, isReplaceable } of difference.replacements) {
      const old = replaces as Tracked;
      if (old.source) bySource.delete(old.source);
      old.source = source;
      old.prototype = prototype;
      old.isReplaceable = isReplaceable;
      bySource.set(source as object, old);
    }
    for (const node of difference.changed) node.markSent();
    for (const [node, id] of introduced) {
      node.id = id;
      node.markSent();
      bySource.set(node.source as object, node);
    }
    this.nextId += introduced.size;
    this.root = difference.root;
    this.messages++;
    this.uncommitted = undefined;
  }
}

/** Prefers `crypto`: a game may have seeded `Math.random`, and would get the same number after every restart. */
function randomUint32(): number {
  try {
    return globalThis.crypto.getRandomValues(new Uint32Array(1))[0];
  } catch {
    // Some hosts have no `crypto`, and some forbid it outside a request.
    return Math.floor(Math.random() * 2 ** 32);
  }
}
