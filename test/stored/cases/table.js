/** The cases of a table whose rows start with a name. `caseOf` gets the rest of a row. */
export const casesOf = (rows, caseOf) => Object.fromEntries(rows.map(([name, ...rest]) => [name, caseOf(...rest)]));
