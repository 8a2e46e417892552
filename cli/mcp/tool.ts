import { SmileyError } from "../../lib/model/errors";
import { type Input, type Schema, checkInput } from "../../lib/query/input";

export interface Tool<S extends Schema = Schema> {
  name: string;
  about: string;
  input: S;
  startsPrograms?: boolean;
  call(input: Input<S>, signal: AbortSignal): Promise<string>;
}

/** As `tools/list` gives it. */
export function describeTool({ name, about, input, startsPrograms = false }: Tool): object {
  const params = Object.entries(input);
  const properties = params.map(([key, { json, help, unit }]) => [
    key,
    { ...json, description: unit ? `${help.replace(/, such as .*/, "")}, in ${unit}` : help },
  ]);
  return {
    name,
    description: about,
    inputSchema: {
      type: "object",
      properties: Object.fromEntries(properties),
      required: params.filter(([, { required }]) => required).map(([key]) => key),
      additionalProperties: false,
    },
    annotations: { readOnlyHint: !startsPrograms, openWorldHint: startsPrograms },
  };
}

/** An agent that misspells an argument would take the answer for one to its question. */
export function callTool(tool: Tool, values: object, signal: AbortSignal): Promise<string> {
  const unknown = Object.keys(values).find((name) => !Object.hasOwn(tool.input, name));
  if (unknown === undefined) return tool.call(checkInput(tool.input, values), signal);
  const known = Object.keys(tool.input).join(", ");
  throw new SmileyError(`${tool.name} has no argument "${unknown}". It has: ${known}.`, "usage");
}
