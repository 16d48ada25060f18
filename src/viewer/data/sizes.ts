// Sums the sizes of values by their path, with all the items of a list, or all the records in a map, taken as one path.

import { Kind } from "../../format/lead.js";
import { shownStep } from "./copy.js";
import { isContainer, keyText, numberText } from "./labels.js";
import { ROOT } from "./nodes.js";
import { STEPS_PER_PAUSE, type Task } from "./task.js";
import type { Tree } from "./tree.js";

const enum Max {
  Depth = 40,
  /** Further keys of one map share a group, as do all new keys once there are this many groups. */
  Keys = 1000,
  Groups = 50_000,
  /** An array of mixed kinds up to this length is taken for a record whose fields go by position. */
  Tuple = 32,
  /** How many values of a map, and how many keys of each, show whether it holds records. */
  Sample = 24,
}

/** How many entries a map needs before its keys are taken for the names of records, and not for fields. */
const enum MinRecords {
  WithSharedFields = 4,
  OfAnyShape = 100,
}

const ITEMS = "[*]";
const ANY_KEY = ".*";
const UNREAD = " (unread)";

/** All the values at one path. */
export class Group {
  /** The bytes of all its values, with their keys. */
  size = 0;
  /** The bytes of those keys and of all keys nested in the values. */
  keySize = 0;
  count = 0;
  /** Largest first, once the count is done. */
  children: Group[] = [];
  readonly byStep = new Map<string, Group>();
  /** The sibling that came next the last time. Records repeat their keys in order, so few keys need decoding. */
  nextSibling: Group | undefined;
  /** One of its maps has records as values, so the later ones do too, however few. */
  holdsRecords = false;

  constructor(
    /** What it adds to its parent's path. */
    public step: string,
    readonly firstNode: number,
    public parent?: Group,
  ) {}

  get path(): string {
    return (this.parent?.path ?? "") + this.step;
  }

  /** How many levels of groups lie below it. */
  get height(): number {
    return this.children.reduce((most, child) => Math.max(most, child.height + 1), 0);
  }

  get leaves(): Group[] {
    return this.children.length === 0 ? [this] : this.children.flatMap((child) => child.leaves);
  }
}

/** A container whose children are being counted. */
interface Level {
  readonly group: Group;
  readonly end: number;
  readonly layout: "map" | "records" | "tuple" | "list";
  index: number;
  /** The group of the child before. */
  last?: Group;
}

/** Returns the group of the top-level values. */
export function* measure(tree: Tree): Task<Group> {
  const counter = new SizeCounter(tree);
  for (let node = ROOT + 1; node < tree.count; ) {
    node = counter.countFrom(node);
    yield node / tree.count;
  }
  return arrange(counter.top);
}

class SizeCounter {
  readonly top = new Group("$", ROOT + 1);
  private readonly levels: Level[] = [];
  private groups = 0;

  constructor(private readonly tree: Tree) {}

  /** Counts some nodes, and returns the one to go on from. */
  countFrom(first: number): number {
    const { tree, levels } = this;
    let node = first;
    for (let steps = 0; steps < STEPS_PER_PAUSE && node < tree.count; steps++) {
      while (levels.length > 0 && node >= levels[levels.length - 1].end) levels.pop();
      const level = levels.length > 0 ? levels[levels.length - 1] : undefined;
      const keySize = tree.isEntry(node) ? tree.valueStart(node) - tree.start(node) : 0;
      const group = level ? this.groupOf(node, keySize, level) : this.top;
      group.size += tree.end(node) - tree.start(node);
      group.keySize += keySize;
      group.count++;
      const enters = tree.hasChildren(node) && levels.length < Max.Depth;
      if (enters) levels.push({ group, end: tree.after(node), layout: this.layoutOf(node, group), index: 0 });
      node = enters ? node + 1 : tree.after(node);
    }
    return node;
  }

  private layoutOf(node: number, group: Group): Level["layout"] {
    const { tree } = this;
    if (tree.kind(node) === Kind.Map) {
      group.holdsRecords ||= holdsRecords(tree, node);
      return group.holdsRecords ? "records" : "map";
    }
    if (tree.childCount(node) > Max.Tuple) return "list";
    let seen = Kind.Nil;
    for (let child = node + 1; child < tree.after(node); child = tree.after(child)) {
      // Writers mix integers and floats in one list, and any item may be nil.
      const kind = tree.kind(child) === Kind.Float ? Kind.Integer : tree.kind(child);
      if (kind === Kind.Nil || kind === Kind.Invalid) continue;
      if (seen !== Kind.Nil && kind !== seen) return "tuple";
      seen = kind;
    }
    return "list";
  }

  private groupOf(node: number, keySize: number, level: Level): Group {
    const { tree } = this;
    const { group, last, layout } = level;
    if (node === tree.damage?.node) return this.child(group, UNREAD, node);
    if (layout === "tuple") return this.child(group, `[${level.index++}]`, node);
    if (layout === "list") {
      level.last ??= this.child(group, ITEMS, node);
      return level.last;
    }
    if (layout === "records" && isContainer(tree, node)) return this.child(group, ANY_KEY, node);
    const expected = last ? last.nextSibling : group.children[0];
    const found = expected && this.hasKeyOf(expected, node, keySize) ? expected : this.keyed(group, node);
    if (last) last.nextSibling = found;
    level.last = found;
    return found;
  }

  private hasKeyOf({ firstNode }: Group, node: number, keySize: number): boolean {
    const { tree } = this;
    const known = tree.start(firstNode);
    const start = tree.start(node);
    for (let i = 0; i < keySize; i++) if (tree.bytes[known + i] !== tree.bytes[start + i]) return false;
    return tree.isEntry(firstNode);
  }

  private keyed(parent: Group, node: number): Group {
    const { tree } = this;
    const step = shownStep(keyText(tree, node));
    const isFull = parent.children.length >= Max.Keys || this.groups >= Max.Groups;
    // A value of over 0.1% of the input gets its own group, even past the limits.
    const isLarge = tree.end(node) - tree.start(node) > tree.bytes.length / Max.Keys;
    return parent.byStep.get(step) ?? this.child(parent, isFull && !isLarge ? ANY_KEY : step, node);
  }

  private child(parent: Group, step: string, node: number): Group {
    let group = parent.byStep.get(step);
    if (!group) {
      group = new Group(step, node, parent);
      parent.byStep.set(step, group);
      parent.children.push(group);
      this.groups++;
    }
    return group;
  }
}

function sampleOfChildren(tree: Tree, parent: number): number[] {
  const sample: number[] = [];
  for (let child = parent + 1; child < tree.after(parent) && sample.length < Max.Sample; child = tree.after(child))
    sample.push(child);
  return sample;
}

/** Whether a map's values are records under their names or ids. A few other values may lie among them. */
function holdsRecords(tree: Tree, map: number): boolean {
  const count = tree.childCount(map);
  if (count < MinRecords.WithSharedFields || tree.after(map) === map + 1 + count) return false;
  const values = sampleOfChildren(tree, map);
  const areMost = (some: number[]): boolean => some.length > values.length * 0.75;
  if (count >= MinRecords.OfAnyShape) return areMost(values.filter((value) => isContainer(tree, value)));
  const records = values.filter((value) => tree.kind(value) === Kind.Map);
  if (!areMost(records)) return false;
  const fields = records.flatMap((record) => sampleOfChildren(tree, record)).map((field) => keyText(tree, field));
  // On average, a field is in three records or more.
  return fields.length > 0 && new Set(fields).size * 3 <= fields.length;
}

/** One group that stands for several siblings. They keep their own paths. */
export function together(siblings: Group[]): Group {
  const [{ firstNode, parent }] = siblings;
  const group = new Group(` ${numberText(siblings.length)} smaller`, firstNode, parent);
  group.children = siblings;
  for (const { size, keySize, count } of siblings) {
    group.size += size;
    group.keySize += keySize;
    group.count += count;
  }
  return group;
}

/** Sums the keys, sorts by size, and makes one group of a list and its items, or of a map and its records. */
function arrange(group: Group): Group {
  for (const child of group.children) group.keySize += arrange(child).keySize;
  const [first] = group.children;
  if (group.children.length === 1 && [ITEMS, ANY_KEY].some((step) => first.step.startsWith(step))) {
    group.step += first.step;
    group.count = first.count;
    group.children = first.children;
    for (const child of group.children) child.parent = group;
  }
  group.children.sort((a, b) => b.size - a.size);
  return group;
}
