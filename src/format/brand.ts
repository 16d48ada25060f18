// Tells the library's own values, of this copy or another, from everything else.

export type BrandName = "ExtData" | "Float" | "Raw" | "RawString" | "Timestamp";

/**
 * What a class's `snugpackBrand` getter returns. It is a symbol, which decoded data cannot hold. The symbol is the value
 * and not the key, since bundlers never drop a class that has a computed key.
 */
export function brand(name: BrandName): symbol {
  return Symbol.for(`snugpack.${name}`);
}

export function hasBrand(value: unknown, name: BrandName): boolean {
  const found = (value as { snugpackBrand?: unknown } | undefined)?.snugpackBrand;
  return found !== undefined && found === brand(name);
}
