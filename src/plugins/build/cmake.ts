// A project that builds a plug-in on any system, with any C compiler.
import type { Plugin, PluginFormat } from "../core/plugin.ts";
import { SYSTEMS, type System } from "./platforms.ts";

// biome-ignore lint/suspicious/noTemplateCurlyInString: it is CMake's variable.
const PROCESSOR = "${PROCESSOR}";

const BRANCHES: Record<System, string> = { windows: "if(WIN32)", macos: "elseif(APPLE)", linux: "else()" };

function printLists(output: string, libraries: Record<string, string>): string {
  const choices = SYSTEMS.map(
    (system) => `${BRANCHES[system]}\n  set(SYSTEM ${system})\n  set(LIBRARY "${libraries[system]}")`,
  );
  return `# Builds the plug-in as build/${output}:
#   cmake -B build
#   cmake --build build --config Release
cmake_minimum_required(VERSION 3.15)
set(CMAKE_BUILD_TYPE Release CACHE STRING "")
set(CMAKE_OSX_ARCHITECTURES "arm64;x86_64" CACHE STRING "")
set(CMAKE_MSVC_RUNTIME_LIBRARY MultiThreaded)
project(plugin C)

string(TOLOWER "\${CMAKE_SYSTEM_PROCESSOR}" PROCESSOR)
if(PROCESSOR MATCHES "^(amd64|)$")
  set(PROCESSOR x86_64)
endif()
${choices.join("\n")}
endif()

add_library(plugin MODULE plugin.c)
set_target_properties(plugin PROPERTIES C_STANDARD 99 C_VISIBILITY_PRESET hidden)
# Fused multiplications would change the sound's last bits.
if(MSVC)
  target_compile_options(plugin PRIVATE /fp:precise /utf-8)
else()
  target_compile_options(plugin PRIVATE -ffp-contract=off)
  target_link_libraries(plugin PRIVATE m)
endif()
if(MINGW)
  target_link_options(plugin PRIVATE -static)
endif()

# What a system needs beside the library is in the folder of its name.
if(EXISTS "\${CMAKE_CURRENT_SOURCE_DIR}/\${SYSTEM}")
  file(COPY "\${SYSTEM}/" DESTINATION "${output}")
endif()
add_custom_command(TARGET plugin POST_BUILD VERBATIM
  COMMAND "\${CMAKE_COMMAND}" -E copy "$<TARGET_FILE:plugin>" "\${CMAKE_CURRENT_BINARY_DIR}/\${LIBRARY}")
`;
}

/** Its files, by their paths. `ending` is that of what it builds. */
export function cmakeProject(
  plugin: Plugin,
  format: PluginFormat,
  source: string,
  ending: string,
): Record<string, string> {
  // CMake, and the tools that it drives, give a meaning to most other characters.
  const stem = plugin.name.replace(/[^\p{Letter}\p{Number} ._-]/gu, "_");
  const output = stem + ending;
  const files: Record<string, string> = { "plugin.c": source };
  const libraries: Record<string, string> = {};
  for (const system of SYSTEMS) {
    const { library, texts } = format.bundle(plugin, { system, processor: PROCESSOR }, stem);
    libraries[system] = library ? `${output}/${library}` : output;
    for (const [path, text] of Object.entries(texts)) files[`${system}/${path}`] = text;
  }
  return { ...files, "CMakeLists.txt": printLists(output, libraries) };
}
