/** The part of `NODE_OPTIONS` that loads the agent. */
export function agentPreload(agent: string): string {
  return `--require "${agent.replace(/["\\]/g, "\\$&")}"`;
}
