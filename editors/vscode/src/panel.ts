import * as vscode from "vscode";

type Ask = (editor: vscode.TextEditor) => Promise<string | undefined>;

/** The cursor must rest this long, in milliseconds, before the server is asked. */
const DELAY = 80;

/** A panel beside the editor, which shows the goal at the cursor. */
export class GoalPanel {
  private panel: vscode.WebviewPanel | undefined;
  private timer: NodeJS.Timeout | undefined;
  private latest = 0;

  constructor(private readonly ask: Ask) {}

  show(): void {
    if (this.panel === undefined) {
      const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
      this.panel = vscode.window.createWebviewPanel("scissors.goal", "Goal", place);
      this.panel.onDidDispose(() => (this.panel = undefined));
    }
    this.panel.reveal(undefined, true);
    this.refreshSoon();
  }

  refreshSoon(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.refresh(), DELAY);
  }

  private async refresh(): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    if (this.panel === undefined || editor?.document.languageId !== "scissors") return;
    const turn = ++this.latest;
    // A request fails if an edit overtakes it, and that edit brings another.
    const goal = await this.ask(editor).catch(() => null);
    if (goal === null || turn !== this.latest || this.panel === undefined) return;
    const text = (goal ?? "There is no goal here.").replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    this.panel.webview.html = `<!DOCTYPE html>
      <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
      <pre style="font: var(--vscode-editor-font-size) var(--vscode-editor-font-family)">${text}</pre>`;
  }
}
