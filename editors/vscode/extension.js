"use strict";

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

exports.activate = () => {
  const settings = workspace.getConfiguration("l42");
  client = new LanguageClient(
    "l42",
    "42",
    { command: settings.get("path", "l42"), args: ["lsp"] },
    {
      documentSelector: [{ scheme: "file", language: "l42" }],
      initializationOptions: { timeLimit: settings.get("timeLimit") },
    },
  );
  return client.start();
};

exports.deactivate = () => client?.stop();
