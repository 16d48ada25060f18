// One `decode` checks the envelope (envelope.ts), reads new objects and edits into records (values.ts, edits.ts),
// checks the size of the result (ledger.ts), and only then writes to the user's objects (apply.ts).

import { type Cursor, decodeWhole, type Settings } from "../../../codec/internal.js";
import type { BytesLike } from "../../../format/bytes.js";
import { Fault, trailingBytes } from "../../../format/fault.js";
import { corrupt, Ext, NodeKind } from "../../format.js";
import { isLength, noSuchNode, readBytes } from "../../heads.js";
import { type DecodeGraphOptions, readDecodeOptions, type UserTypes } from "../../options.js";
import { CHECKSUM_SIZE } from "../checksum.js";
import type { Edit } from "../format.js";
import { bytesFor, workOfDrop, workOfEdit } from "../work.js";
import { Applier } from "./apply.js";
import { checkEdit, readEdit } from "./edits.js";
import { checkChangeOrder, checkSnapshotOrder, openMessage, outOfSync, type Position } from "./envelope.js";
import { ADD, Ledger, NOTHING, type Size, TAKE } from "./ledger.js";
import { type Replica, unwrap } from "./replica.js";
import { canEdit, differs, isIntact, lockedObject, reuseObjects } from "./tampering.js";
import { ValueReader } from "./values.js";

/**
 * Keeps a copy of a `ChangeEncoder`'s state. A message is checked whole before any of it is applied, so one that is
 * refused changes nothing.
 *
 * @example
 * const decoder = new ChangeDecoder();
 * socket.onmessage = ({ data }) => draw(decoder.decode(data));
 */
export class ChangeDecoder<Context = undefined> {
  private readonly settings: Settings;
  private readonly types: UserTypes;
  private readonly applier: Applier;
  private position: Position | undefined;
  private nodes = new Map<number, Replica>();
  private nextId = 0;
  private root: unknown;
  private size = NOTHING;
  private changedObjects = new Set<object>();
  /** Set while a message is applied. If that is cut short, the state is mixed until a snapshot overwrites it. */
  private isHalfApplied = false;

  constructor(options?: DecodeGraphOptions<Context>) {
    const { settings, types } = readDecodeOptions(options);
    this.types = types;
    // The state outlives the message, so its strings must not keep the message's text alive.
    this.settings = Object.assign(settings, { copyStrings: true });
    this.applier = new Applier(this.settings.protoAction === "remove");
  }

  /**
   * The objects that the last accepted message altered in place. Objects that it created are not in the set; the one
   * that now holds them is. Each message gives a new set.
   */
  get changed(): ReadonlySet<object> {
    return this.changedObjects;
  }

  /** Applies a change or a snapshot to the objects of the last call, in place, and returns the root. */
  decode(bytes: BytesLike): unknown {
    return decodeWhole(bytes, this.settings, (cursor) => {
      const { type, parts } = openMessage(cursor);
      if (type === Ext.ChangeHeader) this.readChange(cursor, parts);
      else this.readSnapshot(cursor, parts);
      return unwrap(this.root);
    });
  }

  private readChange(cursor: Cursor, parts: number): void {
    if (parts !== 2 && (parts < 4 || parts > 8)) throw corrupt(`a change of ${parts} parts`, 0);
    const ledger = new Ledger(this.settings);
    const reader = new ValueReader(cursor, ledger, this.types, this.nodes, this.nextId);
    const stamp = readUint32(reader);
    if (parts === 2 && cursor.pos < cursor.end) throw trailingBytes(cursor.pos, "pass one message at a time");
    if (this.isHalfApplied) throw outOfSync("An earlier message was applied only in part");
    const position = checkChangeOrder(this.position, stamp);
    if (parts === 2) {
      this.changedObjects = new Set();
      this.position = position;
      return;
    }

    // Work is counted before it is done, since even checking an edit takes time.
    let work = 0;
    const spend = (amount: number): void => {
      work += amount;
      if (bytesFor(work) > cursor.end) throw new Fault("LIMIT", "The message asks for more work than its size allows");
    };
    const edits = this.readEdits(reader, spend);
    const roots = parts > 4 ? reader.list(() => reader.value()) : [];
    if (roots.length > 1) throw corrupt("several roots");
    if (parts > 5) reader.nodes();
    const drops = new Map<number, Replica>();
    if (parts > 6) {
      readIds(reader, 0, (id) => {
        const node = this.nodeAt(id);
        if (edits.has(node)) throw corrupt("an edit to a dropped object");
        spend(workOfDrop(node.counts()));
        drops.set(id, node);
      });
    }
    if (parts > 7) readBytes(cursor);
    skipChecksum(cursor);

    if (!Number.isSafeInteger(this.nextId + reader.added.length)) throw corrupt("no ids left");
    reader.createObjects();
    for (const [node, edit] of edits) checkEdit(reader, node, edit);
    for (const node of drops.values()) ledger.drop(node);
    const root = roots.length > 0 ? roots[0] : this.root;
    ledger.value(TAKE, this.root);
    ledger.value(ADD, root);
    const size = ledger.sizeAfter(this.size);
    const changed = new Set<object>();
    for (const [node, edit] of edits) {
      if (!canEdit(node, edit)) throw lockedObject();
      changed.add(node.object);
    }

    this.isHalfApplied = true;
    if (!ledger.countReferences([...drops.values()])) {
      this.isHalfApplied = false;
      throw corrupt("a dropped object that is still in use");
    }
    for (const node of reader.added) {
      this.nodes.set(this.nextId++, node);
      this.applier.fill(node);
    }
    try {
      for (const [node, edit] of edits) this.applier.edit(node, edit);
    } catch (thrown) {
      // `canEdit` does not look at each item of an array.
      throw thrown instanceof TypeError ? lockedObject() : thrown;
    }
    for (const id of drops.keys()) this.nodes.delete(id);
    this.accept(root, position, size, changed);
  }

  private readEdits(reader: ValueReader, spend: (work: number) => void): Map<Replica, Edit> {
    const edits = new Map<Replica, Edit>();
    for (let left = reader.groups(2), id = -1; left > 0; left--) {
      id += 1 + reader.integer();
      const node = this.nodeAt(id);
      if (node.head.kind === NodeKind.Leaf) throw corrupt("an edit to the value of an extension");
      if (!isIntact(node)) throw lockedObject();
      const edit = readEdit(reader, node);
      spend(workOfEdit(edit, node.counts()));
      edits.set(node, edit);
    }
    return edits;
  }

  private readSnapshot(cursor: Cursor, parts: number): void {
    if (parts !== 8) throw corrupt(`a snapshot of ${parts} parts`, 0);
    const ledger = new Ledger(this.settings);
    const reader = new ValueReader(cursor, ledger, this.types, new Map(), 0);
    const writer = readUint32(reader);
    const count = reader.value() as number | null;
    if (count !== null && !(Number.isSafeInteger(count) && count > 0)) throw corrupt("a malformed count of messages");
    const position = checkSnapshotOrder(this.position, writer, count);
    const root = reader.value();
    reader.nodes();
    const { added } = reader;
    const nodes = new Map<number, Replica>();
    readIds(reader, Number.MIN_SAFE_INTEGER, (id) => {
      if (id < 0 || nodes.has(id) || nodes.size === added.length) throw corrupt("ids that do not fit its objects");
      nodes.set(id, added[nodes.size]);
    });
    const ids = [...nodes.keys()];
    const nextId = reader.integer();
    if (ids.length < added.length || ids.some((id) => id >= nextId)) throw corrupt("ids that do not fit its objects");
    skipChecksum(cursor);

    reader.createObjects();
    ledger.value(ADD, root);
    const size = ledger.sizeAfter(NOTHING);
    ledger.countReferences([]);

    // This takes time in proportion to the old state, so it comes after every check.
    const reused = this.position?.writer === writer ? reuseObjects(this.nodes, nodes) : new Map<Replica, Replica>();
    const changed = new Set<object>();
    for (const [node, old] of reused) if (differs(node, old)) changed.add(node.object);
    this.isHalfApplied = true;
    for (const node of added) {
      const old = reused.get(node);
      if (old) this.applier.refill(node, old, changed.has(node.object));
      else this.applier.fill(node);
    }
    this.nodes = nodes;
    this.nextId = nextId;
    this.accept(root, position, size, changed);
  }

  private accept(root: unknown, position: Position, size: Size, changed: Set<object>): void {
    this.root = root;
    this.position = position;
    this.size = size;
    this.changedObjects = changed;
    this.isHalfApplied = false;
  }

  private nodeAt(id: number): Replica {
    const node = this.nodes.get(id);
    if (!node) throw noSuchNode();
    return node;
  }
}

function readUint32(reader: ValueReader): number {
  const value = reader.integer();
  if (!isLength(value)) throw corrupt("a malformed stamp");
  return value;
}

/** Visits the ids of a list of runs. `leastGap` is 0 where they have to ascend. */
function readIds(reader: ValueReader, leastGap: number, visit: (id: number) => void): void {
  for (let left = reader.groups(2, 0), id = 0; left > 0; left--) {
    id += reader.integer(leastGap);
    for (let length = reader.integer(); length > 0; length--) visit(id++);
  }
}

/** The parts have to end where the checksum starts. */
function skipChecksum(cursor: Cursor): void {
  if (cursor.pos !== cursor.end - CHECKSUM_SIZE) throw corrupt("parts that do not fill their message", cursor.pos);
  cursor.pos = cursor.end;
}
