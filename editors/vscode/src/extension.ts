import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { GoalPanel } from "./panel";
import { replacement, type Symbols } from "./symbols";

let client: LanguageClient | undefined;
let symbols: Symbols = new Map();

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const panel = new GoalPanel(goalAtCursor);
  context.subscriptions.push(
    vscode.commands.registerCommand("scissors.showGoal", () => panel.show()),
    vscode.commands.registerCommand("scissors.restart", () => deactivate().then(start)),
    vscode.window.onDidChangeTextEditorSelection(() => panel.refreshSoon()),
    vscode.languages.onDidChangeDiagnostics(() => panel.refreshSoon()),
    vscode.workspace.onDidChangeTextDocument(replaceSymbols),
  );
  await start();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) await client.stop();
}

async function start(): Promise<void> {
  const command = vscode.workspace.getConfiguration("scissors").get("path", "scissors");
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "scissors" }));
  client = new LanguageClient("scissors", "Scissors", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
    symbols = new Map(await client.sendRequest<[string, string][]>("scissors/symbols"));
  } catch {
    void vscode.window.showErrorMessage(`Cannot run "${command} lsp". Install Scissors, or set scissors.path.`);
  }
}

async function goalAtCursor(editor: vscode.TextEditor): Promise<string | undefined> {
  const at = client?.code2ProtocolConverter.asTextDocumentPositionParams(editor.document, editor.selection.active);
  return (await client?.sendRequest<{ goal: string } | null>("scissors/goal", at))?.goal;
}

function replaceSymbols({ document, contentChanges, reason }: vscode.TextDocumentChangeEvent): void {
  const [editor, [change, ...others]] = [vscode.window.activeTextEditor, contentChanges];
  const isWanted = vscode.workspace.getConfiguration("scissors").get("symbolInput", true);
  if (!isWanted || editor?.document !== document || document.languageId !== "scissors") return;
  // Undoing a replacement must not make it again.
  if (change === undefined || others.length > 0 || reason !== undefined || change.text === "") return;
  const end = change.range.start;
  const found = replacement(symbols, document.lineAt(end).text.slice(0, end.character), change.text);
  if (found !== undefined) {
    void editor.edit((edit) => edit.replace(new vscode.Range(end.translate(0, -found[0]), end), found[1]));
  }
}
