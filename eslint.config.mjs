import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target/", "fuzz/target/", "**/vendor/"] },
  js.configs.recommended,
  {
    files: ["crates/induct-driver/web/*.js"],
    languageOptions: { sourceType: "script", globals: { ...globals.browser, cytoscape: "readonly" } },
  },
  { files: ["editors/vscode/*.js"], languageOptions: { sourceType: "commonjs", globals: globals.node } },
  { files: ["tests/browser/*.mjs", "editors/vscode/*.mjs"], languageOptions: { globals: globals.node } },
];
