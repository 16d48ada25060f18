// Answers questions about the nodes that nodes.ts has indexed: their bytes, kinds, parents and children.

import { viewOf } from "../../format/bytes.js";
import { type Framing, prefixAt } from "../../format/framing.js";
import { Kind } from "../../format/lead.js";
import { headSize, kindOf, lengthAt } from "../../format/read/head.js";
import { skipValues } from "../../format/read/scan.js";
import { lastAtMost, NodeSequence } from "./node-sequence.js";
import { type Damage, type Nodes, ROOT, readNodes, type Stop } from "./nodes.js";

/** A result that takes this many steps to compute is cached, since every redraw of a row needs it. */
const CACHE_FROM = 4096;

/** A node is a number, and a parent comes just before its descendants. */
export class Tree {
  readonly view: DataView;
  readonly count: number;
  readonly damage: Damage | undefined;
  private readonly nodes: Nodes;
  private readonly children = new Map<number, NodeSequence>();
  private readonly longKeyEnds = new Map<number, number>();

  constructor(
    readonly bytes: Uint8Array,
    readonly framing?: Framing,
    stop?: Stop,
  ) {
    this.view = viewOf(bytes);
    this.nodes = readNodes(this, framing, stop);
    this.count = this.nodes.count;
    this.damage = this.nodes.damage;
  }

  /** Where the node starts, with its key or prefix. */
  start(node: number): number {
    return this.nodes.starts[node];
  }

  valueStart(node: number): number {
    if (node === this.damage?.node) return this.damage.valueStart;
    const start = this.start(node);
    if (!this.isEntry(node)) {
      return this.framing && this.parent(node) === ROOT ? start + prefixAt(this.bytes, start, this.framing)[0] : start;
    }
    const known = this.start(node + 1) - start >= CACHE_FROM ? this.longKeyEnds.get(node) : undefined;
    const end = known ?? skipValues(this.view, start, this.bytes.length, 1);
    if (end - start >= CACHE_FROM) this.longKeyEnds.set(node, end);
    return end;
  }

  /** Where the value's payload or first child starts. */
  headEnd(node: number): number {
    return this.valueStart(node) + headSize(this.lead(node));
  }

  end(node: number): number {
    return this.start(this.after(node));
  }

  lead(node: number): number {
    return this.nodes.leads[node];
  }

  /** `Kind.Invalid` for the node that holds the unreadable rest of the input. */
  kind(node: number): Kind {
    return kindOf(this.lead(node));
  }

  parent(node: number): number {
    return this.nodes.parents[node];
  }

  /** The first node that is not within this one. */
  after(node: number): number {
    return node + 1 + this.nodes.descendants[node];
  }

  hasChildren(node: number): boolean {
    return this.nodes.descendants[node] > 0;
  }

  /** Whether the node is in a map, and so starts with a key. */
  isEntry(node: number): boolean {
    return this.kind(this.parent(node)) === Kind.Map;
  }

  /** False for the damaged node and for the containers around it. */
  isWhole(node: number): boolean {
    return this.damage === undefined || this.after(node) <= this.damage.node;
  }

  /** How many children the node has, or would have if it were whole. */
  childCount(node: number): number {
    if (node === ROOT) return this.nodes.topLevelCount;
    return this.hasChildren(node) ? lengthAt(this.view, this.valueStart(node)) : 0;
  }

  /** The node's index among its parent's children. */
  index(node: number): number {
    const parent = this.parent(node);
    if (node === parent + 1) return 0;
    const isFlat = this.isWhole(parent) && this.after(parent) === parent + 1 + this.childCount(parent);
    return isFlat ? node - parent - 1 : this.childrenOf(parent).indexOf(node);
  }

  /** The number of containers around the node, counted no further than `most`. */
  depth(node: number, most: number): number {
    let depth = 0;
    for (let each = this.parent(node); each !== ROOT && depth < most; each = this.parent(each)) depth++;
    return depth;
  }

  /** Which of the top-level values holds the node, counted from 1. */
  valueNumber(node: number): number {
    let top = node;
    while (this.parent(top) !== ROOT) top = this.parent(top);
    return this.index(top) + 1;
  }

  /** The innermost node that holds the byte. */
  nodeAt(offset: number): number {
    return lastAtMost(this.nodes.starts, this.count, offset);
  }

  private childrenOf(parent: number): NodeSequence {
    const sequence =
      this.children.get(parent) ?? new NodeSequence(parent + 1, this.after(parent), (node) => this.after(node));
    if (sequence.length >= CACHE_FROM) this.children.set(parent, sequence);
    return sequence;
  }
}
