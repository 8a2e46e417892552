// Node scans the text of a CommonJS file that it imports, which for the hooks' own bundle would take 50 ms a thread.
export const { initialize, resolve, load } = require(
  `${__dirname}/agent-loader.js`,
) as typeof import("./agent-loader.entry");
