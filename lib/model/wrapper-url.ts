const WRAPPER = /^file:.*[?&](?:iitm|node-test-mock)=/;
const exec = WRAPPER.exec.bind(WRAPPER);

/** import-in-the-middle and Node's module mocks put a module of their own under a file's URL, with a query. */
export function isWrapperUrl(url: string): boolean {
  return exec(url) !== null;
}
