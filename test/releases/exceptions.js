// The tests of each release that today's package need not pass, each with its reason.
//
// `corrected`: the test asserts a result that was wrong, and that has been corrected. There is no other good reason to
// be listed here. These tests still run, and must fail.
//
// `notHeld`: the file or test is about the release's own source, build, tuning or size budget, and not about what a program that
// imports the package sees. It is not run.

const OWN_SOURCE = "It checks the release's src/, which is not part of the package.";
const OWN_REPOSITORY = "It would install the release's own repository, and not today's package.";
const SIZE_BUDGET = "A size budget is no promise to programs. Today's is in test/package/size.test.js.";
const JIT_TIMING = "It counts generated functions, which now come after a longer warm-up. No result depends on them.";
const OWN_CALLS = "A program's own pending calls were refused with LIMIT, though the first release allowed them.";

export const EXCEPTIONS = {
  "4aa5967": {
    corrected: {},
    notHeld: {
      "test/package/layers.test.js": OWN_SOURCE,
      "test/interop/runtimes.test.js > it installs from a git URL, and works by import and require": OWN_REPOSITORY,
      "test/codec/hosts.test.js > full caches change no result, and recover": JIT_TIMING,
      "test/codec/hosts.test.js > generated code treats hostile keys as text, and hands over at any key": JIT_TIMING,
      "test/codec/hosts.test.js > compiling is rationed": JIT_TIMING,
      "test/codec/hosts.test.js > a refusal after import falls back, and is not tried again": JIT_TIMING,
      "test/package/installed.test.js > encode and decode bundle to at most 8 KiB for a browser, with no generated code":
        SIZE_BUDGET,
      "test/interop/chromium.test.js":
        "It serves the files of dist/browser/, a second build that no longer exists, with Playwright.",
    },
  },
  "485f4b9": {
    corrected: {
      'test/ext/extensions.test.js > bigints > the payload "00" is refused':
        "That payload is 0n, as the extension in @msgpack/msgpack's README writes it.",
      "test/msgpackr/hostile.test.js > d66900000001 d66900000002 90 is refused":
        "It is sound data: msgpackr writes two ids for an object and the result of its toJSON.",
      "test/node/child-life.test.js > a child that exits with 0 is noticed though its own child keeps the pipes open":
        "A launcher may leave its pipes to the real server, and calls go on while they are open, as in the first release.",
      "test/rpc/connection.test.js > limits > 8192 unanswered calls with timeout undefined are the most, though their bytes have left":
        OWN_CALLS,
      "test/rpc/connection.test.js > limits > 4096 unanswered calls with timeout 1000000 are the most, though their bytes have left":
        OWN_CALLS,
    },
    notHeld: {
      "test/package/layers.test.js": OWN_SOURCE,
      "test/interop/runtimes.test.js > it installs from a git URL, and works by import and require": OWN_REPOSITORY,
      "test/package/size.test.js": SIZE_BUDGET,
      "test/codec/hosts.test.js > generated code treats hostile keys as text, and hands over at any key":
        "It looks for the source of a kind of generated function that no longer exists. Today's copy checks the rest.",
      "test/toolchains": "Today's copies of these slow tests run the same hosts and bundlers.",
    },
  },
};
