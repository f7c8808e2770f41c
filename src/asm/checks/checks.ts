// Runs the checks, and reports what they find at its place in the source, unless `.allow` says that it is meant.
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import { suggest } from "../../vm/suggest.ts";
import { type Origin, type Report, textOf } from "../diagnostics.ts";
import type { InstrumentLines } from "../expand/expand.ts";
import { isLibraryFile } from "../expand/included-files.ts";
import type { ScopedDirective } from "../expand/scope.ts";
import type { ArrangedTrack } from "../song/arrangement.ts";
import { checkBuses } from "./buses.ts";
import { CHECK_NAMES, type CheckName, type Finding } from "./finding.ts";
import { checkNotes } from "./notes.ts";
import { checkPairs } from "./pairs.ts";
import { checkRates } from "./rates.ts";

export function findingsIn(verified: VerifiedProgram): Finding[] {
  return [checkBuses, checkPairs, checkNotes, checkRates].flatMap((check) => check(verified));
}

export function readAllowed(lines: readonly ScopedDirective[], report: Report): Set<CheckName> {
  const allowed = new Set<CheckName>();
  for (const { directive, scope } of lines) {
    const listing = `the checks are: ${CHECK_NAMES.join(", ")}`;
    if (!directive.arguments.length) report.error(scope.at(directive.name.span), "`.allow` names no check", listing);
    for (const { name, value } of directive.arguments) {
      const { span } = name ?? value;
      const check = CHECK_NAMES.find((known) => !name && known === textOf(span).toLowerCase());
      if (check) allowed.add(check);
      else
        report.error(
          scope.at(span),
          `there is no check called \`${textOf(span)}\``,
          suggest(textOf(span), CHECK_NAMES) ?? listing,
        );
    }
  }
  return allowed;
}

interface Places {
  readonly instruments: readonly InstrumentLines[];
  readonly origins: readonly (readonly Origin[])[];
  readonly tracks: readonly ArrangedTrack[];
}

function originOf(finding: Finding, { instruments, origins, tracks }: Places): Origin {
  if ("track" in finding) return (tracks.find(({ lanes }) => lanes.includes(finding.track)) as ArrangedTrack).origin;
  const { directive, scope } = instruments[finding.instrument];
  return finding.position === undefined
    ? scope.at(directive.arguments[0].value.span)
    : origins[finding.instrument][finding.position];
}

export function reportFindings(
  verified: VerifiedProgram,
  allowed: ReadonlySet<CheckName>,
  places: Places,
  report: Report,
): void {
  for (const finding of findingsIn(verified)) {
    const { check, message, hint } = finding;
    const origin = originOf(finding, places);
    // The user cannot change the standard library.
    if (allowed.has(check) || isLibraryFile(origin.span.file)) continue;
    report.warn(origin, message, `${hint}; if it is meant, write \`.allow ${check}\``);
  }
}
