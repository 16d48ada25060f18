// What the `schema` option takes, declared here so that the codec does not import `snugpack/schema`.

export interface Typed<Input, Output> {
  readonly "~standard": { readonly types?: { readonly input: Input; readonly output: Output } | undefined };
  readonly "~snugpack": object;
}

/** What may be encoded as a `T`: a `T`, or the same with readonly arrays, Maps and Sets at any depth. */
export type Encodable<T> = T | DeepReadonly<T>;

type DeepReadonly<T> = T extends readonly (infer Item)[]
  ? number extends T["length"]
    ? readonly DeepReadonly<Item>[]
    : readonly unknown[] & { readonly [K in keyof T & (`${number}` | "length")]: DeepReadonly<T[K]> }
  : T extends ReadonlyMap<infer Key, infer Item>
    ? ReadonlyMap<DeepReadonly<Key>, DeepReadonly<Item>>
    : T extends ReadonlySet<infer Item>
      ? ReadonlySet<DeepReadonly<Item>>
      : T extends object
        ? T extends ArrayBufferView | ((...args: never) => unknown)
          ? T
          : { readonly [K in keyof T]: DeepReadonly<T[K]> }
        : T;
