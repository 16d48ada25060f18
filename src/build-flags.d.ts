/**
 * Replaced at build time. The browser build leaves out what only servers use, Buffer's methods and generated code,
 * and must be tested in place for the bundler to drop those branches.
 */
declare const BROWSER_BUILD: boolean;
