// A view's buffer often holds other data too, as Node's pool does. So unless the buffer itself is part of the graph, it
// is stored as slices: one for each group of views that overlap.

/** The bytes of a buffer that a view shows. */
export interface Place {
  readonly buffer: ArrayBufferLike;
  readonly start: number;
  readonly end: number;
  readonly elementSize: number;
  /** It shows all of an `ArrayBuffer`. */
  readonly isWhole: boolean;
}

export function overlap(left: Place, right: Place): boolean {
  return left.buffer === right.buffer && left.start < right.end && right.start < left.end;
}

/** Stands for the buffer of some views. It has zeros in front if their elements need them to stay aligned. */
export class BufferSlice {
  constructor(
    private readonly buffer: ArrayBufferLike,
    private readonly start: number,
    private readonly end: number,
    private readonly padding: number,
  ) {}

  /** Without padding, this is a view of the buffer. */
  bytes(): Uint8Array {
    const shown = new Uint8Array(this.buffer, this.start, this.end - this.start);
    if (this.padding === 0) return shown;
    const padded = new Uint8Array(this.padding + shown.length);
    padded.set(shown, this.padding);
    return padded;
  }

  offsetOf({ start }: Place): number {
    return this.padding + start - this.start;
  }

  equals({ buffer, start, end, padding }: BufferSlice): boolean {
    return buffer === this.buffer && start === this.start && end === this.end && padding === this.padding;
  }
}

/** Groups the views of one buffer. */
export function* slicesOf<View extends { readonly place: Place }>(views: View[]): Iterable<[BufferSlice, View[]]> {
  views.sort(({ place: a }, { place: b }) => a.start - b.start || a.end - b.end);
  for (let first = 0, next = 1; first < views.length; first = next++) {
    const { buffer, start } = views[first].place;
    let { end, elementSize } = views[first].place;
    for (; next < views.length && views[next].place.start < end; next++) {
      end = Math.max(end, views[next].place.end);
      elementSize = Math.max(elementSize, views[next].place.elementSize);
    }
    yield [new BufferSlice(buffer, start, end, start % elementSize), views.slice(first, next)];
  }
}
