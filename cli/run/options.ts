import { type Command, Option } from "commander";
import { DEFAULT_TRACE_BUDGET, DEFAULT_TRACE_LIMIT } from "../../lib/agent/probes/budget";
import { ENGINES } from "../../lib/spool/settings";
import { DEFAULT_VALUE_OPTIONS } from "../../lib/model/trace-format";
import { DEFAULT_INTERVAL, RANGES } from "../../lib/record/check-options";
import type { RecordingOptions } from "../../lib/record/options";
import { collect, duration, wholeNumber } from "../options";

/** Adds the options for sampling, and for what is counted. */
export function withRecordingOptions(command: Command): Command {
  return command
    .optionsGroup("Sampling:")
    .option(
      "--interval <microseconds>",
      "time between samples",
      wholeNumber(...RANGES.interval),
      DEFAULT_INTERVAL,
    )
    .addOption(new Option("--engine <engine>", "the sampler").choices(ENGINES).default("auto"))
    .option("--memory", "also sample what stays alive, to find a leak (see: smiley memory)")
    .option("--allocations", "also sample all that is allocated; not with --memory")
    .option("--no-inlining", "charge small functions for their own time and bytes; slows the program")
    .option("--requests", "follow each HTTP request, for: smiley requests")
    .optionsGroup("When to record (default: the whole run):")
    .option(
      "--load <command>",
      "once the program listens, run this with $PORT set, record meanwhile, then end the program",
    )
    .option("--listen-timeout <time>", "how long the program has to start listening (default: 30s)", duration)
    .option("--after <time>", "only from this long after the start of the program or the load", duration)
    .option("--for <time>", "only for this long; the program runs on", duration)
    .optionsGroup("What is counted and traced (default: all outside node_modules):")
    .option("--include <glob>", "only your files that match; may be repeated", collect)
    .option("--exclude <glob>", "not files that match; may be repeated", collect)
    .option("--include-package <name>", "this dependency too; may be repeated", collect)
    .option("--include-dependencies", "all dependencies too")
    .option(
      "--include-builtin <name>",
      "calls into this module of Node's, such as fs; may be repeated",
      collect,
    )
    .optionsGroup("Options:");
}

export function withTracingOptions(command: Command): Command {
  const { depth, width, length } = DEFAULT_VALUE_OPTIONS;
  return command
    .optionsGroup("Tracing:")
    .option(
      "--trace-budget <events>",
      "in trace mode, each thread's first events, which are all kept",
      wholeNumber(...RANGES.traceBudget),
      DEFAULT_TRACE_BUDGET,
    )
    .option(
      "--trace-limit <events>",
      "in full mode, where a thread's trace stops",
      wholeNumber(...RANGES.traceLimit),
      DEFAULT_TRACE_LIMIT,
    )
    .option(
      "--value-depth <levels>",
      "levels of nesting kept of a value",
      wholeNumber(...RANGES.valueDepth),
      depth,
    )
    .option(
      "--value-width <items>",
      "items or properties kept of each collection",
      wholeNumber(...RANGES.valueWidth),
      width,
    )
    .option(
      "--value-length <characters>",
      "characters kept of each string",
      wholeNumber(...RANGES.valueLength),
      length,
    )
    .option("--no-redact", "keep values that are named like secrets")
    .optionsGroup("Options:");
}

/** What the user chose with `--mode` and the options above. */
export function recordingOptionsOf(command: Command): RecordingOptions {
  const flags = command.opts<RecordingOptions & { includePackage?: string[]; includeBuiltin?: string[] }>();
  return {
    mode: flags.mode,
    interval: flags.interval,
    engine: flags.engine,
    requests: flags.requests,
    memory: flags.memory,
    allocations: flags.allocations,
    inlining: flags.inlining,
    include: flags.include,
    exclude: flags.exclude,
    includePackages: flags.includePackage,
    includeDependencies: flags.includeDependencies,
    includeBuiltins: flags.includeBuiltin,
    traceBudget: flags.traceBudget,
    traceLimit: flags.traceLimit,
    valueDepth: flags.valueDepth,
    valueWidth: flags.valueWidth,
    valueLength: flags.valueLength,
    redact: flags.redact,
    load: flags.load,
    listenTimeout: flags.listenTimeout,
    after: flags.after,
    for: flags.for,
  };
}
