import { deleteRuns } from "../../lib/api/delete";
import { importProfile } from "../../lib/api/import";
import { recoverRuns } from "../../lib/api/recover";
import { SmileyError } from "../../lib/model/errors";
import { runJson } from "../../lib/query/run-json";
import { runView } from "../../lib/query/views";
import { onDemand } from "../../lib/store/on-demand";
import type { Connection } from "./connection";
import { HttpError } from "./errors";
import type { Task } from "./tasks";

export async function perform(task: Task, connection: Connection): Promise<unknown> {
  switch (task.kind) {
    case "query":
      return connection.read((library) => runView(library, task.name, task.params, task.table));
    case "relabel": {
      const database = connection.database();
      const { run } = database.open(task.run);
      database.relabel(run.id, task.label);
      return runJson({ ...run, label: task.label });
    }
    case "delete": {
      const database = connection.database();
      // A run whose recorder has died is marked as running until it is recovered.
      if (database.open(task.run).run.status === "running") await recoverRuns(database);
      return deleteRuns(database, [task.run], { force: task.force });
    }
    case "import": {
      const { file, name, label } = task;
      const target = onDemand(connection.file, () => connection.database({ create: true }));
      // With no source root, nothing that the file names is read from this machine.
      return importProfile(target, file, {
        name,
        label,
        uploaded: true,
      }).catch((error: unknown) => {
        throw error instanceof SmileyError ? new HttpError(400, error.message) : error;
      });
    }
  }
}
