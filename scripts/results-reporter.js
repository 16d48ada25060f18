// A Vitest reporter that writes every result to the file that RESULTS_FILE names. Unlike the built-in JSON reporter, it
// also lists what failed outside a test: a file that did not load, a hook, an unhandled error.

import { writeFileSync } from "node:fs";

const messageOf = (errors = []) => errors.map(({ message, diff = "" }) => `${message}\n${diff}`).join("\n");

export default class ResultsReporter {
  onTestRunEnd(files, unhandledErrors) {
    const results = [];
    const addErrors = (name, errors) => {
      if (errors.length > 0) results.push({ name, state: "failed", message: messageOf(errors) });
    };
    for (const file of files) {
      const path = file.relativeModuleId;
      addErrors(path, file.errors());
      for (const suite of file.children.allSuites()) addErrors(`${path} > ${suite.fullName}`, suite.errors());
      for (const test of file.children.allTests()) {
        const { state, errors } = test.result();
        results.push({ name: `${path} > ${test.fullName}`, state, message: messageOf(errors) });
      }
    }
    addErrors("an error outside any test", unhandledErrors);
    writeFileSync(process.env.RESULTS_FILE, JSON.stringify(results));
  }
}
