import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { files: ["search.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
  { files: ["extension.js"], languageOptions: { sourceType: "commonjs" } },
];
