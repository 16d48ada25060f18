import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import * as s from "snugpack/schema";
import * as v from "valibot";
import { expectTypeOf, test } from "vitest";
import { z } from "zod";

test("a derived schema has the checker's own input and output", () => {
  const checker = z.object({
    id: z.bigint(),
    size: z.string().transform(Number),
    role: z.enum(["a", "b"]).default("a"),
  });
  const Row = s.standard(checker, { layout: "array" });
  expectTypeOf<s.Infer<typeof Row>>().toEqualTypeOf<z.output<typeof checker>>();
  expectTypeOf<s.InferInput<typeof Row>>().toEqualTypeOf<z.input<typeof checker>>();
  s.encode(Row, { id: 1n, size: "1" });
  // @ts-expect-error the input is a string
  s.encode(Row, { id: 1n, size: 1 });
  // @ts-expect-error there is no such layout
  s.standard(checker, { layout: "list" });

  const Valibot = s.standard(toStandardJsonSchema(v.object({ at: v.date() })), { omitDefaults: true });
  expectTypeOf<s.Infer<typeof Valibot>>().toEqualTypeOf<{ at: Date }>();
  const Ark = s.standard(type({ n: "string.numeric.parse" }));
  expectTypeOf<s.Infer<typeof Ark>>().toEqualTypeOf<{ n: number }>();
  expectTypeOf<s.InferInput<typeof Ark>>().toEqualTypeOf<{ n: string }>();
  expectTypeOf(s.toJsonSchema(Row)).toEqualTypeOf<Record<string, unknown>>();
});
