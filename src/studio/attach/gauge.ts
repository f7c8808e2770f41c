import { element, setText } from "../dom.ts";

export interface NumberGauge {
  readonly root: HTMLElement;
  show(value: number): void;
}

/** A name and a number. A control also gets a bar from 0 to 1. */
export function numberGauge(name: string, hasBar = false): NumberGauge {
  const [readout, bar] = [element("output", { ariaLive: "off", ariaLabel: name }), element("i")];
  return {
    root: element("div", { className: hasBar ? "gauge modulated" : "gauge" }, element("span", {}, name), readout, bar),
    show(value) {
      setText(readout, hasBar ? value.toFixed(3) : String(Number(value.toPrecision(6))));
      if (hasBar) bar.style.width = `${100 * value}%`;
    },
  };
}
