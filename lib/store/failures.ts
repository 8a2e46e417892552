import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { SmileyError, codeOf, messageOf } from "../model/errors";

const ELSEWHERE = "Choose another file with --database.";

export function foreignFile(file: string): SmileyError {
  return new SmileyError(`${file} is not a smiley database, and was left as it is. ${ELSEWHERE}`);
}

/** Turns an error of SQLite or the file system into one that names the cause. Others pass through. */
export function explainFailure(error: unknown, file: string): unknown {
  const code = codeOf(error) ?? "";
  if (code === "SQLITE_NOTADB") return foreignFile(file);
  const message =
    causeOf(code, file) ?? (code.startsWith("SQLITE_") ? `${file}: ${messageOf(error)}.` : null);
  return message === null ? error : new SmileyError(message, "failure", { cause: error });
}

function causeOf(code: string, file: string): string | null {
  if (/^(SQLITE_FULL|SQLITE_IOERR_(SHMSIZE|WRITE)|ENOSPC|EDQUOT|EFBIG)$/.test(code))
    return `Cannot write ${file}: the disk is full. What it held is unharmed; free some space and try again.`;
  if (/^(SQLITE_(READONLY|CANTOPEN|PERM)|EACCES|EPERM|EROFS)/.test(code)) {
    const subject = existsSync(file) ? "it or its folder" : `the folder ${dirname(file)}`;
    return `Cannot write ${file}: ${subject} is read-only or another user's. ${ELSEWHERE}`;
  }
  if (code === "ENOENT" || code === "ENOTDIR")
    return `Cannot create ${file}: there is no folder ${dirname(file)}. Create it first.`;
  if (code.startsWith("SQLITE_BUSY"))
    return `${file} is locked by another program. Close that program's transaction and try again.`;
  if (code.startsWith("SQLITE_CORRUPT"))
    return `${file} is damaged or cut short. Restore a copy, or rescue what is left with .recover in sqlite3.`;
  return null;
}
