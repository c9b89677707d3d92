// Starts `rcnt lsp`, which does all the work.

import { commands, type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;
// Restarts wait for each other, so that no server is left behind.
let restarts: Promise<void> = Promise.resolve();

export function activate(context: ExtensionContext): Promise<void> {
  context.subscriptions.push(
    commands.registerCommand("rcnt.restart", restart),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("rcnt") && restart()),
  );
  return restart();
}

export function deactivate(): Promise<void> {
  return restarts.then(stop);
}

function restart(): Promise<void> {
  restarts = restarts.then(stop).then(start);
  return restarts;
}

async function start(): Promise<void> {
  const settings = workspace.getConfiguration("rcnt");
  const command: string = settings.get("path") || "rcnt";
  const args: string[] = ["lsp", ...settings.get<string[]>("arguments", [])];
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "rcnt" }));
  client = new LanguageClient("rcnt", "RCNT", { command, args }, { documentSelector });
  try {
    await client.start();
  } catch {
    window.showErrorMessage(`"${command} ${args.join(" ")}" did not start. Install rcnt, or set rcnt.path.`);
  }
}

async function stop(): Promise<void> {
  // A client that never started refuses to stop.
  await client?.dispose().catch(() => undefined);
  client = undefined;
}
