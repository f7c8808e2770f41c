// FMOD: a library, and a script that tells FMOD Studio how to show it.
import { toIdentifier } from "../../compile/standalone/interface.ts";
import { LIBRARY_ENDINGS } from "../build/platforms.ts";
import { cString } from "../core/macros.ts";
import { engineNameOf, type Plugin, type PluginFormat } from "../core/plugin.ts";

const WIDGETS_IN_A_COLUMN = 2;

function printDeck(plugin: Plugin): string {
  const { title, parameters } = plugin;
  const widgets = parameters.map(
    ({ kind, shortName }) =>
      `{ deckWidgetType: widgets.${kind === "control" ? "Dial" : "Button"}, binding: "${shortName}" }`,
  );
  const columns = Array.from({ length: Math.ceil(widgets.length / WIDGETS_IN_A_COLUMN) }, (_, column) => {
    const items = widgets.slice(column * WIDGETS_IN_A_COLUMN, (column + 1) * WIDGETS_IN_A_COLUMN);
    return `      { deckWidgetType: widgets.Layout, layout: layouts.VBoxLayout, items: [${items.join(", ")}] },\n`;
  });
  const names = parameters.map(
    ({ name, shortName }) => `    "${shortName}": { displayName: ${JSON.stringify(name)} },\n`,
  );
  return `// Exported by Instar. Keep it beside the library.
var widgets = studio.ui.deckWidgetType, layouts = studio.ui.layoutType;
studio.plugins.registerPluginDescription("${engineNameOf(plugin)}", {
  companyName: "Instar",
  productName: ${JSON.stringify(title)},
  parameters: {
${names.join("")}  },
  deckUi: {
    deckWidgetType: widgets.Layout,
    layout: layouts.HBoxLayout,
    spacing: 8,
    items: [
${columns.join("")}    ],
  },
});
`;
}

export const fmod: PluginFormat = {
  isForGames: true,
  sources: ["fmod/abi.h", "fmod/wrapper.c"],
  idOf: engineNameOf,
  macros: (plugin) => ({ ENGINE_NAME: cString(engineNameOf(plugin)) }),
  bundle(plugin, { system }) {
    const stem = toIdentifier(plugin.name);
    return {
      library: `${system === "linux" ? "lib" : ""}${stem}.${LIBRARY_ENDINGS[system]}`,
      texts: { [`${stem}.plugin.js`]: printDeck(plugin) },
    };
  },
};
