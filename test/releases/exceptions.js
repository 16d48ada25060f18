// The tests of each release that today's package need not pass, each with its reason.
//
// `corrected`: the test asserts a result that was wrong, and that has been corrected. There is no other good reason to
// be listed here. These tests still run, and must fail.
//
// `notHeld`: the file or test is about the release's own source, build or size budget, and not about what a program that
// imports the package sees. Its result is not counted.

const OWN_SOURCE = "It checks the release's src/, which is not part of the package.";
const SIZE_BUDGET = "A size budget is no promise to programs. Today's is in test/package/size.test.js.";

export const EXCEPTIONS = {
  "4aa5967": {
    corrected: {},
    notHeld: {
      "test/package/layers.test.js": OWN_SOURCE,
      "test/package/installed.test.js > encode and decode bundle to at most 8 KiB for a browser, with no generated code":
        SIZE_BUDGET,
      "test/interop/chromium.test.js":
        "It serves the files of dist/browser/, a second build that no longer exists, with Playwright.",
    },
  },
  "485f4b9": {
    corrected: {},
    notHeld: {
      "test/package/layers.test.js": OWN_SOURCE,
      "test/package/size.test.js": SIZE_BUDGET,
      "test/toolchains/**": "Today's copies of these slow tests run the same hosts and bundlers.",
    },
  },
};
