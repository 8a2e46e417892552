/** The paths of files that hold TypeScript. */
export const TYPESCRIPT_PATH = /\.(?:[cm]?ts|tsx)$/;
