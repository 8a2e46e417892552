/** "SMLY": SQLite keeps it in the file's header, so a database of another program is never mistaken for ours. */
export const APPLICATION_ID = 0x534d4c59;

/**
 * `MIGRATIONS[n]` takes a database from version n to n + 1. A released step is never edited: add another.
 * The comments are stored with the tables, so `.schema` in `sqlite3` shows them.
 */
export const MIGRATIONS: readonly string[] = [
  `
CREATE TABLE runs ( -- One recording or imported profile.
  run INTEGER PRIMARY KEY AUTOINCREMENT, -- What the other tables join on. It means nothing in another database.
  id TEXT NOT NULL UNIQUE,
  label TEXT,
  command TEXT NOT NULL, -- A JSON array.
  cwd TEXT,
  root TEXT, -- What file paths are relative to.
  started_at TEXT NOT NULL, -- ISO 8601, in UTC.
  duration_ms REAL,
  status TEXT NOT NULL DEFAULT 'running',
  exit_code INTEGER,
  signal TEXT,
  error_message TEXT,
  error_stack TEXT,
  mode TEXT NOT NULL,
  interval_us REAL,
  engine TEXT, -- This and node_version are those of the first thread.
  node_version TEXT,
  smiley_version TEXT NOT NULL,
  host TEXT,
  cpu_model TEXT,
  git_commit TEXT,
  git_dirty INTEGER,
  time_ordered INTEGER NOT NULL, -- 0 where the input held only sums.
  function_count INTEGER NOT NULL DEFAULT 0,
  node_count INTEGER NOT NULL DEFAULT 0 -- The size of the call tree.
);
CREATE INDEX runs_by_time ON runs (started_at);
CREATE INDEX runs_by_label ON runs (label, started_at);

CREATE TABLE threads ( -- The main thread of one process, or one worker.
  run INTEGER NOT NULL,
  thread TEXT NOT NULL,
  position INTEGER NOT NULL, -- Order of arrival, from 0.
  name TEXT NOT NULL,
  kind TEXT NOT NULL, -- main, process or worker.
  pid INTEGER,
  engine TEXT,
  node_version TEXT,
  samples INTEGER NOT NULL DEFAULT 0,
  cut_samples INTEGER NOT NULL DEFAULT 0, -- Those whose outer callers V8 dropped.
  sampled_us INTEGER NOT NULL DEFAULT 0, -- Idle included.
  idle_us INTEGER NOT NULL DEFAULT 0,
  start_us INTEGER, -- From the start of the run.
  end_us INTEGER,
  trace_events INTEGER NOT NULL DEFAULT 0,
  sample_chunks INTEGER NOT NULL DEFAULT 0,
  slice_seq INTEGER NOT NULL DEFAULT -1, -- This and counts_seq are the last stored, so a repeat is ignored.
  counts_seq INTEGER NOT NULL DEFAULT -1,
  PRIMARY KEY (run, thread)
) WITHOUT ROWID;

CREATE TABLE functions ( -- One function that a run sampled or counted, even if it never ran.
  run INTEGER NOT NULL,
  fn INTEGER NOT NULL, -- From 0, within the run.
  name TEXT NOT NULL, -- Qualified, as Parser.parse.
  base_name TEXT NOT NULL, -- The name after its last dot.
  file TEXT,
  line INTEGER, -- Lines and columns are 1-based, in the original source.
  col INTEGER,
  end_line INTEGER,
  origin TEXT NOT NULL, -- own, package, node, native, idle, program, gc or smiley.
  package TEXT,
  text_hash TEXT,
  generated_file TEXT, -- Where the engine saw it, when a source map moved it.
  generated_line INTEGER,
  generated_col INTEGER,
  counted INTEGER NOT NULL, -- 1 where function_stats.calls is exact; else ignore that column.
  PRIMARY KEY (run, fn)
) WITHOUT ROWID;
CREATE INDEX functions_by_name ON functions (base_name);

CREATE TABLE function_stats ( -- One function that was sampled or called, in one thread.
  run INTEGER NOT NULL,
  fn INTEGER NOT NULL,
  thread TEXT NOT NULL,
  calls INTEGER NOT NULL,
  self_samples INTEGER NOT NULL,
  total_samples INTEGER NOT NULL, -- Recursion counts once.
  self_us INTEGER NOT NULL,
  total_us INTEGER NOT NULL,
  PRIMARY KEY (run, fn, thread)
) WITHOUT ROWID;

CREATE TABLE edge_stats ( -- The time during which one function had called another directly, in one thread.
  run INTEGER NOT NULL,
  caller INTEGER NOT NULL,
  callee INTEGER NOT NULL,
  thread TEXT NOT NULL,
  samples INTEGER NOT NULL,
  total_us INTEGER NOT NULL,
  PRIMARY KEY (run, caller, callee, thread)
) WITHOUT ROWID;

CREATE TABLE line_stats ( -- One function's self time on one line of its file, in one thread.
  run INTEGER NOT NULL,
  fn INTEGER NOT NULL,
  line INTEGER NOT NULL,
  thread TEXT NOT NULL,
  samples INTEGER NOT NULL,
  self_us INTEGER NOT NULL,
  PRIMARY KEY (run, fn, line, thread)
) WITHOUT ROWID;

CREATE TABLE files ( -- One source file as a run saw it.
  run INTEGER NOT NULL,
  path TEXT NOT NULL,
  hash TEXT NOT NULL,
  origin TEXT NOT NULL,
  package TEXT,
  PRIMARY KEY (run, path)
) WITHOUT ROWID;
CREATE INDEX files_by_hash ON files (hash);

CREATE TABLE sources ( -- One text, however many runs saw it.
  hash TEXT PRIMARY KEY, -- SHA-256, in hex.
  text TEXT NOT NULL
);

CREATE TABLE notes ( -- Something a reader of the run's numbers should know.
  run INTEGER NOT NULL,
  code TEXT NOT NULL,
  message TEXT NOT NULL,
  UNIQUE (run, code, message)
);

CREATE TABLE tree_chunks ( -- Consecutive nodes of the run's call tree, which all threads share.
  run INTEGER NOT NULL,
  first_node INTEGER NOT NULL,
  data BLOB NOT NULL,
  UNIQUE (run, first_node)
);

CREATE TABLE sample_chunks ( -- Consecutive samples of one thread.
  run INTEGER NOT NULL,
  thread TEXT NOT NULL,
  chunk INTEGER NOT NULL,
  first_us INTEGER NOT NULL, -- When the first and the last were taken.
  last_us INTEGER NOT NULL,
  data BLOB NOT NULL,
  UNIQUE (run, thread, chunk)
);

CREATE TABLE trace_modules ( -- The functions and probe sites of one file that a thread traced.
  run INTEGER NOT NULL,
  thread TEXT NOT NULL,
  first_site INTEGER NOT NULL,
  data BLOB NOT NULL,
  UNIQUE (run, thread, first_site)
);

CREATE TABLE trace_chunks ( -- Consecutive trace events of one thread.
  run INTEGER NOT NULL,
  thread TEXT NOT NULL,
  first_seq INTEGER NOT NULL,
  events INTEGER NOT NULL,
  start_us INTEGER NOT NULL,
  end_us INTEGER NOT NULL,
  summary BLOB NOT NULL,
  data BLOB NOT NULL,
  UNIQUE (run, thread, first_seq)
);
`,
  `
CREATE TABLE readings ( -- One thread's profile in bytes: all that was live at one moment, or what was allocated since the last.
  run INTEGER NOT NULL,
  measure TEXT NOT NULL, -- live or alloc.
  thread TEXT NOT NULL,
  seq INTEGER NOT NULL,
  at_us INTEGER NOT NULL, -- From the start of the run.
  bytes INTEGER NOT NULL,
  node_count INTEGER NOT NULL, -- The size of the run's call tree once it held this reading's stacks.
  data BLOB NOT NULL,
  UNIQUE (run, measure, thread, seq)
);

CREATE TABLE batches ( -- Consecutive rows of one topic, such as memory, from one thread.
  run INTEGER NOT NULL,
  topic TEXT NOT NULL,
  thread TEXT NOT NULL,
  seq INTEGER NOT NULL,
  data BLOB NOT NULL, -- Deflated JSON: the columns, and the places that they point to.
  UNIQUE (run, topic, thread, seq)
);

-- A JSON array of what the run holds. Where it is null, the mode says.
ALTER TABLE runs ADD COLUMN captured TEXT;
`,
];

export const SCHEMA_VERSION = MIGRATIONS.length;

/** The tables whose rows belong to one run, and go with it. */
export const RUN_TABLES = [
  "threads",
  "functions",
  "function_stats",
  "edge_stats",
  "line_stats",
  "files",
  "notes",
  "tree_chunks",
  "sample_chunks",
  "trace_modules",
  "trace_chunks",
  "readings",
  "batches",
  "runs",
] as const;
