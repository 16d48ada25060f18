// `encodeGraph` writes an object in place when it first meets it, and may only later find that it is shared. This
// copies spans out of that draft, with a reference in place of each inner span, so that no object is visited twice.

import type { Sink } from "../codec/internal.js";
import { reserve } from "../format/write/output.js";
import { writeReference } from "./primitives.js";

/** The bytes of the draft that are a node's body, or the root. */
export interface Span {
  start: number;
  end: number;
  /** -1 for the root. */
  readonly node: number;
  /** Set by `Splicer`: its index among all spans by position, and that of the first span after it that it does not enclose. */
  place: number;
  after: number;
}

export class Splicer {
  private readonly spans: Span[];

  /** Spans are nested or disjoint. Of two that start together, the outer comes first. */
  constructor(
    private readonly sink: Sink,
    unsorted: readonly Span[],
  ) {
    const spans = [...unsorted].sort((a, b) => a.start - b.start);
    for (let place = spans.length - 1; place >= 0; place--) {
      const span = spans[place];
      span.place = place;
      span.after = place + 1;
      while (span.after < spans.length && spans[span.after].start < span.end) span.after = spans[span.after].after;
    }
    this.spans = spans;
  }

  /** Appends `span` at `pos`, which lies past the draft. */
  append(pos: number, span: Span): number {
    let end = pos;
    let from = span.start;
    for (let place = span.place + 1; place < span.after; place = this.spans[place].after) {
      const inner = this.spans[place];
      end = writeReference(this.sink, this.copy(end, from, inner.start), inner.node);
      from = inner.end;
    }
    return this.copy(end, from, span.end);
  }

  private copy(pos: number, start: number, end: number): number {
    reserve(this.sink, pos, end - start);
    this.sink.bytes.copyWithin(pos, start, end);
    return pos + end - start;
  }
}
