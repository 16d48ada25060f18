/** The most bytes that the viewer shows, counted after gzip and LZ4 are unpacked. */
export const MAX_VIEW_SIZE = 64 << 20;

/** The most bytes of MessagePack that are copied as JSON, whose text may be six times as long. */
export const MAX_COPY_SIZE = 32 << 20;

export const TOO_LARGE = `unpacks to more than the ${mebibytes(MAX_VIEW_SIZE)} that the viewer shows`;

export function mebibytes(limit: number): string {
  return `${limit >> 20} MiB`;
}
