// A virtual list: only the rows in sight exist in the DOM. If the list is taller than a browser allows, the scroll
// track is shortened. The thumb then jumps in proportion, while wheel and touch still move pixel for pixel.

import { clamp, element } from "./dom.js";

/** In CSS pixels. */
const enum Height {
  /** As `--row` in the styles. */
  Row = 22,
  /** Firefox drops a height past 17.9 million, and positions lose whole pixels sooner on dense screens. */
  MaxTrack = 4_000_000,
  /** This much at each end of a shortened track is not scaled, so that the track and the rows run out together. */
  Margin = 200_000,
  /** A longer step comes from dragging the thumb of a shortened track, and a shorter one from a wheel or touch. */
  Jump = 1200,
}

const SPARE_ROWS = 6;
const REST_MILLISECONDS = 150;

/** Maps a distance along one range to the same place on another, of which only the middle is scaled. */
function rescale(distance: number, from: number, to: number): number {
  if (from === to || distance <= Height.Margin) return distance;
  if (distance >= from - Height.Margin) return to - (from - distance);
  return Height.Margin + ((distance - Height.Margin) * (to - 2 * Height.Margin)) / (from - 2 * Height.Margin);
}

export class Scroller {
  private count = 0;
  /** How far the rows are scrolled, and the `scrollTop` that stands for it. */
  private position = 0;
  private scrollTop = 0;
  private height = 0;
  private first = 0;
  private restTimer: ReturnType<typeof setTimeout> | undefined;
  private readonly rows = element("div", "rows");
  private readonly track = element("div", "track", this.rows);

  constructor(
    private readonly viewport: HTMLElement,
    private readonly drawRow: (index: number) => HTMLElement,
  ) {
    viewport.append(this.track);
    viewport.addEventListener("scroll", () => this.follow());
    new ResizeObserver(() => this.moveTo(this.position)).observe(viewport);
  }

  get rowsPerPage(): number {
    return Math.max(1, Math.floor(this.height / Height.Row) - 1);
  }

  /** Draws the rows afresh, and scrolls as far as it takes to show the row `wanted`. */
  update(count: number, wanted?: number): void {
    this.count = count;
    this.track.style.height = `${Math.min(count * Height.Row, Height.MaxTrack)}px`;
    this.height = this.viewport.clientHeight;
    const position = wanted === undefined ? this.position : this.positionFor(wanted);
    this.rows.replaceChildren();
    this.moveTo(position);
  }

  /** The scroll position that shows `row`: at the nearest edge if it is close, otherwise a third of the way down. */
  private positionFor(row: number): number {
    const top = row * Height.Row;
    const nearest = clamp(this.position, top + Height.Row - this.height, top);
    const isNear = Math.abs(nearest - this.position) <= 2 * Height.Row;
    return isNear ? nearest : (row - Math.floor(this.rowsPerPage / 3)) * Height.Row;
  }

  private get range(): number {
    return Math.max(0, this.count * Height.Row - this.height);
  }

  private get trackRange(): number {
    return Math.min(this.range, Height.MaxTrack - this.height);
  }

  private moveTo(position: number): void {
    this.height = this.viewport.clientHeight;
    this.position = clamp(position, 0, this.range);
    this.viewport.scrollTop = rescale(this.position, this.range, this.trackRange);
    this.scrollTop = this.viewport.scrollTop;
    this.draw();
  }

  private follow(): void {
    const { range, trackRange } = this;
    const { scrollTop } = this.viewport;
    const step = scrollTop - this.scrollTop;
    if (step === 0) return;
    const jumps = Math.abs(step) > Height.Jump || scrollTop <= 0 || scrollTop >= trackRange - 1;
    this.position = clamp(jumps ? Math.round(rescale(scrollTop, trackRange, range)) : this.position + step, 0, range);
    this.scrollTop = scrollTop;
    this.draw();
    // Moving the thumb to its true place would cut a running scroll short.
    clearTimeout(this.restTimer);
    if (range > trackRange) this.restTimer = setTimeout(() => this.moveTo(this.position), REST_MILLISECONDS);
  }

  /** Adds and removes rows at the edges, and keeps those that stay in sight. */
  private draw(): void {
    const { rows } = this;
    const first = Math.max(0, Math.floor(this.position / Height.Row) - SPARE_ROWS);
    const end = Math.min(this.count, Math.ceil((this.position + this.height) / Height.Row) + SPARE_ROWS);
    for (; rows.firstChild && this.first < first; this.first++) rows.firstChild.remove();
    while (rows.lastChild && this.first + rows.childElementCount > end) rows.lastChild.remove();
    if (!rows.firstChild) this.first = first;
    while (this.first > first) rows.prepend(this.drawRow(--this.first));
    for (let row = first + rows.childElementCount; row < end; row++) rows.append(this.drawRow(row));
    rows.style.top = `${this.scrollTop - this.position + first * Height.Row}px`;
  }
}
