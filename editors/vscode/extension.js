"use strict";

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");
const { contributes } = require("./package.json");

/** @type {LanguageClient | undefined} */
let client;

/** @param {vscode.ExtensionContext} context */
async function activate(context) {
  // The server hears of changes to included files that are not open, and to TLA+ configurations.
  const extensions = [...contributes.languages.flatMap((language) => language.extensions), ".cfg"];
  const fileEvents = vscode.workspace.createFileSystemWatcher(`**/*{${extensions.join(",")}}`);
  const documentSelector = contributes.languages.map(({ id }) => ({ scheme: "file", language: id }));

  const restart = async () => {
    await deactivate();
    const settings = vscode.workspace.getConfiguration("induct");
    const server = { command: settings.get("path", "induct"), args: ["lsp", ...settings.get("arguments", [])] };
    client = new LanguageClient("induct", "induct", server, { documentSelector, synchronize: { fileEvents } });
    await client.start();
  };
  context.subscriptions.push(
    fileEvents,
    vscode.commands.registerCommand("induct.restart", restart),
    vscode.workspace.onDidChangeConfiguration((event) => event.affectsConfiguration("induct") && restart()),
  );
  await restart();
}

async function deactivate() {
  if (client?.isRunning()) {
    await client.dispose();
  }
  client = undefined;
}

module.exports = { activate, deactivate };
