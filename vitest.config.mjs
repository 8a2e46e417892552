import { availableParallelism } from "node:os";
import { join } from "node:path";
import { defineConfig } from "vitest/config";

// Node reads this file of certificates at every start, which takes several times as long as the start itself.
delete process.env.NODE_EXTRA_CA_CERTS;

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/fixtures/**", "test/programs/**"],
    // Keeps rewritten test programs out of the developer's own cache.
    env: { SMILEY_CACHE: join(import.meta.dirname, "node_modules", ".cache", "smiley") },
    // Most of a test's time goes to waiting for its programs, so no core is kept back.
    maxWorkers: availableParallelism(),
    // Tests start real programs and browsers, which a busy machine slows a great deal.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
