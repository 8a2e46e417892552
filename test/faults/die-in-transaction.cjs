// Preloaded into a command: kills it between two of one transaction's writes.
const Sqlite = require("better-sqlite3");

let writesLeft = Number(process.env.WRITES_BEFORE_DEATH);
const statement = Object.getPrototypeOf(new Sqlite(":memory:").prepare("SELECT 1"));
const { run } = statement;
statement.run = function (...values) {
  const result = run.apply(this, values);
  const hasWritten = this.database.inTransaction && /^\s*(INSERT|DELETE)/.test(this.source);
  if (hasWritten && result.changes > 0 && --writesLeft === 0) process.kill(process.pid, "SIGKILL");
  return result;
};
