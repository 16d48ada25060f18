import {
  type Codec,
  createCodec,
  Decoder,
  type DecoderOptions,
  decode,
  decodeFirst,
  decodeMulti,
  Encoder,
  type EncoderOptions,
  ExtensionCodec,
  encode,
  encodedLength,
  encodeInto,
} from "snugpack";
import * as s from "snugpack/schema";
import { expectTypeOf, test } from "vitest";

const schema = s.struct({ id: s.u8, role: s.withDefault(s.string, "guest") });
type User = s.Infer<typeof schema>;
const bytes = new Uint8Array();

test("decoding with a schema gives its type", () => {
  expectTypeOf(decode(bytes, { schema })).toEqualTypeOf<User>();
  expectTypeOf(decodeFirst(bytes, 0, { schema }).value).toEqualTypeOf<User>();
  expectTypeOf([...decodeMulti(bytes, { schema })]).toEqualTypeOf<User[]>();
  expectTypeOf(new Decoder({ schema }).decode(bytes)).toEqualTypeOf<User>();
  expectTypeOf(new Decoder({ schema }).decodeAsync([bytes])).toEqualTypeOf<Promise<User>>();
  expectTypeOf(createCodec({ schema }).with({ pool: true }).decode(bytes)).toEqualTypeOf<User>();
  expectTypeOf(createCodec().with({ schema }).decode(bytes)).toEqualTypeOf<User>();
});

test("encoding with a schema takes its input type, in which a default may be left out", () => {
  encode({ id: 1 }, { schema });
  new Encoder({ schema }).encode({ id: 1 });
  createCodec({ schema }).encode({ id: 1 });
  // @ts-expect-error the id is no number
  encode({ id: "1" }, { schema });
  // @ts-expect-error the id is missing
  encodeInto({}, bytes, 0, { schema });
  // @ts-expect-error a string is no user
  encodedLength("x", { schema });
  // @ts-expect-error a string is no user
  new Encoder({ schema }).encode("x");
  // @ts-expect-error a string is no user
  createCodec({ schema }).encode("x");
});

test("encoding with a schema takes a readonly array", () => {
  const list: readonly string[] = [];
  const options = { schema: s.array(s.string) };
  encode(list, options);
  new Encoder(options).encode(list);
  createCodec(options).encode(list);
});

test("without a schema the result is unknown, whatever it is assigned to", () => {
  expectTypeOf(decode(bytes)).toBeUnknown();
  expectTypeOf(createCodec()).toEqualTypeOf<Codec>();
  // @ts-expect-error nothing has checked that it is a user
  const user: User = decode(bytes);
  // @ts-expect-error nothing has checked that it gives users
  const codec: Codec<undefined, User> = createCodec();
  expectTypeOf([user, codec]).toBeArray();
});

test("a context and a schema are inferred together", () => {
  const options = { extensionCodec: new ExtensionCodec<{ seen: number }>(), context: { seen: 0 }, schema };
  expectTypeOf(decode(encode({ id: 1 }, options), options)).toEqualTypeOf<User>();
});

test("a function that is generic in the context can pass its options on", () => {
  function copy<Context>(value: unknown, encoding: EncoderOptions<Context>, decoding: DecoderOptions<Context>) {
    return new Decoder(decoding).decode(new Encoder<Context>(encoding).encode(value));
  }
  expectTypeOf(copy<undefined>(1, {}, {})).toBeUnknown();
});
