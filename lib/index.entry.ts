// The library. All that is exported here must keep working for good, so add only what is worth that.
export { SmileyError, attach, isRegression, openDatabase, profile, ps, record } from "./api/library";
export { span } from "./api/span";

export type { Step } from "./analysis/trace/step-json";
export type { NodeProcess } from "./attach/node-processes";
export type { BenchOptions } from "./experiment/bench";
export type { BisectOptions, Bisection } from "./experiment/bisect";
export type { CompareOptions, Comparison, FunctionHistory, HistoryOptions, Verdict } from "./api/compare";
export type { ExportFormat, ExportOptions, ExportedRun } from "./api/export";
export type { ImportedRun } from "./api/import";
export type { AttachOptions, ProfileOptions, RecordOptions, Recording } from "./api/library";
export type { CommandContext, Plugin, PluginCommand, PluginHost } from "./api/plugin";
export type { PruneOptions } from "./api/prune";
export type { ImportOptions, RunDatabase } from "./api/run-database";
export type { Mode, Run, RunNote, RunOutcome, RunStatus } from "./model/run";
export type { RunRecord, RunSink } from "./model/sink";
export type { RunFilter } from "./model/stored-run";
export type { Stats, StatsOptions, StatsRow } from "./query/stats";
export type { ThreadRow } from "./query/threads";
export type { TraceOptions } from "./query/trace/read";
export type { Requests, RequestsOptions, RouteRow } from "./query/requests";
export type { WaitRow, Waits, WaitsOptions } from "./query/waits";
export type { Diagnosis } from "./findings/diagnose";
export type { Finding } from "./findings/finding";
export type { Memory } from "./query/memory/summary";
