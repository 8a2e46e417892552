// A process that has given up its rights can open nothing in the spool, which stays private. So it first opens one
// file there, the relay, and then appends to that whatever it would have written elsewhere. The recorder unpacks it.
import { getEnvironmentData, setEnvironmentData } from "node:worker_threads";
import { Bytes, closeSync, encodeText, load, openSync, store, stringify, writeSync } from "../host/originals";
import type { RunNote } from "../model/run";
import { NOTES_FILE, PREFIX_BYTES } from "./layout";

export const RELAY_FILE = "relay";
const SHARED_KEY = "smiley.relay";

/** The header of a frame in the relay. Its body goes into `file`, from the offset `at` or else at the end. */
export type Relayed = [file: string, at: number | null];

/** Holds the descriptor for all the threads of the process, or 0. */
let shared = getEnvironmentData(SHARED_KEY) as Int32Array | undefined;

/** For the main thread, before it starts any other. */
export function shareRelay(): void {
  setEnvironmentData(SHARED_KEY, (shared = new Int32Array(new SharedArrayBuffer(4))));
}

export function openRelay(folder: string): void {
  if (relayDescriptor() === null) store(shared!, 0, openSync(`${folder}/${RELAY_FILE}`, "a", 0o600));
}

export function relayDescriptor(): number | null {
  return (shared !== undefined && load(shared, 0)) || null;
}

/** Whether the relay is the way around this failure to open a file of the spool. */
export function needsRelay(error: unknown): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return (code === "EACCES" || code === "EPERM") && relayDescriptor() !== null;
}

/** In one write, since all threads and processes append to the same file. */
export function relay(file: string, at: number | null, body: Uint8Array): void {
  const header = encodeText(`["${file}",${at}]`);
  const frame = new Bytes(PREFIX_BYTES + header.length + body.length);
  writePrefix(frame, header.length, body.length);
  frame.set(header, PREFIX_BYTES);
  frame.set(body, PREFIX_BYTES + header.length);
  for (let done = 0; done < frame.length;) done += writeSync(relayDescriptor()!, frame, done);
}

export function writePrefix(into: Uint8Array, headerBytes: number, bodyBytes: number): void {
  for (let byte = 0; byte < 4; byte++) {
    into[byte] = headerBytes >>> (8 * byte);
    into[4 + byte] = bodyBytes >>> (8 * byte);
  }
}

/** Adds to a small file of the spool, which is made if need be. False if the run is over or out of reach. */
export function appendToSpool(folder: string, file: string, text: string): boolean {
  try {
    let descriptor: number;
    try {
      descriptor = openSync(`${folder}/${file}`, "a", 0o600);
    } catch (error) {
      if (!needsRelay(error)) return false;
      relay(file, null, encodeText(text));
      return true;
    }
    try {
      writeSync(descriptor, text);
    } finally {
      closeSync(descriptor);
    }
    return true;
  } catch {
    return false;
  }
}

export function leaveNote(folder: string, { code, message }: RunNote): boolean {
  return appendToSpool(folder, NOTES_FILE, `{"code":${stringify(code)},"message":${stringify(message)}}\n`);
}
